package pipeline

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/keystore"
)

const (
	keyHeader      = "Idempotency-Key"
	replayedHeader = "Idempotency-Replayed"
)

// isWrite reports a method that takes a key.
func isWrite(method string) bool {
	return method == http.MethodPost || method == http.MethodPut || method == http.MethodPatch || method == http.MethodDelete
}

// Idempotent returns the step that runs a request with an Idempotency-Key once, and
// gives its answer to those that repeat it.
func Idempotent(keys keystore.Store) Step {
	return func(route *Route, next Handler) Handler {
		if !route.Operation.TakesIdempotencyKey {
			return next
		}
		return func(x *Exchange) error {
			if x.Request.Header[keyHeader] == nil {
				return next(x)
			}
			return serveKeyed(x, keys, next)
		}
	}
}

// markHandlerStarted lets the errors of the steps before it be told from the handler's.
func markHandlerStarted(route *Route, next Handler) Handler {
	if !route.Operation.TakesIdempotencyKey {
		return next
	}
	return func(x *Exchange) error {
		if held, ok := x.output.(*heldResponse); ok {
			held.handlerStarted = true
		}
		return next(x)
	}
}

func serveKeyed(x *Exchange, keys keystore.Store, next Handler) error {
	var body spool
	defer body.remove()
	request, err := describeKeyed(x, &body)
	if err != nil {
		return err
	}
	claim, answer, err := keys.Claim(x.HandlerContext(), request)
	switch {
	case err != nil:
		return adviseRetry(x, err)
	case claim == nil:
		return replay(x, answer)
	}
	defer claim.Release(x)

	canRunAgain := x.call != nil && !x.content.isStreamed()
	if canRunAgain && x.content != nil {
		x.content.data = bytes.Clone(x.content.data) // The response is encoded over it.
	}
	for {
		held, err := runClaimed(x, claim, next)
		switch {
		case held != nil:
			claim.Release(x) // The client may be back at once.
			return cmp.Or(sendKept(x, held.status, held.body, held.headerBefore), err)
		case !canRunAgain || !errors.Is(err, keystore.ErrRunAgain):
			return adviseRetry(x, err)
		}
		inputOf(x).SetZero()
		x.Reopen(x.writer.Header())
	}
}

// runClaimed runs the rest of the request, and keeps its response if that is final. It
// returns the response if that has yet to be sent, and any error that it reports.
func runClaimed(x *Exchange, claim keystore.Claim, next Handler) (*heldResponse, error) {
	ctx, stop := outliveClient(x.HandlerContext())
	defer stop()
	defer x.SetHandlerContext(claim.Context(ctx))()
	addCommonHeaders(x, nil) // A replay sets them too, so they need not be kept.
	held := &heldResponse{ctx: ctx, claim: claim, next: x.output, headerBefore: x.writer.Header().Clone()}
	x.output = held
	defer held.dropIfHeld(x)

	err := next(x)
	if held.isPassedOn || !held.handlerStarted {
		return nil, err
	}
	status := held.status
	if err != nil && !x.isAnswered {
		reported := fail(x, err)
		status = x.Resolve(reported).Status // A protocol may send an error as a success.
		err = answeredError{reported}
	}
	held.stepAside(x)

	isFailure := status >= errClientGone.Status
	isBusy := isPassingConflict(err) || status == http.StatusConflict && held.setsRetryAfter(x)
	didNothing := (isBusy || asksToRepeat(status)) && !claim.HasWrites()
	if isFailure || didNothing {
		return held, adviseRetry(x, err)
	}
	if err := held.finishClaim(x); err != nil {
		return nil, err
	}
	return held, err
}

// asksToRepeat reports a status that says that nothing was done, and that the same request
// may work with other headers or at another time.
func asksToRepeat(status int) bool {
	switch status {
	case http.StatusUnauthorized, http.StatusForbidden, http.StatusPreconditionFailed, http.StatusPreconditionRequired, http.StatusTooManyRequests:
		return true
	}
	return false
}

// isPassingConflict reports a 409 that the same request can get past.
func isPassingConflict(err error) bool {
	return apierror.CodeOf(err) == keystore.ErrInUse.Code || errors.Is(err, keystore.ErrRival)
}

func adviseRetry(x *Exchange, err error) error {
	if !x.isAnswered && isPassingConflict(err) {
		x.writer.Header().Set("Retry-After", "1")
	}
	return err
}

func replay(x *Exchange, stored []byte) error {
	answer, err := keystore.DecodeAnswer(stored)
	if err != nil {
		return keystore.ErrAnswerLost.WithCause(err)
	}
	x.Freeze()
	header := x.writer.Header()
	addCommonHeaders(x, nil)
	headerBefore := header.Clone()
	answer.ApplyTo(header)
	header.Set(replayedHeader, "true")
	return sendKept(x, answer.Status, answer.Body, headerBefore)
}

// outliveClient returns a context that goes on for a while after the client has left. The
// client will be back for the answer, and a handler that stopped halfway would run again.
// A deadline and a shutdown still end it.
func outliveClient(parent context.Context) (_ context.Context, stop func()) {
	const patience = 5 * time.Minute
	ctx, cancel := context.WithCancelCause(context.WithoutCancel(parent))
	endDeadline := func() {}
	if deadline, ok := parent.Deadline(); ok {
		ctx, endDeadline = context.WithDeadline(ctx, deadline)
	}
	unhook := context.AfterFunc(parent, func() {
		cause := context.Cause(parent)
		if errors.Is(cause, context.Canceled) || errors.Is(parent.Err(), context.DeadlineExceeded) {
			select {
			case <-ctx.Done():
			case <-time.After(patience):
			}
		}
		cancel(cause)
	})
	return ctx, func() {
		unhook()
		endDeadline()
		cancel(nil)
	}
}
