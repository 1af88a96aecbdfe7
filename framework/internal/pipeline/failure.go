package pipeline

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framing"
)

// errClientGone has nginx's status for a client that left. Only logs see it.
var errClientGone = &apierror.Error{Status: 499, Code: "CANCELLED", Message: "the request was cancelled"}

// deliveredError is a failure that the client has been told of, or cannot be.
type deliveredError struct{ error }

func (e deliveredError) Unwrap() error { return e.error }

// InBand marks a handler's error as one that its protocol sends in place of a
// result: with the status 200, and not to be stored.
func InBand(err error) error { return inBandError{err} }

type inBandError struct{ error }

// Refuse answers an error that came before the pipeline, as from middleware.
func (r *Route) Refuse(w http.ResponseWriter, request *http.Request, store Store, err error) {
	var x Exchange
	x.begin(r, &Scope{}, w, request, store)
	defer x.returnBuffer()
	defer x.release()
	if accept := joinedHeader(request.Header["Accept"]); r.accepts != nil && len(accept) <= r.Config.Limits.AcceptBytes {
		if index, ok := r.accepts.Accept(accept); ok {
			x.response = &r.responses[index]
		}
	}
	_ = x.fail(err)
}

// Unrouted returns the stand-in that refuses requests for which there is no route.
func Unrouted(config Config) *Route { return &Route{Config: config} }

// ForOtherMethods returns the stand-in that refuses, in r's protocol, the methods
// that r's path lacks.
func (r *Route) ForOtherMethods() *Route {
	config := r.Config
	config.Header = nil
	return Unrouted(config)
}

// fail answers err, and returns it as the client saw it. A response that has
// begun can only be aborted: that is how the client learns that it is not whole.
func (x *Exchange) fail(err error) error {
	if delivered, ok := errors.AsType[deliveredError](err); ok {
		return delivered.error
	}
	marked, isInBand := errors.AsType[inBandError](err)
	if isInBand {
		err = marked.error
	}
	if failure := x.bodyFailure(); failure != nil {
		err = failure
	}
	reported := x.resolve(err)
	hasLeft := reported == errClientGone
	if restate := x.route.Config.Protocol.Restate; restate != nil {
		reported = restate(reported)
	}
	x.log(reported)
	if x.answered {
		// Clients often leave a stream, and a panic would skip the request's log line.
		if hasLeft && x.live.cut() {
			return reported
		}
		panic(http.ErrAbortHandler)
	}
	if err := x.sendError(reported, isInBand); err != nil {
		return x.fail(err) // Sealing failed, and is not tried again.
	}
	return reported
}

// recognize returns what err means to a client, or nil if it is not meant for one.
func (x *Exchange) recognize(err error) *apierror.Error {
	if known, ok := errors.AsType[*apierror.Error](err); ok {
		return known
	}
	for _, mapError := range slices.Backward(x.route.Config.ErrorMappers) {
		if known, ok := errors.AsType[*apierror.Error](mapError(err)); ok && known != nil {
			return known
		}
	}
	if translated := x.route.Config.Table.router.Translate(err); translated != nil {
		return translated
	}
	switch cause := context.Cause(x.ctx); {
	case cause == nil:
		return nil
	case errors.Is(cause, errShuttingDown):
		return errShuttingDown
	case errors.Is(cause, context.DeadlineExceeded) && errors.Is(err, context.DeadlineExceeded):
		return apierror.Unavailable("the request took too long").WithCause(err)
	case errors.Is(err, context.Canceled), errors.Is(err, cause):
		return errClientGone
	}
	return nil
}

// resolve returns the error to send for err, fit for the wire.
func (x *Exchange) resolve(err error) *apierror.Error {
	switch known := x.recognize(err); {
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

func (x *Exchange) log(reported *apierror.Error) {
	if reported.Cause == nil {
		return
	}
	level, message := slog.LevelError, "request failed"
	if reported.Status < http.StatusInternalServerError {
		level, message = slog.LevelWarn, "request refused"
	}
	// fmt survives an Error method that panics, as that of a nil pointer may.
	x.route.logger().Log(x.scope, level, message, "route", x.route.Descriptor.Name, "method", x.request.Method,
		"path", x.request.URL.Path, "status", reported.Status, "cause", fmt.Sprint(reported.Cause))
}

// successHeaders describe a result, which an error is not.
var successHeaders = []string{"Content-Disposition", "Content-Length", "Etag", "Expires", "Last-Modified", "Location"}

func dropSuccessHeaders(header http.Header) {
	for _, name := range successHeaders {
		delete(header, name)
	}
	if !forbidsStoring(header) {
		header.Del("Cache-Control")
	}
}

func forbidsStoring(header http.Header) bool {
	return strings.Contains(header.Get("Cache-Control"), "no-store")
}

func (x *Exchange) sendError(reported *apierror.Error, isInBand bool) error {
	header := x.writer.Header()
	dropSuccessHeaders(header)
	if x.ownsCoding {
		delete(header, "Content-Encoding")
	}
	status, value := reported.Status, any(errorbody.Of(reported))
	if errorBody := x.route.Config.Protocol.ErrorBody; errorBody != nil {
		status, value = errorBody(reported)
	}
	if isInBand {
		status = http.StatusOK
		header.Set("Cache-Control", "no-store")
	}
	if status == http.StatusUnauthorized && header.Get("WWW-Authenticate") == "" {
		header.Set("WWW-Authenticate", "Bearer")
	}
	format := x.errorFormat()
	body, err := appendAny(x.scratch(), format, value)
	if err != nil { // A user's codec need not know errors.
		format = x.fallbackFormat()
		body, _ = appendAny(x.scratch(), format, errorbody.Of(reported))
	}
	return x.send(status, []string{format.MediaType}, body)
}

func appendAny(dst []byte, format framing.Format, value any) ([]byte, error) {
	return format.AppendValue(dst, format.Codec.Append, value)
}

func (x *Exchange) errorFormat() framing.Format {
	var format framing.Format
	if x.response != nil {
		format = x.response.Format
	}
	if choose := x.route.Config.Protocol.ErrorFormat; choose != nil {
		format = choose(format)
	}
	if format.Codec == nil {
		return x.fallbackFormat()
	}
	return format
}

var fallbackMatcher = sync.OnceValue(func() *capabilities.Matcher {
	matcher, _ := capabilities.NewMatcher(capabilities.Offers{Types: []string{codecs.MediaTypeJSON, codecs.MediaTypeCBOR}})
	return matcher
})

// fallbackFormat is JSON, or CBOR where Accept names it and prefers it.
func (x *Exchange) fallbackFormat() framing.Format {
	accept, codec := joinedHeader(x.request.Header["Accept"]), codecs.JSON()
	if len(accept) <= x.route.Config.Limits.AcceptBytes {
		if index, ok := fallbackMatcher().Accept(accept); ok && index == 1 {
			if named := fallbackMatcher().Explain(accept).Offers[index].Range; strings.HasPrefix(strings.ToLower(named), codecs.MediaTypeCBOR) {
				codec = codecs.CBOR()
			}
		}
	}
	return framing.Formats(codec)[0]
}
