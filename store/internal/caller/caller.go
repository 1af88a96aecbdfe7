// Package caller keeps in a context for whom server code uses the store.
package caller

import "context"

// Override is what server code has said of the caller. The zero value leaves it to
// the request, and applies the rules.
type Override struct {
	// Replaced is set if Caller or System counts, and not the request's caller.
	Replaced bool
	Caller   any
	System   bool

	Unchecked bool
}

type contextKey struct{}

// From returns the override in ctx.
func From(ctx context.Context) Override {
	override, _ := ctx.Value(contextKey{}).(Override)
	return override
}

// With returns a context that has the override.
func With(ctx context.Context, override Override) context.Context {
	return context.WithValue(ctx, contextKey{}, override)
}
