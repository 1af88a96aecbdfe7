package store

import (
	"context"

	"github.com/cratewire/cratewire/store/internal/caller"
)

// System returns a context whose calls are made by the server itself: a caller who
// is signed in, has no claims, and for whom isSystem() is true. It bypasses nothing,
// so a rule must admit it. It undoes an earlier [Unchecked].
func System(ctx context.Context) context.Context {
	return caller.With(ctx, caller.Override{Replaced: true, System: true})
}

// WithCaller returns a context whose calls are made for auth, as in a job that acts
// for a user. By default the caller is the request's, and outside a request nobody.
// It undoes an earlier [Unchecked].
//
// auth is a value of the schema's auth block, a pointer to one, or nil for nobody.
// The store panics on any other type.
func WithCaller(ctx context.Context, auth any) context.Context {
	return caller.With(ctx, caller.Override{Replaced: true, Caller: auth})
}

// Unchecked returns a context whose calls pass no rule: for seeds, jobs, tests, and a
// procedure that hands a row over. Validators, versions, soft deletes and defaults
// from the caller still apply.
func Unchecked(ctx context.Context) context.Context {
	override := caller.From(ctx)
	override.Unchecked = true
	return caller.With(ctx, override)
}
