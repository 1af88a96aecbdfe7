package pool

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// tx is a transaction, or a savepoint within one. Goroutines that share it take turns.
type tx struct {
	pool    *Pool
	session Session
	level   sql.IsolationLevel

	turn  chan struct{}
	ended atomic.Bool
	// broken is the error after which nothing may be committed. The turn guards it.
	broken error

	// offers gives the savepoint that has the turn, while that is shared.
	offers chan *tx
	// hasOuterWrites is set once a shared savepoint holds work of the transaction around it.
	hasOuterWrites atomic.Bool
}

func newTx(session Session, level sql.IsolationLevel) *tx {
	return &tx{pool: session.pool, session: session, level: level, turn: make(chan struct{}, 1), offers: make(chan *tx)}
}

func (t *tx) checkLevel(inner sql.IsolationLevel) error {
	if inner > t.level {
		return fmt.Errorf("store: a transaction that is %v cannot run within one that is %v", inner, t.level)
	}
	return nil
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

// takeTurn waits for the connection, and returns whose turn it got: that of t, or of a
// shared savepoint within it. Unless it fails, call endTurn of that.
func (t *tx) takeTurn(ctx context.Context, mayWrite bool) (*tx, error) {
	ctx, stop := t.pool.watch(ctx)
	defer stop()
	for {
		select {
		case t.turn <- struct{}{}:
			return t, t.keepTurnIfUsable()
		case inner := <-t.offers:
			holder, err := inner.takeTurn(ctx, mayWrite)
			if err == nil && mayWrite {
				inner.hasOuterWrites.Store(true)
			}
			if !errors.Is(err, errTxEnded) || !inner.ended.Load() {
				return holder, err
			}
		case <-ctx.Done():
			return nil, explainEnd(ctx)
		}
	}
}

func (t *tx) keepTurnIfUsable() error {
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

// sharing returns work that lets the calls which wait for t into its savepoint.
func (t *tx) sharing(work func(*tx) error) func(*tx) error {
	return func(inner *tx) error {
		done := make(chan struct{})
		defer close(done)
		go func() {
			for {
				select {
				case t.offers <- inner:
				case <-done:
					return
				}
			}
		}()
		return work(inner)
	}
}

// read needs no savepoint: if the database fails one of the store's reads, the
// transaction is lost.
func (t *tx) read(ctx context.Context, work func(context.Context, Session) error) error {
	holder, err := t.takeTurn(ctx, false)
	if err != nil {
		return err
	}
	defer holder.endTurn()
	err = work(ctx, holder.session)
	if _, fromDatabase := errors.AsType[*engine.Error](err); fromDatabase {
		holder.broken = err
	}
	return err
}

// nest calls work under a savepoint. So the transaction can go on after a refused
// write, on PostgreSQL as on SQLite.
func (t *tx) nest(ctx context.Context, options TxOptions, work func(*tx) error) error {
	holder, err := t.takeTurn(ctx, true)
	if err != nil {
		return err
	}
	defer holder.endTurn()
	if options.Shared {
		work = holder.sharing(work)
	}
	return holder.underSavepoint(ctx, work)
}

// underSavepoint needs the turn.
func (t *tx) underSavepoint(ctx context.Context, work func(*tx) error) (err error) {
	t.broken = t.session.control(ctx, "SAVEPOINT cratewire")
	if t.broken != nil {
		return t.broken
	}
	inner := newTx(t.session, t.level)
	released := false
	defer func() { // also after a panic
		if released {
			return
		}
		t.broken = t.undo(ctx, err)
		if inner.hasOuterWrites.Load() { // They are gone too, though their callers saw no error.
			t.broken = cmp.Or(t.broken, err, errPanicked)
		}
	}()
	if err := inner.run(ctx, work); err != nil {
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
