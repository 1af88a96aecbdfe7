// Package store is the database behind code from "cratewire gen --store". Package
// sqlite or postgres opens a [DB], and the generated NewStore gives its rows.
//
// Errors that a client should see are of package apierror, so a procedure can
// return them as they are. While the database is down, silent, locked or full, a
// call fails with a 503; a write that fails so may or may not have happened. A call
// whose context has no deadline may take 25 seconds.
//
// docs/reference/store.md walks through it.
package store

import (
	"context"
	"io/fs"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

// DB is an open database. It is safe for concurrent use, also beside other
// processes. The zero value cannot be used: call sqlite.Open or postgres.Open.
type DB pool.Handle

func (db *DB) open() *pool.Pool { return (*pool.Handle)(db).Pool() }

// Engine names a kind of database.
type Engine string

// The engines. Each is also the name of its folder of migrations.
const (
	SQLite   Engine = "sqlite"
	Postgres Engine = "postgres"
)

// Engine returns the kind of the database, for SQL that differs between them.
func (db *DB) Engine() Engine { return Engine(db.open().Engine.Name()) }

// Migrate applies the migrations that the database lacks. They are what "cratewire
// migrate" writes: the folders sqlite and postgres, at the root of migrations or in
// its only folder. Replicas may call it together.
//
// It fails, and leaves the database as it was, if a step fails or if a newer program
// has migrated the database.
func (db *DB) Migrate(ctx context.Context, migrations fs.FS) error {
	return db.open().Engine.Migrate(ctx, migrations)
}

// Ping fails unless the database answers. It does not wait behind lists or writes.
func (db *DB) Ping(ctx context.Context) error {
	p := db.open()
	return p.Read(ctx, p.Lookups, func(ctx context.Context, session pool.Session) error {
		_, err := session.Exists(ctx, engine.Statement{SQL: p.Engine.Ping()})
		return err
	})
}

// Close stops the handlers of events, and closes the connections. Later calls fail.
func (db *DB) Close() error {
	p := db.open()
	p.Outbox.Close()
	return p.Engine.Close()
}
