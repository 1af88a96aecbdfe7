package framework

import (
	"context"
	"net/http"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// WithAuthenticator sets the function that finds out who sent a request. A handler gets the
// result from [Caller]. By default every request is anonymous. Package jwtauth has such
// functions for JSON Web Tokens.
//
// authenticate runs before the body is decoded, and returns one of these:
//   - the caller and true;
//   - false for an anonymous request, which still reaches the handler unless the route has
//     [WithCallerRequired];
//   - an error, to reject the request. That is answered 401, unless it is an apierror with
//     another status.
//
// A 401 has the header "WWW-Authenticate: Bearer", unless authenticate sets another through
// [ResponseHeader].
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

// WithCallerRequired answers 401 to an anonymous request, and 403 to a caller who lacks one
// of the scopes, before the body is read. By default anyone reaches the handler. A caller's
// scopes come from its method Scopes() []string.
//
// Scopes add up: a route needs those of its groups and its own. A route panics at
// registration if it has no [WithAuthenticator], or if it needs scopes and the caller's
// type lacks that method. WithCallerRequired panics on an empty scope.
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
