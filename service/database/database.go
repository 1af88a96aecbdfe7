// Package database opens the database that a service's flag names. It links the
// drivers of both engines; a program that needs one calls package sqlite or postgres.
package database

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/postgres"
	"github.com/cratewire/cratewire/store/sqlite"
)

// otherDatabase matches the start of a URL, or a connection string of another form.
// Taken for a file's name, it would put a password in errors and in the folder.
var otherDatabase = regexp.MustCompile(`^\w\w+:/|(^|\s)(host|user|password|dbname)\s*=|^:memory:$|:.*@`)

// Open opens a postgres:// or postgresql:// URL, or else the path of an SQLite file,
// which it creates if need be. Then it applies the migrations, as [store.DB.Migrate]
// does. The options apply to SQLite; a URL has its own.
//
// It refuses an empty location, and one that looks like another kind of connection
// string. No error repeats a password.
func Open(ctx context.Context, location string, migrations fs.FS, options ...sqlite.Option) (*store.DB, error) {
	db, err := connect(ctx, location, options)
	if err != nil {
		return nil, err
	}
	if err := db.Migrate(ctx, migrations); err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("migrating the database: %w", err)
	}
	return db, nil
}

func connect(ctx context.Context, location string, options []sqlite.Option) (*store.DB, error) {
	switch {
	case strings.HasPrefix(location, "postgres://"), strings.HasPrefix(location, "postgresql://"):
		return postgres.Open(ctx, location)
	case location == "", otherDatabase.MatchString(location):
		return nil, errors.New("the database must be the path of an SQLite file, or a postgres:// URL")
	}
	return sqlite.Open(ctx, location, options...)
}
