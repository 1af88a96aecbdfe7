package store

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/cratewire/cratewire/store/internal/pool"
)

// InTx runs work in a transaction, which commits if work returns nil. It returns
// work's error as it is. On PostgreSQL the level is read committed.
//
// Calls join the transaction if they get work's context. One that is refused, as
// for a taken value, changes nothing, and work may go on. Within another transaction
// InTx is a savepoint.
//
// The iterator of a bulk create, such as CreatePosts, may use work's context. But if it
// writes or runs SQL, and the bulk create then fails, the whole transaction fails.
//
// SQLite has one writer at a time, so keep work short, and do not wait for a client
// in it. A write with the outer context would wait for work to end, and so fails.
func (db *DB) InTx(ctx context.Context, work func(ctx context.Context) error) error {
	return db.open().InTx(ctx, pool.TxOptions{}, work)
}

// InIsolatedTx is [DB.InTx] at a level: sql.LevelReadCommitted, LevelRepeatableRead
// or LevelSerializable. SQLite gives the last whichever is asked for.
//
// If the transaction loses to a rival, work runs again, up to ten times in all, and
// then the error is a 409. So work must have no effect outside the database. It
// fails for another level, and within a transaction of a lower one.
func (db *DB) InIsolatedTx(ctx context.Context, level sql.IsolationLevel, work func(ctx context.Context) error) error {
	switch level {
	case sql.LevelReadCommitted, sql.LevelRepeatableRead, sql.LevelSerializable:
		return db.open().InTx(ctx, pool.TxOptions{Isolation: level, Retry: true}, work)
	default:
		return fmt.Errorf("store: the level %v is not supported: use read committed, repeatable read or serializable", level)
	}
}
