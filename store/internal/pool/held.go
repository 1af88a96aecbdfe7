package pool

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// Held is the transaction of a request with an idempotency key. The writes that are made
// with its context do not commit when they return, but at [Held.Commit], with the answer.
//
// It starts with the transaction that claimed the key, so a quick request costs no round
// trip more than one without a key. While it has no writes it can give its connection
// back, and the next write takes another.
type Held struct {
	pool  *Pool
	notes Notes

	// The turn of root guards the fields below. Its session has no connection between transactions.
	root *tx
	// level is that of the open transaction.
	level sql.IsolationLevel
	// isRepeatable is set if the open transaction began as one that repeats its request.
	isRepeatable bool
	// hasCommitted is set once writes have been committed early.
	hasCommitted bool

	// These may be read without the turn.
	hasWrites, isClaiming, hasLostWrites atomic.Bool
	// swapping is held to change the session, and to use it without the turn.
	swapping sync.Mutex
}

// Notes are the statements for a request that takes more than one transaction.
type Notes struct {
	// Running gives the last statement of the transaction that claimed the key, whose locks then go.
	Running func() engine.Statement
	// Written goes with the first writes, which must never be repeated.
	Written engine.Statement
	// Reopened, unless empty, starts each transaction after the first.
	Reopened string
}

// claimSavepoint lets the first write be undone without the claim's locks.
const claimSavepoint = "SAVEPOINT cratewire_claim"

type heldKey struct{ pool *Pool }

func (p *Pool) heldOf(ctx context.Context) *Held {
	found, _ := ctx.Value(heldKey{p}).(*Held)
	return found
}

// Hold begins a transaction with the statements of claim. Unless it fails, call [Held.End].
func (p *Pool) Hold(ctx context.Context, claim engine.Batch, notes Notes) (*Held, error) {
	if p.txOf(ctx) != nil {
		return nil, errors.New("store: a request with an Idempotency-Key cannot run within a transaction: begin that in the handler")
	}
	claim.Begins = true
	claim.Statements = append(claim.Statements, engine.Statement{SQL: claimSavepoint})
	session, err := p.beginWith(ctx, p.Writes, func(ctx context.Context, session Session) error {
		err := session.batch(ctx, claim)
		if err != nil {
			session.discard() // It may have begun.
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	h := &Held{pool: p, notes: notes, root: newTx(session, sql.LevelReadCommitted), level: p.levelFor(sql.LevelReadCommitted)}
	h.isClaiming.Store(true)
	return h, nil
}

// levelFor returns the level that a transaction really has.
func (p *Pool) levelFor(asked sql.IsolationLevel) sql.IsolationLevel {
	if !p.hasRivals() {
		return sql.LevelSerializable
	}
	return asked
}

func (p *Pool) hasRivals() bool { return p.Engine.TakeTurns() != "" }

// Context returns a context whose writes are held. After the request's end they commit by themselves.
func (h *Held) Context(ctx context.Context) context.Context {
	return context.WithValue(ctx, heldKey{h.pool}, h)
}

// HasWrites reports whether there are writes to commit. It is false for nil.
func (h *Held) HasWrites() bool { return h != nil && h.hasWrites.Load() }

// HasLostWrites reports whether [Held.Commit] has failed with writes, or with a call still running that may make some.
func (h *Held) HasLostWrites() bool { return h.hasLostWrites.Load() }

// IsClaiming reports whether the transaction that claimed the key is still open.
func (h *Held) IsClaiming() bool { return h.isClaiming.Load() }

func (h *Held) isOpen() bool { return h.root.session.conn != nil }

// read lets a read see the held writes. It reports false if there are none.
func (h *Held) read(ctx context.Context, work func(context.Context, Session) error) (isHeld bool, err error) {
	if !h.HasWrites() {
		return false, nil
	}
	err = h.root.read(ctx, func(ctx context.Context, session Session) error {
		if session.conn == nil {
			return errTxEnded
		}
		return work(ctx, session)
	})
	return !errors.Is(err, errTxEnded), err
}

// transact runs what would else be a transaction of its own. It reports false once the request has ended.
func (h *Held) transact(ctx context.Context, options TxOptions, work func(*tx) error) (isHeld bool, err error) {
	holder, err := h.root.takeTurn(ctx, true)
	if err != nil {
		return !errors.Is(err, errTxEnded), err
	}
	defer holder.endTurn()
	if options.Shared {
		work = holder.sharing(work)
	}
	level := options.level()
	if holder != h.root { // Another call of the request is running, and lets this one in.
		if err := holder.checkLevel(level); err != nil {
			return true, err
		}
		return true, holder.underSavepoint(ctx, work)
	}
	if h.isOpen() && level > h.level {
		hadWrites := h.hasWrites.Load()
		if err := h.commitEarly(ctx); err != nil {
			if hadWrites {
				h.fail(err)
			}
			return true, err
		}
	}
	if h.hasWrites.Load() {
		h.root.level = level
		return true, h.root.underSavepoint(ctx, work)
	}
	return true, retry(ctx, options, func() error { return h.writeFirst(ctx, options, work) })
}

// writeFirst needs no savepoint of its own, since there is nothing before it to keep.
func (h *Held) writeFirst(ctx context.Context, options TxOptions, work func(*tx) error) (err error) {
	level := options.level()
	if h.root.broken != nil {
		return h.root.broken
	}
	if err := h.open(ctx, level); err != nil {
		return err
	}
	inner := newTx(h.root.session, level)
	succeeded := false
	defer func() { // also after a panic
		if succeeded {
			return
		}
		h.undoFirst(ctx, err)
		if inner.hasOuterWrites.Load() {
			h.fail(cmp.Or(err, errPanicked))
		}
	}()
	if err := inner.run(ctx, work); err != nil {
		return err
	}
	h.hasWrites.Store(true)
	h.isRepeatable = options.IsWholeRequest && options.Retry && !h.hasCommitted
	// A serializable transaction can lose at its commit. Unless the whole request may then
	// run again, that has to show while the transaction alone can.
	if level == sql.LevelSerializable && h.pool.hasRivals() && options.Retry && !h.isRepeatable {
		err = h.commitEarly(ctx)
	}
	succeeded = err == nil
	return err
}

func (h *Held) undoFirst(ctx context.Context, cause error) {
	keepsClaim := h.isClaiming.Load() && !errors.Is(cause, errNoAnswer)
	if !keepsClaim || h.root.session.control(ctx, "ROLLBACK TO "+claimSavepoint) != nil {
		h.rollBack(ctx, cause)
	}
}

// fail is for writes that are gone, though their callers saw no error.
func (h *Held) fail(cause error) {
	h.root.broken = cause
	h.hasWrites.Store(true)
}

func (h *Held) open(ctx context.Context, level sql.IsolationLevel) error {
	if h.isOpen() {
		return nil
	}
	session, err := h.pool.begin(ctx, h.pool.Writes, sql.TxOptions{Isolation: level})
	if err != nil {
		return err
	}
	h.swap(session)
	h.level = h.pool.levelFor(level)
	if h.notes.Reopened != "" {
		err = session.control(ctx, h.notes.Reopened)
	}
	if err != nil {
		h.rollBack(ctx, err)
	}
	return err
}

// swap returns the session that was in use.
func (h *Held) swap(session Session) Session {
	h.swapping.Lock()
	defer h.swapping.Unlock()
	previous := h.root.session
	h.root.session = session
	return previous
}
