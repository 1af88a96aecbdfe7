package framework

import (
	"context"
	"net/http"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// WithAuthenticator finds a request's caller, for [Caller], before the body is
// decoded. It returns false for an anonymous request, which reaches the handler unless
// [WithCallerRequired] says otherwise, and an error to refuse one: 401, unless it is an apierror.
func WithAuthenticator[C any](authenticate func(context.Context, *http.Request) (caller C, ok bool, err error)) Option {
	return func(c *pipeline.Config) {
		c.Authenticate = func(ctx context.Context, request *http.Request) (any, error) {
			caller, ok, err := authenticate(ctx, request)
			if !ok || err != nil {
				return nil, err
			}
			return caller, nil
		}
		c.AuthenticatorSource = &authenticate
		c.ScopesOf = scopesOf[C]()
	}
}

type scoped interface{ Scopes() []string }

// scopesOf returns what reads the scopes of a C, or nil if no C can have any.
func scopesOf[C any]() func(caller any) []string {
	if _, ok := any(new(C)).(scoped); ok {
		return func(caller any) []string { return any(new(caller.(C))).(scoped).Scopes() }
	}
	if t := reflect.TypeFor[C](); t.Kind() != reflect.Interface && !t.Implements(reflect.TypeFor[scoped]()) {
		return nil
	}
	return func(caller any) []string {
		if holder, ok := caller.(scoped); ok {
			return holder.Scopes()
		}
		return nil
	}
}

// WithCallerRequired answers an anonymous request 401, and a caller who lacks one of the
// scopes 403, before the body is read. By default anyone reaches the handler. A caller's
// scopes come from its method Scopes() []string.
//
// Scopes add up: a route needs those of its groups and its own. A route panics at registration
// if it has no authenticator, or needs scopes of a type that has none.
func WithCallerRequired(scopes ...string) Option {
	if slices.Contains(scopes, "") {
		panic("framework: WithCallerRequired was given an empty scope: to require only a caller, give none")
	}
	scopes = slices.Clone(scopes)
	return func(c *pipeline.Config) {
		all := slices.Concat(c.Access.Scopes, scopes)
		slices.Sort(all)
		c.Access = operation.Access{NeedsCaller: true, Scopes: slices.Compact(all)}
	}
}

// WithAnonymousAllowed undoes each [WithCallerRequired] before it, to open one route of a
// closed group. Credentials that are sent must still be valid.
func WithAnonymousAllowed() Option {
	return func(c *pipeline.Config) { c.Access = operation.Access{} }
}
