package outbox

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"runtime/debug"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

const (
	// The pause after a failure doubles from here.
	firstRetryPause = time.Second
	maxRetryPause   = time.Minute
	maxErrorLength  = 1000
	maxNameBytes    = 200
)

// Prepare decodes an event for a handler. It returns the key of the event's row, and the handler's call.
type Prepare func(Event) (key string, call func(context.Context) error)

// handler is the part that this process has in a handler. Whichever process sees an event
// for it first takes its lease, and keeps that until there are no more.
type handler struct {
	outbox      *Outbox
	model, name string
	prepare     Prepare
	events      *reader
}

// AddHandler notes a handler in the database, and runs it until ctx ends or the outbox is closed.
// A name that is new starts at the model's oldest pending event.
func (o *Outbox) AddHandler(ctx context.Context, model, name string, prepare Prepare) error {
	if name == "" || len(name) > maxNameBytes || !utf8.ValidString(name) || strings.ContainsRune(name, 0) {
		return fmt.Errorf("store: a handler of events needs a name, which is text of up to %d bytes", maxNameBytes)
	}
	if err := o.prepare(); err != nil {
		return err
	}
	_, err := o.exec(ctx, statement(`INSERT INTO cratewire_event_handlers (model, name, position) VALUES ($1, $2, coalesce(
		(SELECT min(cratewire_position) - 1 FROM cratestack_event_outbox WHERE model = $1 AND delivered_at IS NULL AND cratewire_position IS NOT NULL),
		`+o.dialect.head+`)) ON CONFLICT DO NOTHING`, model, name))
	if err != nil {
		return err
	}
	h := &handler{outbox: o, model: model, name: name, prepare: prepare, events: o.newReader(model)}
	o.spawn(func() { h.run(ctx) })
	return nil
}

// run gives the handler's calls the values of userCtx. Its own statements get none, such as a transaction.
func (h *handler) run(userCtx context.Context) {
	defer h.outbox.addReader()()
	ctx, stop := context.WithCancel(h.outbox.ctx)
	defer stop()
	defer context.AfterFunc(userCtx, stop)()
	failures := failureLog{message: fmt.Sprintf("the handler %q waits, since the events of %s cannot be read", h.name, h.model)}
	for ctx.Err() == nil {
		_, moved := h.outbox.knownHead()
		failures.note(ctx, h.takeTurn(ctx, userCtx))
		select {
		case <-moved:
		case <-time.After(slowPoll):
		case <-ctx.Done():
		}
	}
}

// takeTurn handles the waiting events, unless another process is doing that or a failed one is not yet due.
func (h *handler) takeTurn(ctx, userCtx context.Context) error {
	isDue, err := h.outbox.exists(ctx, statement(`SELECT 1 FROM cratewire_event_handlers AS handler
		WHERE model = $1 AND name = $2 AND busy_until <= `+h.outbox.dialect.millis+`
		AND position < (SELECT max(cratewire_position) FROM cratestack_event_outbox WHERE model = $1)`, h.model, h.name))
	if err != nil || !isDue {
		return err
	}
	l := &lease{handler: h, owner: 1 + rand.Int64N(1<<62)}
	// To stop in the middle of this could leave a lease that nobody knows to end.
	isTaken, err := l.take(context.WithoutCancel(ctx))
	if err != nil || !isTaken {
		return err
	}
	callCtx, cancel := context.WithCancel(userCtx)
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	stopRenewing := l.keepRenewing(ctx, cancel)
	failed, err := h.handleAll(ctx, callCtx, l)
	stopRenewing()
	return errors.Join(err, l.end(context.WithoutCancel(ctx), failed))
}

// failure is an event whose handler returned an error.
type failure struct {
	event Event
	err   error
}

// handleAll stops at the first failure.
//
// The position is saved before a row has its second event. So after a crash an event
// may come again, but never after a later one of its row.
func (h *handler) handleAll(ctx, callCtx context.Context, l *lease) (*failure, error) {
	for {
		p, err := h.events.read(ctx, l.position)
		if err != nil {
			return nil, err
		}
		for _, event := range p.events {
			key, call := h.prepare(event)
			if l.unsaved[key] || len(l.unsaved) >= pageEvents || l.mayHaveEnded() {
				if err := l.save(ctx); err != nil {
					return nil, err
				}
			}
			if callCtx.Err() != nil {
				return nil, nil //nolint:nilerr // To be stopped is no failure.
			}
			if err := callSafely(callCtx, call); err != nil {
				return failureUnlessStopped(callCtx, event, err), nil
			}
			l.advance(event.Position, key)
		}
		if !p.hasMore {
			return nil, nil
		}
	}
}

func failureUnlessStopped(ctx context.Context, event Event, err error) *failure {
	if ctx.Err() != nil {
		return nil
	}
	return &failure{event: event, err: err}
}

func callSafely(ctx context.Context, call func(context.Context) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return call(ctx)
}

// noteFailure logs it, and writes it in the event's row.
func (h *handler) noteFailure(ctx context.Context, session pool.Session, failed *failure, wait time.Duration) error {
	cause := fmt.Sprint(failed.err)
	if driver, ok := errors.AsType[*engine.Error](failed.err); ok {
		cause += ": " + driver.Error()
	}
	slog.ErrorContext(ctx, "a handler failed, and will get the event again",
		"handler", h.name, "model", h.model, "event", failed.event.ID, "wait", wait, "cause", cause)
	text := fmt.Sprintf("%s: %.*s", h.name, maxErrorLength, cause)
	text = strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", ""), "\uFFFD")
	_, err := session.Exec(ctx, statement(`UPDATE cratestack_event_outbox SET attempts = attempts + 1, last_error = $1
		WHERE cratewire_position = $2`, text, failed.event.Position))
	return err
}
