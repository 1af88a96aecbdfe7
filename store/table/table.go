// Package table is what code from "cratewire gen --store" calls, so that it holds no
// SQL. It is not for use by hand: it changes with the generator, and only promises that
// generated code which builds against it still works.
package table

import (
	"context"

	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/store/internal/caller"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/query"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// SupportsVersion1 is named by generated code, so that a runtime which is too old or
// too new for it breaks the build.
const SupportsVersion1 = true

// The description of a model's table.
type (
	Table    = schema.Table
	Column   = schema.Column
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

// The parts of a rule.
type (
	Rule     = schema.Rule
	All      = schema.All
	Any      = schema.Any
	Const    = schema.Const
	SignedIn = schema.SignedIn
	System   = schema.System
	HasClaim = schema.HasClaim
	Field    = schema.Field
	Claim    = schema.Claim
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
	callerOf func(auth any) query.Caller
}

// NewSchema looks up the names in the tables. The function claim returns the claim of a
// caller at a path, or nil.
func NewSchema[Auth any](claim func(auth *Auth, path string) any, tables ...*Table) *Schema {
	schema.Link(tables...)
	return &Schema{callerOf: func(found any) query.Caller {
		auth, signedIn := glue.Caller[Auth](found, found != nil)
		if !signedIn {
			return query.Caller{}
		}
		return query.Caller{SignedIn: true, Claims: func(path string) any { return claim(&auth, path) }}
	}}
}

// caller returns whom a call is made for.
func (s *Schema) caller(ctx context.Context) (found query.Caller) {
	override := caller.From(ctx)
	switch {
	case override.System:
		found = query.Caller{SignedIn: true, System: true}
	case override.Replaced:
		found = s.callerOf(override.Caller)
	default:
		found = s.callerOf(glue.CallerOf(ctx))
	}
	found.Unchecked = override.Unchecked
	return found
}
