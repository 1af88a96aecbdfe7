package framework

import (
	"context"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// ResponseHeader returns the header of the response. Change it before the handler returns.
// After that, and outside a request, it returns a new map that is never sent, so a
// goroutine may keep the context and a test may call a handler directly.
//
// If a GET handler sets ETag or Last-Modified, conditional requests are answered 304 or 412
// for it. On a route with several response types, an ETag also brings Cache-Control:
// no-store, since a cache could otherwise serve one type in place of another.
func ResponseHeader(ctx context.Context) http.Header {
	if s := scope.From(ctx); s != nil {
		return s.ResponseHeader()
	}
	return http.Header{}
}

// SetStatus sets the status of this response, in place of the route's usual one for a
// success. A status outside 200 to 599 gives a 500. After the handler has returned, and
// outside a request, it does nothing.
func SetStatus(ctx context.Context, status int) {
	if s := scope.From(ctx); s != nil {
		s.SetStatus(status)
	}
}

// Caller returns the caller that the function given to [WithAuthenticator] found for this
// request. It reports false for an anonymous request, and for a caller that is neither a C
// nor a *C.
//
// Echo middleware can call it after next, with the context of c.Request(), unless
// middleware further in has put its own request back by then. To make that work, a route
// with middleware copies each request, which allocates about 400 bytes.
func Caller[C any](ctx context.Context) (caller C, ok bool) {
	s := scope.From(ctx)
	if s == nil {
		return caller, false
	}
	found := s.Identity().Caller
	if pointer, isPointer := found.(*C); isPointer && pointer != nil {
		return *pointer, true
	}
	caller, ok = found.(C)
	return caller, ok
}

// Signer returns who signed the request. It reports false if the request came without an
// envelope: see [WithEnvelope].
func Signer(ctx context.Context) (signer string, ok bool) {
	if s := scope.From(ctx); s != nil && s.Identity().Signer != nil {
		return *s.Identity().Signer, true
	}
	return "", false
}

// Stored returns the value that Echo middleware stored under key with c.Set. It reports
// false if there is none, or if it is not a T. It works until the response ends.
func Stored[T any](ctx context.Context, key string) (value T, ok bool) {
	if s := scope.From(ctx); s != nil {
		value, ok = s.Stored(key).(T)
	}
	return value, ok
}

// Request returns the request that is being served, or nil outside a request. Do not read
// its body: the handler's input has it.
func Request(ctx context.Context) *http.Request {
	if s := scope.From(ctx); s != nil {
		return s.Request
	}
	return nil
}

// Route returns the name, method, path and media types of the route that is being served.
// It returns the zero value outside a request, and for a request that matched no route.
//
// Echo middleware can call it after next, as it can [Caller]. If other middleware from
// e.Use rejected the request, the route appears only once that error has been handled.
func Route(ctx context.Context) (route capabilities.RouteTransportDescriptor) {
	if s := scope.From(ctx); s != nil {
		route = s.Operation.Descriptor
		route.Capabilities.RequestTypes = slices.Clone(route.Capabilities.RequestTypes)
		route.Capabilities.ResponseTypes = slices.Clone(route.Capabilities.ResponseTypes)
	}
	return route
}
