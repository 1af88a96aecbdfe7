// Package store keeps the catalog in SQLite or PostgreSQL, with the same results
// from both. It implements the interfaces that were generated from the schema.
//
// No method holds a connection or a lock while it waits for a client.
package store

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"github.com/pressly/goose/v3"
)

// Store is a catalog in a database. It is safe for concurrent use, also beside
// other processes.
type Store struct {
	// reader and writer are one pool on PostgreSQL.
	reader, writer pool
	dialect
	// imports is where they wait to write.
	imports queue
	// nextSweep is when to delete expired nonces again, in nanoseconds since 1970.
	nextSweep atomic.Int64
}

// dialect is all that differs between the databases.
type dialect struct {
	name         goose.Dialect
	migrations   string
	gooseOptions []goose.ProviderOption
	// timeout bounds a query or a short transaction, with the wait for a connection.
	timeout     time.Duration
	placeholder func(position int) string
	// forUpdate makes a SELECT lock its row.
	forUpdate string
	// afterMigrating and beforeSeeding are statements, or empty.
	afterMigrating, beforeSeeding string
	// isOutage reports an error that may pass by itself, and isTaken one that
	// comes from two rows wanting one sku.
	isOutage, isTaken func(error) bool
}

// otherDatabase matches the start of a URL, or of a connection string of keywords.
var otherDatabase = regexp.MustCompile(`^\w+:/|(^|\s)(host|user|password|dbname)\s*=|^:memory:$|:.*@`)

// Open opens a postgres:// URL or an SQLite file, and brings it up to date. A new
// database gets seed made-up products. No error repeats a password.
func Open(ctx context.Context, location string, seed int) (*Store, error) {
	open, name := openSQLite, "database "+location
	switch {
	case strings.HasPrefix(location, "postgres://"), strings.HasPrefix(location, "postgresql://"):
		open, name = openPostgres, "PostgreSQL"
	case location == "", otherDatabase.MatchString(location):
		return nil, errors.New("the database must be the path of an SQLite file, or a postgres:// URL")
	}
	s, err := open(ctx, location)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s.imports = make(queue, maxImports)
	err = s.migrate(ctx)
	if err == nil {
		err = s.seed(ctx, seed)
	}
	if err != nil {
		_ = s.Close()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

// Close closes the connections.
func (s *Store) Close() error { return errors.Join(s.reader.Close(), s.writer.Close()) }

// Ping reports whether the catalog can be read.
func (s *Store) Ping(ctx context.Context) error {
	return s.read(ctx, func(ctx context.Context) error {
		_, err := s.reader.ExecContext(ctx, "SELECT 1 FROM products LIMIT 1")
		return err
	})
}

// arguments collects the values of a statement that is built at run time.
type arguments struct {
	placeholder func(position int) string
	values      []any
}

func (s *Store) newArguments() *arguments { return &arguments{placeholder: s.placeholder} }

// bind keeps value, and returns its placeholder.
func (a *arguments) bind(value any) string {
	if t, ok := value.(time.Time); ok {
		value = nanoseconds(t)
	}
	a.values = append(a.values, value)
	return a.placeholder(len(a.values))
}

// nanoseconds is how times are stored. PostgreSQL's own type would round the
// value of a filter, and SQLite has none. Unlike UnixNano, Sub stops at the ends
// of its range, so a filter for the year 9999 still means what it says.
func nanoseconds(t time.Time) int64 { return int64(t.Sub(time.Unix(0, 0))) }
