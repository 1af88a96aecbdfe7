package pipeline

import (
	"cmp"
	"net/http"
	"reflect"
	"slices"
	"time"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// Inner is a route as another one calls it, whose request holds several calls. A call passes
// all of the route's own steps, but for those that the outer request has passed for it.
type Inner struct {
	route *Route
	// sharesCaller and sharesSigner are set where both routes find these in the same way.
	sharesCaller, sharesSigner bool
	// hasOwnMiddleware rules out any call, since middleware runs only in front of the router.
	hasOwnMiddleware bool
}

// Inner returns the API's route with this method and path as r calls it, or nil if there is none yet.
func (r *Route) Inner(method, path string) *Inner {
	found, _ := r.service.routes.Load(method + " " + path)
	target, ok := found.(*Route)
	if !ok {
		return nil
	}
	isShared := func(m Middleware) bool {
		return slices.ContainsFunc(r.config.Middleware, func(outer Middleware) bool { return outer.Source == m.Source })
	}
	inner := &Inner{
		route:            &Route{Operation: target.Operation, service: target.service, config: target.config, parts: target.parts, isInner: true},
		sharesCaller:     target.config.AuthenticatorSource == r.config.AuthenticatorSource,
		sharesSigner:     isSameValue(target.config.Envelope, r.config.Envelope),
		hasOwnMiddleware: slices.ContainsFunc(target.config.Middleware, func(m Middleware) bool { return !isShared(m) }),
	}
	inner.route.sealedType = nil
	if inner.sharesCaller {
		inner.route.config.Authenticate = nil
	}
	inner.route.handler = inner.route.chain(target.last)
	return inner
}

func isSameValue(a, b any) bool {
	return a == nil && b == nil || reflect.ValueOf(a).Comparable() && a == b
}

// Answer is the response to a call.
type Answer struct {
	Status int
	Header http.Header
	Body   []byte
}

// Serve answers a call that came in outer's request. A body of more than maxBytes is an error.
func (i *Inner) Serve(outer *Exchange, request *http.Request, maxBytes int) Answer {
	recorder := &recorder{Answer{Header: http.Header{}}}
	_ = i.serve(outer, request, recorder, wholeOutput{maxBytes: maxBytes}) // The error has been answered.
	return recorder.Answer
}

func (i *Inner) serve(outer *Exchange, request *http.Request, w http.ResponseWriter, output output) (err error) {
	var identity scope.Identity
	if i.sharesCaller {
		identity.Caller = outer.Identity().Caller
	}
	if i.sharesSigner {
		identity.Signer = outer.Identity().Signer
	}
	x := i.route.newExchange()
	x.begin(i.route, w, request, outer.Store())
	x.output = output
	x.SetIdentity(identity)
	defer x.finish(&err)
	switch {
	case i.hasOwnMiddleware:
		return apierror.Forbidden("this route has middleware of its own, so it cannot be part of another request: call it by itself")
	case identity.Signer == nil && x.Operation.Descriptor.Capabilities.Envelope == capabilities.EnvelopeRequired:
		return refuseEnvelope(x, errNoEnvelope)
	}
	return i.route.handler(x)
}

// wholeOutput is the output of a call, whose answer is passed on in one piece.
type wholeOutput struct {
	connection
	maxBytes int
}

func (o wholeOutput) send(x *Exchange, status int, body []byte) error {
	if len(body) > o.maxBytes && status < http.StatusBadRequest {
		return o.sendPart(x, body)
	}
	return o.connection.send(x, status, body)
}

func (o wholeOutput) sendPart(*Exchange, []byte) error {
	return apierror.New(http.StatusRequestEntityTooLarge,
		"the result is larger than the limit of %s for a call in a batch: make the call by itself", reqbody.FormatSize(int64(o.maxBytes)))
}

func (o wholeOutput) heldBytes(*Exchange) int { return o.maxBytes }

// recorder is the writer of a call. It never waits, so it has nothing to flush and needs no deadline.
type recorder struct{ Answer }

func (r *recorder) Header() http.Header { return r.Answer.Header }

func (r *recorder) WriteHeader(status int) { r.Status = cmp.Or(r.Status, status) }

func (r *recorder) Write(data []byte) (int, error) {
	r.Body = append(r.Body, data...)
	return len(data), nil
}

func (*recorder) Flush() {}

func (*recorder) SetWriteDeadline(time.Time) error { return nil }
