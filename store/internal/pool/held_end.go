package pool

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/cratewire/cratewire/internal/keystore"
	"github.com/cratewire/cratewire/store/internal/engine"
)

// YieldIfIdle gives the connection back, unless it has writes or a call is using it.
func (h *Held) YieldIfIdle(ctx context.Context) error {
	select {
	case h.root.turn <- struct{}{}:
		defer h.root.endTurn()
	default:
		return nil
	}
	if !h.isOpen() || h.hasWrites.Load() {
		return nil
	}
	return h.commitEarly(ctx)
}

// KeepAlive tells the database that an open transaction has not been abandoned.
func (h *Held) KeepAlive() {
	h.swapping.Lock()
	defer h.swapping.Unlock()
	if h.isOpen() {
		h.pool.Engine.KeepAlive(h.root.session.conn)
	}
}

// Commit commits the held writes with first, or with later if [Notes.Written] was committed
// before. If the writes lost to a rival and their request may run again, its error matches
// [keystore.ErrRunAgain], and h is ready for that.
func (h *Held) Commit(ctx context.Context, first, later engine.Statement) error {
	ctx = context.WithoutCancel(ctx)
	if err := h.takeRootTurn(ctx); err != nil {
		h.hasLostWrites.Store(true)
		return unavailable(fmt.Errorf("store: the answer to an Idempotency-Key cannot be committed while a transaction "+
			"with the request's context is running: give work that outlasts the handler a context of its own: %w", err))
	}
	defer h.root.endTurn()
	last := first
	if h.hasCommitted {
		last = later
	}
	hadWrites := h.hasWrites.Load()
	err := h.root.broken
	if err == nil {
		err = h.open(ctx, sql.LevelReadCommitted)
	}
	if err == nil {
		err = h.commit(ctx, last)
	}
	if h.isRepeatable && hadWrites && engine.ReasonOf(err) == engine.Rival {
		h.rollBack(ctx, err)
		h.root.broken = nil
		return fmt.Errorf("%w: %w", keystore.ErrRunAgain, err)
	}
	if err == nil {
		h.root.ended.Store(true)
	}
	h.hasLostWrites.Store(err != nil && hadWrites)
	return err
}

// takeRootTurn waits until no call of the request is running.
func (h *Held) takeRootTurn(ctx context.Context) error {
	select {
	case h.root.turn <- struct{}{}:
		return nil
	default:
	}
	ctx, stop := h.pool.watch(ctx)
	defer stop()
	select {
	case h.root.turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return explainEnd(ctx)
	}
}

// End undoes what is not committed. It may be called again.
func (h *Held) End(ctx context.Context) {
	h.root.turn <- struct{}{} // A goroutine of the handler may still be in a call.
	defer h.root.endTurn()
	h.root.ended.Store(true)
	h.rollBack(ctx, h.root.broken)
}

// commitEarly ends the open transaction while the request goes on.
func (h *Held) commitEarly(ctx context.Context) error {
	var notes []engine.Statement
	if h.isClaiming.Load() {
		notes = append(notes, h.notes.Running())
	}
	hasWrites := h.hasWrites.Load()
	if hasWrites && !h.hasCommitted {
		notes = append(notes, h.notes.Written)
	}
	err := h.commit(ctx, notes...)
	if err == nil && hasWrites {
		h.hasCommitted = true
	}
	return err
}

// commit goes on if the caller leaves, so that its result is known.
func (h *Held) commit(ctx context.Context, last ...engine.Statement) error {
	ctx, stop := h.pool.watch(context.WithoutCancel(ctx))
	defer stop()
	if err := h.root.session.batch(ctx, engine.Batch{Statements: append(last, engine.Statement{SQL: "COMMIT"})}); err != nil {
		h.rollBack(ctx, err)
		return err
	}
	h.takeSession().release(nil)
	h.pool.afterCommit()
	return nil
}

func (h *Held) rollBack(ctx context.Context, cause error) {
	if session := h.takeSession(); session.conn != nil {
		session.rollBack(ctx, cause)
		session.release(cause)
	}
}

// takeSession leaves h between transactions.
func (h *Held) takeSession() Session {
	h.hasWrites.Store(false)
	h.isClaiming.Store(false)
	return h.swap(Session{pool: h.pool})
}
