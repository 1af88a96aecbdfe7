package pool

import (
	"context"
	"database/sql"
	"errors"
	"sync/atomic"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// tx is a transaction, or a savepoint within one. Goroutines that share it take turns.
type tx struct {
	session Session
	level   sql.IsolationLevel

	turn  chan struct{}
	ended atomic.Bool
	// broken is the error after which nothing may be committed. The turn guards it.
	broken error
}

func newTx(session Session, level sql.IsolationLevel) *tx {
	return &tx{session: session, level: level, turn: make(chan struct{}, 1)}
}

// run calls work, and returns nil only if what it did may be committed.
func (t *tx) run(ctx context.Context, work func(*tx) error) (err error) {
	defer func() {
		t.turn <- struct{}{} // A goroutine of work may still be in a statement.
		t.ended.Store(true)
		if err == nil {
			err = t.broken
		}
		<-t.turn
	}()
	if err := work(t); err != nil {
		return err
	}
	if ctx.Err() != nil {
		return explainEnd(ctx)
	}
	return nil
}

// takeTurn waits for the connection. Unless it fails, call endTurn.
func (t *tx) takeTurn(ctx context.Context) error {
	ctx, stop := t.session.pool.watch(ctx)
	defer stop()
	select {
	case t.turn <- struct{}{}:
	case <-ctx.Done():
		return explainEnd(ctx)
	}
	err := t.broken
	if t.ended.Load() {
		err = errTxEnded
	}
	if err != nil {
		t.endTurn()
	}
	return err
}

func (t *tx) endTurn() { <-t.turn }

// read needs no savepoint: if the database fails one of the store's reads, the
// transaction is lost.
func (t *tx) read(ctx context.Context, work func(context.Context, Session) error) error {
	if err := t.takeTurn(ctx); err != nil {
		return err
	}
	defer t.endTurn()
	err := work(ctx, t.session)
	if _, fromDatabase := errors.AsType[*engine.Error](err); fromDatabase {
		t.broken = err
	}
	return err
}

// nest calls work under a savepoint. So the transaction can go on after a refused
// write, on PostgreSQL as on SQLite.
func (t *tx) nest(ctx context.Context, work func(*tx) error) (err error) {
	if err := t.takeTurn(ctx); err != nil {
		return err
	}
	defer t.endTurn()
	t.broken = t.session.control(ctx, "SAVEPOINT cratewire")
	if t.broken != nil {
		return t.broken
	}
	released := false
	defer func() { // also after a panic
		if !released {
			t.broken = t.undo(ctx, err)
		}
	}()
	if err := newTx(t.session, t.level).run(ctx, work); err != nil {
		return err
	}
	err = t.session.control(ctx, "RELEASE SAVEPOINT cratewire")
	released = err == nil
	return err
}

// undo goes back to the savepoint, after cause. It returns nil if the transaction can
// go on. One that lost to a rival can only start again.
func (t *tx) undo(ctx context.Context, cause error) error {
	if engine.ReasonOf(cause) == engine.Rival || errors.Is(cause, errNoAnswer) {
		return cause
	}
	// This fails where SQLite has rolled everything back, as after a full disk.
	err := t.session.control(ctx, "ROLLBACK TO SAVEPOINT cratewire; RELEASE SAVEPOINT cratewire")
	if err != nil && cause != nil {
		return cause
	}
	return err
}
