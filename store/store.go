// Package store is the database behind the code that "cratewire gen --store" writes.
//
// Open a [DB] with package sqlite or postgres, call [DB.Migrate], and pass it to the
// generated NewStore, which has the methods that read and write rows. Use [DB.InTx] for a
// transaction, and [DB.Exec] and [Query] for SQL of your own. [WithCaller], [System] and
// [Unchecked] choose whom the schema's rules are applied to.
//
// Errors that a client should see are those of package apierror, so a procedure can
// return them as they are. While the database is down, silent, locked or full, a call
// fails with a 503, and a write that fails this way may still have happened. A call stops
// when its context ends, or after 25 seconds if that has no deadline.
//
// docs/reference/store.md describes the rules, the tables and the limits.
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

// Migrate applies the migrations that the database lacks, in one transaction, and records
// them in the table goose_db_version. They are what "cratewire migrate" writes: the folders
// sqlite and postgres, at the root of migrations or in its only folder.
//
// Replicas may call it together, also through PgBouncer: one migrates and the others wait.
// If PostgreSQL has a lock_timeout and a table is in use, it keeps trying for a minute.
// The server's statement_timeout does not apply.
//
// It fails, and leaves the database as it was, if:
//
//   - a statement fails, in which case the error has its file and line;
//   - a newer program has migrated the database;
//   - a pending file has a lower number than an applied one, and so needs the next number;
//   - CrateStack made the database, and "cratewire adopt" has not taken it over.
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
