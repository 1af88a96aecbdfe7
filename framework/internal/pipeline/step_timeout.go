package pipeline

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
)

// limitTime ends the handler's context when the route's timeout has passed. It comes after
// the body is read, so that a slow upload does not use up the handler's time.
func limitTime(route *Route, next Handler) Handler {
	timeout := route.Operation.Timeout
	if timeout == 0 {
		return next
	}
	return func(x *Exchange) error {
		ctx, cancel := context.WithTimeoutCause(x.HandlerContext(), timeout, errorbody.ErrTimedOut)
		defer cancel()
		defer x.SetHandlerContext(ctx)()
		if x.content.isStreamed() {
			defer interruptAtTimeout(ctx, x)()
		}
		err := next(x)
		if err == nil || x.isAnswered || !hasTimedOut(ctx) {
			return err
		}
		// Once this step has returned, nothing tells why the context ended.
		if known, _ := x.lookUp(err); isDueToTimeout(x, err, known) {
			return timeoutError(x, err)
		}
		return err
	}
}

// interruptAtTimeout frees a handler that waits for more of its body.
func interruptAtTimeout(ctx context.Context, x *Exchange) (stop func() bool) {
	body := x.content.body
	return context.AfterFunc(ctx, func() {
		if hasTimedOut(ctx) {
			body.Interrupt(timeoutError(x, errorbody.ErrTimedOut))
		}
	})
}

func hasTimedOut(ctx context.Context) bool {
	return errors.Is(context.Cause(ctx), errorbody.ErrTimedOut)
}

// isDueToTimeout reports whether err, which known is the meaning of, is a handler's answer to
// its timeout. Drivers report an ended context in many ways, so any unknown error counts.
func isDueToTimeout(x *Exchange, err error, known *apierror.Error) bool {
	if x.Operation.Timeout == 0 || !hasTimedOut(x.ctx()) {
		return false
	}
	return known == nil || known.Data == nil && known.Status >= http.StatusInternalServerError && errors.Is(err, context.DeadlineExceeded)
}

func timeoutError(x *Exchange, cause error) *apierror.Error {
	if !errors.Is(cause, errorbody.ErrTimedOut) {
		cause = fmt.Errorf("%w: %w", errorbody.ErrTimedOut, cause)
	}
	return apierror.New(http.StatusGatewayTimeout, "the request took longer than the limit of %v", x.Operation.Timeout).WithCause(cause)
}
