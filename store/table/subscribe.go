package table

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/internal/incoming"
	"github.com/cratewire/cratewire/store/internal/outbox"
	"github.com/cratewire/cratewire/store/internal/query"
)

const (
	// trustTime is how long after the authenticator's last word an event may still be sent.
	trustTime = time.Second
	// checkInterval is how often a subscriber who gets no events is authenticated, and sent its cursor.
	checkInterval = 15 * time.Second
	// stallTime tells a subscriber who has stopped reading from one whom a burst has overtaken.
	stallTime = 250 * time.Millisecond
)

var (
	errLagged = apierror.Unavailable("subscription lagged")
	errLeft   = errors.New("store: the subscriber has left")
)

// Subscribe returns the events of a model with @@subscribe that the caller could get, after a
// cursor or from now on. It holds nothing until the loop begins, and no connection then.
func (r *Rows[M]) Subscribe(ctx context.Context, cursor string) (iter.Seq2[glue.Frame[M], error], error) {
	authenticatedAt := time.Now()
	position, err := r.recorder.outbox.Resume(ctx, cursor)
	if err != nil {
		return nil, err
	}
	return func(yield func(glue.Frame[M], error) bool) {
		s := subscriber[M]{rows: r, yield: yield, follower: r.recorder.feed.Follow(position), authenticatedAt: authenticatedAt}
		defer s.follower.Close()
		s.mayGet = r.schema.caller(ctx).MayGet(r.table)
		if err := s.run(ctx); !errors.Is(err, errLeft) && ctx.Err() == nil {
			yield(glue.Frame[M]{}, err)
		}
	}, nil
}

// subscriber is one connection of a subscription.
type subscriber[M cstack.Model] struct {
	rows     *Rows[M]
	follower *outbox.Follower[*sharedEvent[M]]
	yield    func(glue.Frame[M], error) bool

	mayGet          func(query.Facts) bool
	authenticatedAt time.Time

	// sent counts the events, and cursor is the last position that the client was told.
	sent, cursor int64
}

// run never returns nil.
func (s *subscriber[M]) run(ctx context.Context) error {
	ticker := time.NewTicker(checkInterval)
	defer ticker.Stop()
	// With this, a client that is cut off before its first event misses none either.
	if err := s.sendCheckpoint(); err != nil {
		return err
	}
	for isCheckDue := false; ; {
		events, more, err := s.follower.Read(ctx)
		if err != nil {
			return err
		}
		for _, event := range events {
			if err := s.offer(ctx, event); err != nil {
				return err
			}
		}
		if isCheckDue {
			if err := s.check(ctx); err != nil {
				return err
			}
		}
		select {
		case <-more:
			isCheckDue = false
		case <-ticker.C:
			isCheckDue = true
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// offer sends an event if the caller could get its row.
func (s *subscriber[M]) offer(ctx context.Context, event *sharedEvent[M]) error {
	if !s.mayGet(event.facts) {
		return nil
	}
	if time.Since(s.authenticatedAt) > trustTime {
		if err := s.authenticate(ctx); err != nil || !s.mayGet(event.facts) {
			return err
		}
	}
	if event.err != nil {
		return apierror.PreconditionFailed("an event is of an earlier schema: subscribe without Last-Event-ID, and read the rows again").WithCause(event.err)
	}
	s.sent++
	return s.send(glue.Frame[M]{ID: s.sent, Next: event.Event}, event.position)
}

// check also keeps the cursor of a client with few events from growing old.
func (s *subscriber[M]) check(ctx context.Context) error {
	if err := s.authenticate(ctx); err != nil || s.follower.Position() == s.cursor {
		return err
	}
	return s.sendCheckpoint()
}

func (s *subscriber[M]) authenticate(ctx context.Context) error {
	if err := incoming.AuthenticateAgain(ctx); err != nil {
		return err
	}
	s.authenticatedAt = time.Now()
	s.mayGet = s.rows.schema.caller(ctx).MayGet(s.rows.table)
	return nil
}

func (s *subscriber[M]) sendCheckpoint() error {
	position := s.follower.Position()
	return s.send(glue.Frame[M]{Next: cstack.Event[M]{Cursor: outbox.Cursor(position)}}, position)
}

func (s *subscriber[M]) send(frame glue.Frame[M], position int64) error {
	start := time.Now()
	if !s.yield(frame, nil) {
		return errLeft
	}
	s.cursor = position
	if time.Since(start) > stallTime && s.follower.IsLeftBehind() {
		return errLagged
	}
	return nil
}
