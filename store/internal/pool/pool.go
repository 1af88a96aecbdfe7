// Package pool lends out a database's connections. It keeps slow work from taking
// all of them, bounds every wait, runs transactions, and turns the drivers' errors
// into those of package apierror.
package pool

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/singleflight"

	"github.com/cratewire/cratewire/internal/keystore"
	"github.com/cratewire/cratewire/store/internal/engine"
)

// Pool is an open database. Its exported fields do not change once it is in use.
type Pool struct {
	Engine engine.Engine

	// Lookups is for reads by key, Scans for reads of any cost, and Writes for
	// transactions. The last two must leave connections over for the first.
	Lookups, Scans, Writes *Lane

	// Probe, unless nil, asks whether the database answers at all.
	Probe func(context.Context) error
	// AfterCommit, unless nil, is called after each transaction that commits.
	AfterCommit func()
	// Keys is the database as a store of idempotency keys.
	Keys keystore.Store
	// Outbox keeps audit rows and events. It is closed before the connections are.
	Outbox interface{ Close() }

	// afterRelease has the functions of [Session.AfterRelease], by connection.
	afterRelease sync.Map
	probes       singleflight.Group
	alarms       alarms
	// answers counts the statements that the database has finished.
	answers atomic.Int64
}

// maxConnections is how many connections a call tries, if it finds them dead.
const maxConnections = 3

// Read calls work with a connection: that of the transaction in ctx, or one of the
// lane's. Work must change nothing, and may be called again from the start.
func (p *Pool) Read(ctx context.Context, lane *Lane, work func(context.Context, Session) error) error {
	ctx, stop := p.watch(ctx)
	defer stop()
	if tx := p.txOf(ctx); tx != nil && !tx.ended.Load() {
		return tx.read(ctx, work)
	}
	isHeld, err := p.heldOf(ctx).read(ctx, work)
	if isHeld {
		return err
	}
	for range maxConnections {
		err = p.readOnce(ctx, lane, work)
		reason := engine.ReasonOf(err)
		// A read meets a rival only where the server's default level is serializable.
		if reason != engine.ConnectionLost && reason != engine.Rival {
			break
		}
	}
	return err
}

func (p *Pool) readOnce(ctx context.Context, lane *Lane, work func(context.Context, Session) error) (err error) {
	session, err := p.connect(ctx, lane)
	if err != nil {
		return err
	}
	defer func() { session.release(err) }()
	return work(ctx, session)
}

// Write calls work in a transaction of its own, or under a savepoint of the one in
// ctx. If work fails it has changed nothing. It may be called again from the start.
func (p *Pool) Write(ctx context.Context, work func(context.Context, Session) error) error {
	ctx, stop := p.watch(ctx)
	defer stop()
	return p.transact(ctx, TxOptions{Retry: true}, func(tx *tx) error { return work(ctx, tx.session) })
}

// WriteApart calls work once, in a transaction that joins none in ctx.
func (p *Pool) WriteApart(ctx context.Context, lane *Lane, work func(context.Context, Session) error) error {
	ctx, stop := p.watch(ctx)
	defer stop()
	return p.commitOnce(ctx, lane, sql.LevelReadCommitted, func(tx *tx) error { return work(ctx, tx.session) })
}

// ReadOnly is Read for a statement that may try to write. Outside a transaction the
// database refuses that.
func (p *Pool) ReadOnly(ctx context.Context, work func(context.Context, Session) error) error {
	ctx, stop := p.watch(ctx)
	defer stop()
	run := func(tx *tx) error { return work(ctx, tx.session) }
	if outer := p.txOf(ctx); outer != nil && !outer.ended.Load() {
		return outer.nest(ctx, TxOptions{}, run)
	}
	if held := p.heldOf(ctx); held.HasWrites() {
		isHeld, err := held.transact(ctx, TxOptions{}, run)
		if isHeld {
			return err
		}
	}
	return p.transactOnce(ctx, p.Scans, sql.TxOptions{ReadOnly: true}, func(tx *tx) error {
		err := run(tx)
		if engine.ReasonOf(err) == engine.ReadOnly {
			return errors.New("store: a query that writes must run within InTx")
		}
		return err
	})
}

// Handle is what a store.DB is made of. It keeps the pool out of that type's API.
type Handle struct{ pool *Pool }

// Handle returns a new handle of p.
func (p *Pool) Handle() *Handle { return &Handle{pool: p} }

// Pool returns the pool. It panics for a handle that no pool gave.
func (h *Handle) Pool() *Pool {
	if h == nil || h.pool == nil {
		panic("store: the DB is not open: call sqlite.Open or postgres.Open")
	}
	return h.pool
}
