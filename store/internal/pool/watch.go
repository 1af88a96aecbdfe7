package pool

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/cratewire/cratewire/store/internal/engine"
)

const (
	// timeout bounds a call whose context has no deadline. Proxies often wait 30 s.
	timeout = 25 * time.Second
	// A call that has taken probeInterval asks whether the database is still there.
	probeInterval = time.Second
	probeTimeout  = 3 * time.Second
)

var (
	errNoAnswer = errors.New("the database did not answer")
	errTimeout  = fmt.Errorf("%w within %v", errNoAnswer, timeout)
)

// watch returns a context that ends if the call takes too long, and much sooner if
// the database has gone silent. So a slow query may finish, and an outage still
// shows within seconds.
func (p *Pool) watch(ctx context.Context) (_ context.Context, stop func()) {
	if p.Probe == nil {
		return withDefaultTimeout(ctx)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	alarm := p.alarms.set(func() { cancel(p.awaitFailure(ctx)) })
	return ctx, func() {
		p.alarms.clear(alarm)
		cancel(nil)
	}
}

func withDefaultTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, hasDeadline := ctx.Deadline(); hasDeadline {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, timeout, errTimeout)
}

// awaitFailure returns why the call must stop, or nil once it has ended.
func (p *Pool) awaitFailure(ctx context.Context) error {
	var expired <-chan time.Time
	if _, hasDeadline := ctx.Deadline(); !hasDeadline {
		expired = time.After(timeout - probeInterval)
	}
	for {
		if err := p.checkSilence(); err != nil {
			return fmt.Errorf("%w: %w", errNoAnswer, err)
		}
		select {
		case <-ctx.Done():
			return nil
		case <-expired:
			return errTimeout
		case <-time.After(probeInterval):
		}
	}
}

// checkSilence fails if a probe gets no answer, and nobody else does meanwhile. Behind
// a pooler that is merely busy, the probe alone may wait.
func (p *Pool) checkSilence() error {
	_, err, _ := p.probes.Do("", func() (any, error) {
		ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
		defer cancel()
		answers := p.answers.Load()
		err := p.Probe(ctx)
		if err == nil || p.answers.Load() != answers {
			return nil, nil
		}
		// A refusal is an answer too, and the open connections may be well.
		if ctx.Err() == nil && !errors.Is(err, context.DeadlineExceeded) {
			return nil, nil
		}
		return nil, &engine.Error{Reason: engine.Unavailable, Cause: err}
	})
	return err
}
