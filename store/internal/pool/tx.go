package pool

import (
	"context"
	"database/sql"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// TxOptions says how a transaction runs.
type TxOptions struct {
	// Isolation is read committed by default, whatever the server's own default.
	Isolation sql.IsolationLevel
	// Retry runs the work again if it lost to a rival transaction.
	Retry bool
	// Shared is for work that calls code which has only the outer transaction's context.
	// Its calls then run within the savepoint, rather than wait for that to end. If one of
	// them may have written and the savepoint is undone, the outer transaction fails too.
	Shared bool
	// IsWholeRequest says that the request's handler does nothing but this transaction.
	IsWholeRequest bool
}

func (o TxOptions) level() sql.IsolationLevel { return max(o.Isolation, sql.LevelReadCommitted) }

const (
	maxAttempts = 10
	// The pause before an attempt is random, up to a time that doubles from here.
	firstPause = 4 * time.Millisecond
	maxPause   = 250 * time.Millisecond
)

var (
	errTxEnded  = errors.New("store: the context belongs to a transaction that has ended")
	errPanicked = errors.New("store: a panic undid a part of the transaction")
)

// txKey has the pool, so that a context can hold transactions of several databases.
type txKey struct{ pool *Pool }

func (p *Pool) txOf(ctx context.Context) *tx {
	found, _ := ctx.Value(txKey{p}).(*tx)
	return found
}

// InTx calls work with a context whose calls join one transaction. That has no time
// limit as a whole. Within another transaction it is a savepoint.
func (p *Pool) InTx(ctx context.Context, options TxOptions, work func(context.Context) error) error {
	// Under a [Held], calls with the request's own context would else wait for work to end.
	options.Shared = options.Shared || p.txOf(ctx) == nil
	return p.transact(ctx, options, func(tx *tx) error {
		return work(context.WithValue(ctx, txKey{p}, tx))
	})
}

func (p *Pool) transact(ctx context.Context, options TxOptions, work func(*tx) error) error {
	if outer := p.txOf(ctx); outer != nil {
		if err := outer.checkLevel(options.level()); err != nil {
			return err
		}
		return outer.nest(ctx, options, work)
	}
	if held := p.heldOf(ctx); held != nil {
		isHeld, err := held.transact(ctx, options, work)
		if isHeld {
			return err
		}
	}
	return retry(ctx, options, func() error { return p.commitOnce(ctx, p.Writes, options.level(), work) })
}

// retry calls attempt again while it loses to a rival, if the options allow that.
func retry(ctx context.Context, options TxOptions, attempt func() error) error {
	for failed := 1; ; failed++ {
		err := attempt()
		if !options.Retry || engine.ReasonOf(err) != engine.Rival {
			return err
		}
		if !PauseForRetry(ctx, failed) {
			if ctx.Err() != nil {
				return explainEnd(ctx)
			}
			return err
		}
	}
}

// PauseForRetry waits after so many failed attempts. It reports false if there is to be no other.
func PauseForRetry(ctx context.Context, failed int) bool {
	if failed >= maxAttempts {
		return false
	}
	select {
	case <-time.After(rand.N(min(firstPause<<failed, maxPause))):
		return true
	case <-ctx.Done():
		return false
	}
}

func (p *Pool) commitOnce(ctx context.Context, lane *Lane, level sql.IsolationLevel, work func(*tx) error) error {
	err := p.transactOnce(ctx, lane, sql.TxOptions{Isolation: level}, work)
	if err == nil {
		p.afterCommit()
	}
	return err
}

func (p *Pool) afterCommit() {
	if p.AfterCommit != nil {
		p.AfterCommit()
	}
}

func (p *Pool) transactOnce(ctx context.Context, lane *Lane, options sql.TxOptions, work func(*tx) error) (err error) {
	session, err := p.begin(ctx, lane, options)
	if err != nil {
		return err
	}
	committed := false
	defer func() { // also after a panic
		if !committed {
			session.rollBack(ctx, err)
		}
		session.release(err)
	}()
	if err := newTx(session, options.Isolation).run(ctx, work); err != nil {
		return err
	}
	err = session.control(ctx, "COMMIT")
	committed = err == nil
	return err
}

func (p *Pool) begin(ctx context.Context, lane *Lane, options sql.TxOptions) (Session, error) {
	return p.beginWith(ctx, lane, func(ctx context.Context, session Session) error {
		return session.finish(ctx, p.Engine.Begin(ctx, session.conn, options))
	})
}

// beginWith passes over dead connections: nothing has been written yet.
func (p *Pool) beginWith(ctx context.Context, lane *Lane, begin func(context.Context, Session) error) (Session, error) {
	ctx, stop := p.watch(ctx)
	defer stop()
	for attempt := 1; ; attempt++ {
		session, err := p.connect(ctx, lane)
		if err != nil {
			return session, err
		}
		err = begin(ctx, session)
		if err == nil {
			return session, nil
		}
		if ctx.Err() != nil {
			session.discard() // It may have begun all the same.
		}
		session.release(err)
		if attempt == maxConnections || engine.ReasonOf(err) != engine.ConnectionLost {
			return session, err
		}
	}
}

// rollBack undoes the transaction that ended in cause. It does not wait for a
// database that has stopped answering.
func (s Session) rollBack(ctx context.Context, cause error) {
	if errors.Is(cause, errNoAnswer) || s.control(ctx, "ROLLBACK") != nil {
		s.discard()
	}
}
