package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"sync/atomic"
	"time"

	sqlite3 "modernc.org/sqlite/lib"

	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/migrate"
)

// sqlite implements [engine.Engine].
type sqlite struct {
	dialect
	path            string
	busyTimeout     time.Duration
	readers, writer *sql.DB
	log             *logTrimmer
	usesLog         atomic.Bool
}

func (*sqlite) Name() string { return string(store.SQLite) }

func (s *sqlite) Close() error {
	s.log.stop()
	return errors.Join(s.readers.Close(), s.writer.Close())
}

// Begin takes the file's one write lock at once, so every transaction is serializable.
func (s *sqlite) Begin(ctx context.Context, conn *sql.Conn, options sql.TxOptions) error {
	if options.ReadOnly {
		_, err := conn.ExecContext(ctx, "BEGIN")
		return err
	}
	if err := s.useLog(ctx, conn); err != nil {
		return err
	}
	return s.execWhenFree(ctx, conn, "BEGIN IMMEDIATE")
}

// useLog turns on the write-ahead log, with which readers and the writer pass each
// other. That changes the file, so it waits until the file is known to be ours.
func (s *sqlite) useLog(ctx context.Context, conn *sql.Conn) error {
	if s.usesLog.Load() {
		return nil
	}
	err := s.execWhenFree(ctx, conn, "PRAGMA journal_mode = WAL")
	s.usesLog.Store(err == nil)
	return err
}

// execWhenFree runs a command that needs a lock which another process may hold.
func (s *sqlite) execWhenFree(ctx context.Context, conn *sql.Conn, command string) error {
	deadline := time.Now().Add(s.busyTimeout)
	for {
		_, err := conn.ExecContext(ctx, command)
		if !hasCode(err, sqlite3.SQLITE_BUSY) || time.Now().After(deadline) {
			return err
		}
		time.Sleep(time.Millisecond) // Where waiting could deadlock, SQLite fails at once.
	}
}

func (*sqlite) Query(ctx context.Context, conn *sql.Conn, statement engine.Statement, read func(engine.Row) error) error {
	rows, err := conn.QueryContext(ctx, statement.SQL, statement.Args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	current := &row{values: make([]any, len(columns)), Failure: new(engine.Failure)}
	destinations := make([]any, len(columns))
	for i := range destinations {
		destinations[i] = &current.values[i]
	}
	for rows.Next() {
		if err := rows.Scan(destinations...); err != nil {
			return err
		}
		if err := read(current); err != nil {
			return err
		}
		if err := current.Err(); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (s *sqlite) Batch(ctx context.Context, conn *sql.Conn, batch engine.Batch) error {
	if batch.Begins {
		if err := s.Begin(ctx, conn, sql.TxOptions{}); err != nil {
			return err
		}
	}
	for i, statement := range batch.Statements {
		err := s.Query(ctx, conn, statement, func(row engine.Row) error {
			batch.Read(i, row)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (*sqlite) KeepAlive(*sql.Conn) {}

func (*sqlite) Argument(value any) any { return stored(value) }

func (s *sqlite) Migrate(ctx context.Context, migrations fs.FS) error {
	db, err := connect(s.path, migrationWait)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := migrate.SQLite(ctx, db, migrations); err != nil {
		return err
	}
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	return s.useLog(ctx, conn)
}
