// Package incoming lets the store ask about the request that a context belongs to, which
// it could not otherwise, since it cannot import the framework's internal packages.
package incoming

import (
	"context"
	"net/http"
)

type (
	// RequestKey is the context key of a [Request].
	RequestKey struct{}
	// ExchangeKey is the context key of an [Exchange].
	ExchangeKey struct{}
)

// Request is what is known of a request, also after it has ended.
type Request interface {
	// Caller returns what the authenticator found, which may be a nil pointer, or nil.
	Caller() any
	// HTTPRequest returns the request as it arrived, or nil.
	HTTPRequest() *http.Request
}

// Exchange is a request that a route is serving.
type Exchange interface {
	AuthenticateAgain() error
}

// Caller returns what the request's authenticator found, which may be a nil pointer. It
// is nil for nobody, and outside a request.
func Caller(ctx context.Context) any {
	if request, ok := ctx.Value(RequestKey{}).(Request); ok {
		return request.Caller()
	}
	return nil
}

// HTTPRequest returns nil outside a request.
func HTTPRequest(ctx context.Context) *http.Request {
	if request, ok := ctx.Value(RequestKey{}).(Request); ok {
		return request.HTTPRequest()
	}
	return nil
}

// AuthenticateAgain runs the request's authenticator again, and fails if that now refuses
// the caller. Call it on the request's goroutine. It does nothing outside a request.
func AuthenticateAgain(ctx context.Context) error {
	if exchange, ok := ctx.Value(ExchangeKey{}).(Exchange); ok {
		return exchange.AuthenticateAgain()
	}
	return nil
}
