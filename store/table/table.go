// Package table is for generated code only: do not call it by hand. It runs the queries of
// the stores that "cratewire gen --store" writes, so that they hold no SQL. Its one promise
// is that generated code which builds against it keeps working.
//
// Your own code calls the generated Store, and package store.
package table

import (
	"context"

	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/internal/incoming"
	"github.com/cratewire/cratewire/store/internal/caller"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/query"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// SupportsVersion1 is named by generated code, so that a runtime which is too old or too
// new for it breaks the build.
const SupportsVersion1 = true

type (
	// Table describes where a model's rows are kept.
	Table = schema.Table
	// Column holds a field.
	Column = schema.Column
	// Relation leads to the rows of a model.
	Relation = schema.Relation
)

// The kinds of column. An enum and a Cuid are Text.
const (
	Text     = engine.Text
	Int      = engine.Int
	Float    = engine.Float
	Boolean  = engine.Boolean
	DateTime = engine.DateTime
	UUID     = engine.UUID
	Bytes    = engine.Bytes
	Decimal  = engine.Decimal
	JSON     = engine.JSON
	Vector   = engine.Vector
)

type (
	// Rule is a condition on the caller and a row.
	Rule = schema.Rule
	// All holds if each of its terms does.
	All = schema.All
	// Any holds if one of its terms does.
	Any = schema.Any
	// Const is the same for everyone.
	Const = schema.Const
	// SignedIn holds unless the caller is anonymous.
	SignedIn = schema.SignedIn
	// System holds for the server itself.
	System = schema.System
	// HasClaim holds if the claim at this path is not null.
	HasClaim = schema.HasClaim
	// Field is a path from the row.
	Field = schema.Field
	// Claim is a path from the caller.
	Claim = schema.Claim
)

// Not returns the opposite of a rule that is neither an [All] nor an [Any].
func Not(leaf Rule) Rule { return schema.Not{Leaf: leaf} }

// Equal returns the rule left == right.
func Equal(left, right schema.Operand) Rule { return schema.Compare{Left: left, Right: right} }

// NotEqual returns the rule left != right.
func NotEqual(left, right schema.Operand) Rule {
	return schema.Compare{Left: left, Right: right, NotEqual: true}
}

// Literal returns a constant for a comparison.
func Literal[T bool | int64 | string](value T) schema.Operand { return schema.Literal{Value: value} }

// Schema is the tables of a generated package, and the way to its caller.
type Schema struct {
	callerOf func(found any) query.Caller
	// authOf returns the caller as the auth block, or nil for nobody.
	authOf func(found any) any
}

// NewSchema looks up the names in the tables. The function claim returns the claim of a
// caller at a path, or nil.
func NewSchema[Auth any](claim func(auth *Auth, path string) any, tables ...*Table) *Schema {
	schema.Link(tables...)
	callerOf := func(found any) query.Caller {
		auth, signedIn := glue.Caller[Auth](found, found != nil)
		if !signedIn {
			return query.Caller{}
		}
		return query.Caller{SignedIn: true, Claims: func(path string) any { return claim(&auth, path) }}
	}
	authOf := func(found any) any {
		if auth, signedIn := glue.Caller[Auth](found, found != nil); signedIn {
			return auth
		}
		return nil
	}
	return &Schema{callerOf: callerOf, authOf: authOf}
}

// caller returns whom a call is made for.
func (s *Schema) caller(ctx context.Context) (found query.Caller) {
	override := caller.From(ctx)
	if override.System {
		found = query.Caller{SignedIn: true, System: true}
	} else {
		found = s.callerOf(callerIn(ctx, override))
	}
	found.Unchecked = override.Unchecked
	return found
}

// callerIn returns the caller that server code has named, or else the request's.
func callerIn(ctx context.Context, override caller.Override) any {
	if override.Replaced {
		return override.Caller
	}
	return incoming.Caller(ctx)
}
