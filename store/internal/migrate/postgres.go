package migrate

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/pressly/goose/v3/database"
)

const (
	// goose's own number, so that its command and older programs wait for us too.
	lockKey = "4097083626"
	tryLock = `SELECT pg_try_advisory_xact_lock(` + lockKey + `)`

	// A migration may take longer than the server allows a request.
	liftTimeouts = `SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0`

	postgresTables = `SELECT tablename::text FROM pg_catalog.pg_tables WHERE schemaname = current_schema()`

	pause = 50 * time.Millisecond

	// tablePatience is how long to try again while the server's lock_timeout or a
	// deadlock ends our wait for a table that is in use.
	tablePatience = time.Minute
)

// Postgres applies the files in the folder postgres that db lacks: all or none,
// unless one is marked NO TRANSACTION, which needs a second connection. It waits
// for another process that is migrating until ctx ends. Behind a pooler, db must
// not keep prepared statements.
func Postgres(ctx context.Context, db *sql.DB, migrations fs.FS) error {
	files, err := readFolder(migrations, "postgres")
	if err != nil {
		return err
	}
	h, err := newHistory(files, database.DialectPostgres, postgresTables)
	if err != nil {
		return err
	}
	var blockedSince time.Time
	for {
		done, err := advance(ctx, db, h)
		if isBlocked(err) && blockedSince.IsZero() {
			blockedSince = time.Now()
		}
		if err != nil && (!isBlocked(err) || time.Since(blockedSince) > tablePatience) {
			return err
		}
		if done {
			return nil
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return errors.Join(fmt.Errorf("waiting for a lock in order to migrate: %w", ctx.Err()), err)
		}
	}
}

// advance applies as many files as one transaction can, if it gets the lock. It does
// not queue for that: a waiting statement would meet the server's timeouts, take a
// pooler's connection, and hold up a CREATE INDEX CONCURRENTLY for ever.
func advance(ctx context.Context, db *sql.DB, h *history) (done bool, err error) {
	// At this level, what is read after the lock includes all that its last holder wrote.
	tx, err := db.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelReadCommitted})
	if err != nil {
		return false, err
	}
	defer tx.Rollback() //nolint:errcheck // After a commit it does nothing, and else the first error counts.
	var locked bool
	if err := tx.QueryRowContext(ctx, tryLock).Scan(&locked); err != nil {
		return false, err
	}
	pending, err := h.pending(ctx, tx)
	if err != nil || len(pending) == 0 || !locked {
		return err == nil && len(pending) == 0, err
	}
	if _, err := tx.ExecContext(ctx, liftTimeouts); err != nil {
		return false, err
	}
	batch := pending
	if i := slices.IndexFunc(pending, func(f file) bool { return f.noTransaction }); i >= 0 {
		batch = pending[:max(i, 1)]
	}
	if batch[0].noTransaction {
		err = runOutside(ctx, db, batch)
	} else {
		err = run(ctx, batch, execOn(tx))
	}
	// CrateStack's own tables appear only when it first uses them.
	if sqlState(err) == duplicateTable && len(pending) == len(h.files) {
		return false, fmt.Errorf("%w; if CrateStack made this database, %s", err, adoptIt)
	}
	if err != nil {
		return false, err
	}
	if err := h.record(ctx, tx, batch); err != nil {
		return false, err
	}
	err = tx.Commit()
	return err == nil && len(batch) == len(pending), err
}

// runOutside runs files beside the transaction that holds the lock.
func runOutside(ctx context.Context, db *sql.DB, files []file) error {
	err := run(ctx, files, execOn(db))
	if err != nil {
		// Not wrapped: what may be half done must not be tried again.
		return errors.New(err.Error() + "; the file has NO TRANSACTION, so its earlier statements stay applied")
	}
	return nil
}

const (
	duplicateTable   = "42P07"
	lockNotAvailable = "55P03"
	deadlockDetected = "40P01"
)

func isBlocked(err error) bool {
	return sqlState(err) == lockNotAvailable || sqlState(err) == deadlockDetected
}

// sqlState is empty unless the error is the server's.
func sqlState(err error) string {
	var server interface{ SQLState() string }
	if errors.As(err, &server) {
		return server.SQLState()
	}
	return ""
}
