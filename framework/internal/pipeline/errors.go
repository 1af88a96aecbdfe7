package pipeline

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"slices"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/conditional"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/internal/live"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framing"
)

// errClientGone has nginx's status for a client that left. Only logs see it.
var errClientGone = &apierror.Error{Status: 499, Code: "CANCELLED", Message: "the request was cancelled"}

// answeredError is an error that the client has been told of, or cannot be.
type answeredError struct{ error }

func (e answeredError) Unwrap() error { return e.error }

// fail is the one place that turns an error into a response. It returns the error as
// the client saw it. A response that has begun can only be aborted: that is how the
// client learns that it is not whole.
func fail(x *Exchange, err error) error {
	x.Freeze()
	if answered, ok := errors.AsType[answeredError](err); ok {
		return answered.error
	}
	if bodyErr := x.content.err(); bodyErr != nil {
		err = bodyErr
	}
	if known, _ := errors.AsType[*apierror.Error](err); known == conditional.ErrNotModified && !x.isAnswered {
		return sendNotModified(x)
	}
	reported := x.Resolve(err)
	response := x.Operation.Errors.Response(reported, err)
	logError(x, response.Error)
	if x.isAnswered {
		// Clients often leave a stream, and a panic would skip the request's log line.
		if reported == errClientGone && x.live != nil && x.live.Cut() {
			return response.Error
		}
		panic(http.ErrAbortHandler)
	}
	if err := sendError(x, response); err != nil {
		return fail(x, err) // Encoding or sealing failed, and is not tried again.
	}
	return response.Error
}

// panicError passes on the panic that asks net/http to drop the connection.
func panicError(cause any) error {
	if cause == http.ErrAbortHandler { //nolint:errorlint // net/http compares it the same way.
		panic(cause)
	}
	return apierror.Internal(fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
}

// Recognize returns what err means to a client, or nil if it is not meant for one.
func (x *Exchange) Recognize(err error) *apierror.Error {
	known, isKnown := x.lookUp(err)
	if isDueToTimeout(x, err, known) {
		return timeoutError(x, err)
	}
	if isKnown {
		return known
	}
	switch cause := context.Cause(x.ctx()); {
	case cause == nil:
		return nil
	case errors.Is(cause, live.ErrShuttingDown):
		return live.ErrShuttingDown
	case errors.Is(cause, context.DeadlineExceeded) && errors.Is(err, context.DeadlineExceeded):
		return apierror.Unavailable("the request took too long").WithCause(err)
	case errors.Is(err, context.Canceled), errors.Is(err, cause):
		return errClientGone
	}
	return nil
}

// lookUp finds the apierror in err, or the one that a mapper or the router makes of it.
func (x *Exchange) lookUp(err error) (*apierror.Error, bool) {
	if known, ok := firstKnown(err); ok {
		return known, true
	}
	for _, mapError := range slices.Backward(x.route.config.ErrorMappers) {
		if known, _ := firstKnown(mapError(err)); known != nil {
			return known, true
		}
	}
	translated := x.route.service.router.Translate(err)
	return translated, translated != nil
}

// Resolve returns the error to send for err, with a valid status and a code.
func (x *Exchange) Resolve(err error) *apierror.Error {
	switch known := x.Recognize(err); {
	case known == nil:
		return apierror.Internal(err)
	case known.Status < http.StatusBadRequest || known.Status > 599:
		return apierror.Internal(fmt.Errorf("%d is not the status of an error: %w", known.Status, err))
	case known.Code == "":
		coded := *known
		coded.Code = apierror.New(known.Status, "").Code
		return &coded
	default:
		return known
	}
}

func logError(x *Exchange, reported *apierror.Error) {
	if reported.Cause == nil {
		return
	}
	level, message := slog.LevelError, "request failed"
	if reported.Status < http.StatusInternalServerError {
		level, message = slog.LevelWarn, "request refused"
	}
	// fmt survives an Error method that panics, as that of a nil pointer may.
	x.route.logger().Log(x, level, message, "route", x.Operation.Descriptor.Name, "method", x.Request.Method,
		"path", x.Request.URL.Path, "status", reported.Status, "cause", fmt.Sprint(reported.Cause))
}

func sendError(x *Exchange, response errorbody.Response) error {
	header := x.writer.Header()
	dropSuccessHeaders(header)
	if !x.hadCoding {
		delete(header, "Content-Encoding")
	}
	if response.Status < http.StatusBadRequest {
		header.Set("Cache-Control", "no-store")
	}
	if response.Status == http.StatusUnauthorized && header.Get("WWW-Authenticate") == "" {
		header.Set("WWW-Authenticate", "Bearer")
	}
	value, format := response.Body, errorFormat(x)
	// A protocol that only embeds Standard has errors of its own, which its clients expect.
	if standard, ok := x.Operation.Errors.(errorbody.Standard); ok {
		accept := negotiation.Accept(x.Request.Header)
		value, format = standard.Restate(response, format, accept[:min(len(accept), x.route.config.Limits.AcceptBytes)])
	}
	body, err := format.AppendValue(x.scratch(), format.Codec.Append, value)
	if err != nil && response.Error.Data != nil {
		return dataError(response.Error, err)
	}
	if err != nil { // A user's codec need not know errors.
		format = negotiation.Fallback(x.Request.Header, x.route.config.Limits.AcceptBytes)
		body, _ = format.AppendValue(x.scratch(), format.Codec.Append, errorbody.Of(response.Error))
	}
	return send(x, response.Status, []string{format.MediaType}, body)
}

// dataError stands in for an error whose data cannot be encoded.
func dataError(reported *apierror.Error, err error) error {
	return apierror.Internal(fmt.Errorf("encoding the data of the error %s: %w", reported.Code, err))
}

func errorFormat(x *Exchange) framing.Format {
	var selected framing.Format
	if x.responseType != nil {
		selected = x.responseType.Format
	}
	if format := x.Operation.Errors.Format(selected); format.Codec != nil {
		return format
	}
	return negotiation.Fallback(x.Request.Header, x.route.config.Limits.AcceptBytes)
}
