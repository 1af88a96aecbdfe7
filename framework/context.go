package framework

import (
	"context"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// ResponseHeader returns the header of the response. Change it before the handler
// returns. After that, and outside a request, it is a new map that is never sent, so
// that a handler can be called directly in a test.
//
// If a GET handler sets ETag or Last-Modified, a request that shows the same is
// answered 304, and one that asks for another 412. On a route with several response
// types, an ETag also brings Cache-Control: no-store, or a cache could mix them up.
func ResponseHeader(ctx context.Context) http.Header {
	if s := scope.From(ctx); s != nil {
		return s.ResponseHeader()
	}
	return http.Header{}
}

// SetStatus replaces the route's status of success for this response. One outside
// 200 to 599 gives a 500. After the handler has returned, it does nothing.
func SetStatus(ctx context.Context, status int) {
	if s := scope.From(ctx); s != nil {
		s.SetStatus(status)
	}
}

// Caller returns whom the authenticator found, and false for an anonymous
// request or a caller that is neither a C nor a *C. See [WithAuthenticator]. Echo middleware can
// call it after next, with the context of c.Request().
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

// Signer returns who sealed the request's envelope, and false where it had none.
func Signer(ctx context.Context) (signer string, ok bool) {
	if s := scope.From(ctx); s != nil && s.Identity().Signer != nil {
		return *s.Identity().Signer, true
	}
	return "", false
}

// Stored returns what Echo middleware kept under key with Set, and false if that is
// no T. It works until the response ends.
func Stored[T any](ctx context.Context, key string) (value T, ok bool) {
	if s := scope.From(ctx); s != nil {
		value, ok = s.Stored(key).(T)
	}
	return value, ok
}

// Request returns the request that is being served, or nil. Its body is not the
// handler's to read.
func Request(ctx context.Context) *http.Request {
	if s := scope.From(ctx); s != nil {
		return s.Request
	}
	return nil
}

// Route returns the descriptor of the route that is being served, or the zero one. Echo
// middleware can call it after next, with the context of c.Request().
func Route(ctx context.Context) (route capabilities.RouteTransportDescriptor) {
	if s := scope.From(ctx); s != nil {
		route = s.Operation.Descriptor
		route.Capabilities.RequestTypes = slices.Clone(route.Capabilities.RequestTypes)
		route.Capabilities.ResponseTypes = slices.Clone(route.Capabilities.ResponseTypes)
	}
	return route
}
