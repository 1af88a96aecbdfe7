// Package outbox keeps audit rows and events, and delivers the events.
//
// A write inserts its event in its own transaction. Transactions commit in another order than
// they insert, so on PostgreSQL an event gets its position only after its commit, from whichever
// process sees it first. Positions therefore appear in order and without gaps, an open
// transaction holds up nobody, and one number says how far a reader has come.
//
// The table is the truth. A notification only spares a reader the wait for its next look.
package outbox

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

const (
	// maxReplays is how many followers may read from the database at once.
	maxReplays = 2
	// closeTimeout is how long Close waits for a handler that ignores its context.
	closeTimeout = 5 * time.Second
)

var errClosed = apierror.Unavailable("the database has been closed")

// Listen calls wake for each notification on a channel, and once when it has begun to
// listen. It returns when ctx ends or its connection fails.
type Listen func(ctx context.Context, channel string, wake func()) error

// Outbox is that of one database. It does nothing until it is started.
type Outbox struct {
	pool    *pool.Pool
	dialect *Dialect
	// lane is for its own transactions, which should not wait behind long ones.
	lane    *pool.Lane
	listen  Listen
	replays *semaphore.Weighted

	// ctx ends at Close, and so does all that is running.
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup

	startOnce, listenOnce sync.Once
	hasTables             atomic.Bool
	// readers counts the feeds and handlers, without which nothing needs polling.
	readers atomic.Int64
	wakeups chan struct{}

	mutex sync.Mutex
	// head is the last position that is known to be taken. When it moves, moved is closed and replaced.
	head  int64
	moved chan struct{}
	// rewinds counts the times that the head went back, as when a backup is restored.
	rewinds atomic.Int64
}

// New returns the outbox of a database. Listen is nil where there are no notifications.
func New(p *pool.Pool, dialect *Dialect, lane *pool.Lane, listen Listen) *Outbox {
	o := &Outbox{
		pool:    p,
		dialect: dialect,
		lane:    lane,
		listen:  listen,
		replays: semaphore.NewWeighted(maxReplays),
		wakeups: make(chan struct{}, 1),
		moved:   make(chan struct{}),
	}
	o.ctx, o.cancel = context.WithCancel(context.Background())
	return o
}

// Of returns the outbox that a pool was opened with.
func Of(p *pool.Pool) *Outbox { return p.Outbox.(*Outbox) }

// Start begins the work in the background, unless that has begun.
func (o *Outbox) Start() {
	o.startOnce.Do(func() {
		o.spawn(o.watchHead)
		o.spawn(o.keepUp)
	})
}

// Close stops the work in the background, the handlers and the followers.
func (o *Outbox) Close() {
	o.mutex.Lock()
	o.cancel()
	o.mutex.Unlock()
	stopped := make(chan struct{})
	go func() {
		o.running.Wait()
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-time.After(closeTimeout):
	}
}

// spawn runs work on a goroutine for which Close waits. After Close it does nothing.
func (o *Outbox) spawn(work func()) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.ctx.Err() == nil {
		o.running.Go(work)
	}
}

// prepare makes sure that the tables are there. It looks first, so that a role which may
// create no table can use those that another has made.
func (o *Outbox) prepare() error {
	if o.hasTables.Load() {
		return nil
	}
	found, err := o.exists(o.ctx, statement(o.dialect.hasTable, stateTable))
	if err == nil && !found {
		err = o.pool.WriteApart(o.ctx, o.lane, o.createMissingTables)
	}
	o.hasTables.Store(err == nil)
	return err
}

func (o *Outbox) createMissingTables(ctx context.Context, session pool.Session) error {
	exec := func(ctx context.Context, sql string) error {
		_, err := session.Exec(ctx, statement(sql))
		return err
	}
	hasTables := statement(o.dialect.hasTable, stateTable)
	found, err := session.Exists(ctx, hasTables)
	if err == nil && !found && o.dialect.lockTables != "" {
		if err := exec(ctx, o.dialect.lockTables); err != nil {
			return err
		}
		// The lock's last holder may have made them. To do it again would lock them against all writers.
		found, err = session.Exists(ctx, hasTables)
	}
	if err != nil || found {
		return err
	}
	return o.dialect.CreateTables(ctx, exec)
}

func statement(sql string, args ...any) engine.Statement {
	return engine.Statement{SQL: sql, Args: args}
}

func (o *Outbox) exists(ctx context.Context, statement engine.Statement) (found bool, err error) {
	err = o.query(ctx, statement, func(engine.Row) { found = true })
	return found, err
}

// query is for a statement with one row at most, since it may be run again from the start.
func (o *Outbox) query(ctx context.Context, statement engine.Statement, read func(engine.Row)) error {
	return o.pool.Read(ctx, o.pool.Lookups, func(ctx context.Context, session pool.Session) error {
		return session.Query(ctx, statement, func(row engine.Row) error {
			read(row)
			return nil
		})
	})
}

// exec runs a statement in a transaction of its own.
func (o *Outbox) exec(ctx context.Context, statement engine.Statement) (changed int64, err error) {
	err = o.pool.WriteApart(ctx, o.lane, func(ctx context.Context, session pool.Session) (err error) {
		changed, err = session.Exec(ctx, statement)
		return err
	})
	return changed, err
}

// failureLog logs the first of a run of failures, since work in the background is tried again and again.
type failureLog struct {
	message   string
	isFailing bool
}

func (l *failureLog) note(ctx context.Context, err error) {
	if err != nil && !l.isFailing && ctx.Err() == nil {
		if failure, ok := errors.AsType[*engine.Error](err); ok {
			err = failure // It has the driver's own text.
		}
		slog.WarnContext(ctx, l.message, "cause", err)
	}
	l.isFailing = err != nil
}

// pause reports false if ctx ends first.
func pause(ctx context.Context, duration time.Duration) bool {
	select {
	case <-time.After(duration):
		return true
	case <-ctx.Done():
		return false
	}
}
