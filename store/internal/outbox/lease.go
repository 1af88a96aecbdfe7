package outbox

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

const (
	// leaseTime is how long a handler stays with a process after the last sign of life of that.
	leaseTime     = 10 * time.Second
	renewInterval = leaseTime / 4
)

var errLeaseLost = errors.New("another process has taken the handler over")

// lease is the right to run a handler. It is a row rather than a lock, so it holds no connection.
type lease struct {
	handler *handler
	owner   int64
	// renewedAt is a moment before the database last extended it.
	renewedAt atomic.Pointer[time.Time]

	// position is that of the last event that was handled, and failures counts those of the next.
	position, failures int64
	// unsaved has the rows that have had an event since the position was saved.
	unsaved map[string]bool
}

// update changes the handler's row. The assignments and the condition may use $3, the owner, and
// from $5 on the arguments.
func (l *lease) update(busyFor time.Duration, assignments, condition string, args ...any) engine.Statement {
	h := l.handler
	sql := `UPDATE cratewire_event_handlers SET busy_until = ` + h.outbox.dialect.millis + ` + $4` + assignments +
		` WHERE model = $1 AND name = $2 AND ` + condition
	return statement(sql, append([]any{h.model, h.name, l.owner, busyFor.Milliseconds()}, args...)...)
}

func (l *lease) take(ctx context.Context) (isTaken bool, err error) {
	o := l.handler.outbox
	l.renewedAt.Store(new(time.Now()))
	l.unsaved = make(map[string]bool)
	take := l.update(leaseTime, ", owner = $3", "busy_until <= "+o.dialect.millis+" RETURNING position, failures")
	err = o.pool.WriteApart(ctx, o.lane, func(ctx context.Context, session pool.Session) error {
		return session.Query(ctx, take, func(row engine.Row) error {
			l.position = row.Int(0)
			l.failures = row.Int(1)
			isTaken = true
			return nil
		})
	})
	return isTaken, err
}

func (l *lease) advance(position int64, key string) {
	l.position = position
	l.failures = 0
	l.unsaved[key] = true
}

// mayHaveEnded reports whether another process could have the lease by now, or soon.
func (l *lease) mayHaveEnded() bool { return time.Since(*l.renewedAt.Load()) > leaseTime/2 }

// save stores the position, and renews the lease.
func (l *lease) save(ctx context.Context) error {
	clear(l.unsaved)
	return l.renew(ctx, ", position = $5, failures = $6", l.position, l.failures)
}

func (l *lease) renew(ctx context.Context, assignments string, args ...any) error {
	start := time.Now()
	changed, err := l.handler.outbox.exec(ctx, l.update(leaseTime, assignments, "owner = $3", args...))
	switch {
	case err != nil:
		return err
	case changed == 0:
		return errLeaseLost
	}
	l.renewedAt.Store(&start)
	return nil
}

// keepRenewing serves a call that takes long. It calls onLoss if another process has taken over.
func (l *lease) keepRenewing(ctx context.Context, onLoss func()) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for pause(ctx, renewInterval) {
			if errors.Is(l.renew(ctx, ""), errLeaseLost) {
				onLoss()
			}
		}
	}()
	return func() {
		cancel()
		<-done
	}
}

// end stores the position and gives the lease up. After a failure, no process may take it for a while.
func (l *lease) end(ctx context.Context, failed *failure) error {
	var wait time.Duration
	if failed != nil {
		wait = min(firstRetryPause<<min(l.failures, 10), maxRetryPause)
		l.failures++
	}
	o := l.handler.outbox
	return o.pool.WriteApart(ctx, o.lane, func(ctx context.Context, session pool.Session) error {
		if failed != nil {
			if err := l.handler.noteFailure(ctx, session, failed, wait); err != nil {
				return err
			}
		}
		_, err := session.Exec(ctx, l.update(wait, ", owner = 0, position = $5, failures = $6", "owner = $3", l.position, l.failures))
		return err
	})
}
