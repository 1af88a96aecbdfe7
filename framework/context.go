package framework

import (
	"context"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// ResponseHeader returns the header of the response. Changes count until the
// handler returns; outside a request they are dropped, so that a handler can be
// called directly in a test.
//
// If a GET handler sets ETag or Last-Modified, a request that shows the same is
// answered 304.
func ResponseHeader(ctx context.Context) http.Header {
	if x := pipeline.From(ctx); x != nil {
		return x.ResponseHeader()
	}
	return http.Header{}
}

// SetStatus replaces the route's status of success for this response.
func SetStatus(ctx context.Context, status int) {
	if x := pipeline.From(ctx); x != nil {
		x.SetStatus(status)
	}
}

// Caller returns whom the authenticator found, and false for an anonymous
// request or a caller that is neither a C nor a *C. See [WithAuthenticator].
func Caller[C any](ctx context.Context) (caller C, ok bool) {
	if scope := pipeline.ScopeOf(ctx); scope != nil {
		if pointer, isPointer := scope.Caller().(*C); isPointer && pointer != nil {
			return *pointer, true
		}
		caller, ok = scope.Caller().(C)
	}
	return caller, ok
}

// Signer returns who sealed the request's envelope, and false where it had none.
func Signer(ctx context.Context) (signer string, ok bool) {
	if scope := pipeline.ScopeOf(ctx); scope != nil {
		return scope.Signer()
	}
	return "", false
}

// Stored returns what Echo middleware kept under key with Set. It works until the
// response ends.
func Stored[T any](ctx context.Context, key string) (value T, ok bool) {
	if scope := pipeline.ScopeOf(ctx); scope != nil {
		value, ok = scope.Stored(key).(T)
	}
	return value, ok
}

// Request returns the request that is being served, or nil. Its body is not the
// handler's to read.
func Request(ctx context.Context) *http.Request {
	if scope := pipeline.ScopeOf(ctx); scope != nil {
		return scope.Request()
	}
	return nil
}

// Route returns the descriptor of the route that is being served, or the zero one.
func Route(ctx context.Context) (route capabilities.RouteTransportDescriptor) {
	if scope := pipeline.ScopeOf(ctx); scope != nil {
		route = scope.Route().Descriptor
		route.Capabilities.RequestTypes = slices.Clone(route.Capabilities.RequestTypes)
		route.Capabilities.ResponseTypes = slices.Clone(route.Capabilities.ResponseTypes)
	}
	return route
}
