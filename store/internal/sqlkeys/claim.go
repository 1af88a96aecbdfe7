package sqlkeys

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/keystore"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

const (
	// holdTime is how long a handler that has not written may keep its connection.
	holdTime = 10 * time.Millisecond
	// leaseTime is how long a key stays taken after the last sign of life of its process.
	leaseTime     = 30 * time.Second
	renewInterval = leaseTime / 3
)

// claim implements [keystore.Claim].
type claim struct {
	store   *Store
	request keystore.Request
	// owner tells its lease from that of a later claim.
	owner int64
	held  *pool.Held

	stopUpkeep   func()
	mayHaveLease atomic.Bool

	failedRuns             int
	isAnswered, isReleased bool
}

// lease returns the statement that takes or renews the lease, which the caller is about to run.
func (c *claim) lease() engine.Statement {
	c.mayHaveLease.Store(true)
	return statement(c.store.sql.lease, c.request.ID[:], c.owner)
}

func (c *claim) insert(answer []byte) engine.Statement {
	return statement(c.store.sql.insert, c.request.ID[:], c.request.Fingerprint[:], nullIfNil(answer))
}

func nullIfNil(answer []byte) any {
	if answer == nil {
		return nil
	}
	return answer
}

// start has the claim kept up if the request takes longer than holdTime.
func (c *claim) start() {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	timer := time.AfterFunc(holdTime, func() {
		defer close(done)
		c.keepUp(ctx)
	})
	c.stopUpkeep = func() {
		cancel()
		if !timer.Stop() {
			<-done
		}
	}
}

// keepUp gives an idle connection back, and shows that the process lives, until ctx ends.
// If that fails for long, another request may claim the key. Only one of the two can commit.
func (c *claim) keepUp(ctx context.Context) {
	due := time.Now().Add(renewInterval)
	for pause := holdTime; ; pause = min(2*pause, time.Second) {
		lostLock := c.held.YieldIfIdle(ctx) != nil
		if lostLock || time.Now().After(due) {
			c.held.KeepAlive()
			due = time.Now()
			if c.held.IsClaiming() || c.store.exec(ctx, c.store.upkeep, c.lease()) == nil {
				due = due.Add(renewInterval)
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

func (c *claim) Context(ctx context.Context) context.Context { return c.held.Context(ctx) }

func (c *claim) HasWrites() bool { return c.held.HasWrites() || c.held.HasLostWrites() }

func (c *claim) Finish(ctx context.Context, answer []byte) error {
	err := c.held.Commit(ctx, c.insert(answer), statement(c.store.sql.update, c.request.ID[:], nullIfNil(answer)))
	c.isAnswered = err == nil && answer != nil
	switch {
	case errors.Is(err, keystore.ErrRunAgain):
		c.failedRuns++
		if !pool.PauseForRetry(ctx, c.failedRuns) {
			lost, _ := errors.AsType[*apierror.Error](err)
			return lost
		}
	case engine.ReasonOf(err) == engine.NotUnique && c.isTaken(ctx):
		return keystore.ErrInUse.WithCause(errors.New("the key's lease ran out, and another request has finished first"))
	}
	return err
}

// isTaken tells a key that another request has committed from a deferred constraint that is broken.
func (c *claim) isTaken(ctx context.Context) bool {
	var found keyState
	p := c.store.pool
	err := p.Read(ctx, p.Lookups, func(ctx context.Context, session pool.Session) error {
		return session.Query(ctx, statement(c.store.sql.find, c.request.ID[:]), func(row engine.Row) error {
			found.add(row)
			return nil
		})
	})
	return err != nil || found.record != nil
}

func (c *claim) Release(ctx context.Context) {
	if c.isReleased {
		return
	}
	c.isReleased = true
	c.held.End(ctx)
	c.stopUpkeep()
	// Beside an answer a lease counts for nothing. One that cannot be dropped runs out.
	if c.mayHaveLease.Load() && !c.isAnswered {
		_ = c.store.exec(context.WithoutCancel(ctx), c.store.upkeep, statement(c.store.sql.dropLease, c.request.ID[:], c.owner))
	}
	c.store.running.Delete(c.request.ID)
}
