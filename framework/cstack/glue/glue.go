// Package glue is for generated code only: do not call it by hand. It holds what the
// packages from "cratewire gen" share, so that they stay thin. Its one promise is that
// generated code which builds against it keeps working.
//
// The types that your own code uses are in package cstack.
package glue

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// Generated code names one of these, so that a runtime which is too old or too
// new for it breaks the build.
const (
	SupportsVersion1 = true
	// SupportsVersion2 adds the generated store, RPC, subscriptions and [Precondition].
	SupportsVersion2 = true
)

// StoreError words a store's ErrNotFound for its model, and leaves any other
// error, or nil, as it is.
func StoreError(err error, model string) error {
	if err != nil && errors.Is(err, cstack.ErrNotFound) {
		return NotFound(model)
	}
	return err
}

// NotFound is the answer for a row that is missing or hidden.
func NotFound(model string) error { return apierror.NotFound("%s not found", model) }

// Denied is the answer where a policy refuses an action.
func Denied(ctx context.Context, action string) error {
	denied := apierror.Forbidden("%s policy denied this operation", action)
	if !scope.From(ctx).Operation.Authenticates {
		denied.Cause = errNoAuthenticator
	}
	return denied
}

var errNoAuthenticator = errors.New("the route has no authenticator, so every caller is anonymous: see framework.WithAuthenticator")

// MissingClaim is the answer where a field's default is a value that the caller lacks.
func MissingClaim(field string) error {
	return apierror.Invalid(apierror.Detail{Field: field, Message: "is taken from the caller, who has no value for it"})
}

// Caller takes the results of framework.Caller[any], and returns the caller as
// the schema's auth block. It panics if the authenticator gave another type:
// to take that caller for anonymous would let them past deny rules.
func Caller[Auth any](caller any, signedIn bool) (Auth, bool) {
	var anonymous Auth
	if !signedIn {
		return anonymous, false
	}
	if auth, ok := caller.(Auth); ok {
		return auth, true
	}
	if auth, ok := caller.(*Auth); ok {
		if auth == nil {
			return anonymous, false
		}
		return *auth, true
	}
	panic(fmt.Sprintf("cratewire: the authenticator returned a %T, but the schema's policies need a %T", caller, anonymous))
}

// isAnonymous reports whether [Caller] would find nobody. It does not panic.
func isAnonymous[Auth any](caller any) bool {
	if _, ok := caller.(Auth); ok {
		return false
	}
	return caller == nil || caller == (*Auth)(nil)
}

// OrNil returns a pointer to a caller who is signed in, and else nil.
func OrNil[Auth any](auth Auth, signedIn bool) *Auth {
	if !signedIn {
		return nil
	}
	return new(auth)
}

// AnyCaller is [OrNil] for a schema without an auth block.
func AnyCaller(auth any, _ bool) any { return auth }

// Require panics if a part of a service is missing.
func Require(part any, name string) {
	if part == nil {
		panic("cratewire: Register was given a Service without " + name + ": set that field")
	}
}

// NoItems is the list that a caller sees whom the policy does not admit.
func NoItems[T any](func(T, error) bool) {}

// Collect gathers a sequence. After an error it returns no items.
func Collect[T any](items iter.Seq2[T, error]) ([]T, error) {
	collected := []T{}
	for item, err := range items {
		if err != nil {
			return nil, err
		}
		collected = append(collected, item)
	}
	return collected, nil
}
