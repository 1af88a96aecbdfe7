package pipeline

import (
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
)

var errShuttingDown = apierror.Unavailable("the service is shutting down")

// liveness is the context of an exchange that lasts as long as it makes progress.
// It also ends at EndStreams and when a write fails. Most lists are over before
// anything waits for that, so the means to tell are set up on demand.
type liveness struct {
	context.Context // the request's

	ending    context.Context
	body      *requestBody
	deadlines writeDeadliner // nil where the writer has none

	setUp       sync.Once
	isWatched   atomic.Bool
	watched     context.Context
	cancelCause context.CancelCauseFunc
	unhook      func() bool
}

// goLive trades the server's fixed timeouts for the limit on stalling, and lets
// EndStreams reach the exchange.
func (x *Exchange) goLive() {
	l := roomOrNew(x.room.live)
	l.Context, l.ending, l.body = x.ctx, x.route.Config.Table.ending, x.body
	l.deadlines = findWriter[writeDeadliner](x.writer)
	x.ctx, x.live = l, l
	if l.setDeadline(time.Time{}); x.body != nil && x.body.source != nil {
		l.watch() // A read must be interrupted, and does not ask.
	}
}

func (l *liveness) watch() context.Context {
	l.setUp.Do(func() {
		l.watched, l.cancelCause = context.WithCancelCause(l.Context)
		if l.unhook = context.AfterFunc(l.ending, l.shutDown); l.ending.Err() != nil {
			l.shutDown()
		}
		l.isWatched.Store(true)
	})
	return l.watched
}

func (l *liveness) shutDown() {
	if l.cancelCause(errShuttingDown); l.body != nil {
		l.body.wire.end(errShuttingDown, 0)
	}
}

func (l *liveness) Done() <-chan struct{} { return l.watch().Done() }

func (l *liveness) Err() error {
	if !l.isWatched.Load() && l.ending.Err() == nil && l.Context.Err() == nil {
		return nil
	}
	return l.watch().Err()
}

func (l *liveness) Value(key any) any {
	if l.isWatched.Load() {
		return l.watched.Value(key)
	}
	return l.Context.Value(key)
}

func (l *liveness) cancel(cause error) {
	if l.watch(); l.isWatched.Load() {
		l.cancelCause(cause)
	}
}

func (l *liveness) end() {
	if l.setUp.Do(func() { l.watched = l.Context }); l.isWatched.Load() {
		l.unhook()
		l.cancelCause(nil)
	}
}

func (l *liveness) setDeadline(deadline time.Time) {
	if l.deadlines != nil {
		_ = l.deadlines.SetWriteDeadline(deadline) // A connection that refuses it fails the write too.
	}
}

// cut fails the rest of the response, its end included, and reports whether it could.
func (l *liveness) cut() bool {
	if l == nil || l.deadlines == nil {
		return false
	}
	err := l.deadlines.SetWriteDeadline(time.Unix(1, 0))
	return err == nil || errors.Is(err, net.ErrClosed)
}
