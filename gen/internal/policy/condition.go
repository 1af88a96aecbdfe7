// Package policy analyses the rules of a checked schema, for any backend that
// enforces them. It works on trees and writes no code:
//
//	model.Expr ─► ForModel, ForProcedure ─► Condition ─► BeforeStore ─► a printer
//
// A model.Expr is a rule as its author wrote it. A [Condition] is a whole policy
// with everything explicit: hasRole is a comparison, each optional field is tested
// before it is read, and what only a store can decide is marked as [Stored].
package policy

import (
	"slices"

	"github.com/cratewire/cratewire/gen/internal/model"
)

// Condition is a tree of [All] and [Any], whose leaves are [Const], [SignedIn],
// [System], [Present], [Equal] and [Stored]. Only leaves are negated.
//
// Terms are evaluated in order, and only until the result is known: an earlier
// term may test that a later one's value is present.
type Condition interface {
	// Not returns the opposite condition.
	Not() Condition
}

type (
	// All holds if each of its terms does, and so if it has none.
	All []Condition

	// Any holds if one of its terms does.
	Any []Condition

	// Const is the same for every request.
	Const bool

	// SignedIn holds if the caller is not anonymous.
	SignedIn struct{ Negated bool }

	// System holds for a caller that server code made.
	System struct{ Negated bool }

	// Present holds if an optional value is not null. An anonymous caller's claims
	// are null.
	Present struct {
		Value   model.Value
		Negated bool
	}

	// Equal compares two values that the request holds, and that are present. Only
	// Right may be a literal, and a Boolean literal is always true.
	Equal struct {
		Left, Right model.Value
		Negated     bool
	}

	// Stored is a comparison that only a store can make. As in SQL, a null column
	// makes it unknown: then neither it nor its opposite holds.
	Stored struct {
		Compare *model.Compare
		Negated bool
	}
)

// The constant conditions.
const (
	Always Const = true
	Never  Const = false
)

// Not implements [Condition].
func (c All) Not() Condition { return Any(each(c, Condition.Not)) }

// Not implements [Condition].
func (c Any) Not() Condition { return All(each(c, Condition.Not)) }

// Not implements [Condition].
func (c Const) Not() Condition { return !c }

// Not implements [Condition].
func (c SignedIn) Not() Condition { return SignedIn{Negated: !c.Negated} }

// Not implements [Condition].
func (c System) Not() Condition { return System{Negated: !c.Negated} }

// Not implements [Condition].
func (c Present) Not() Condition { return Present{Value: c.Value, Negated: !c.Negated} }

// Not implements [Condition].
func (c Equal) Not() Condition { return Equal{Left: c.Left, Right: c.Right, Negated: !c.Negated} }

// Not implements [Condition].
func (c Stored) Not() Condition { return Stored{Compare: c.Compare, Negated: !c.Negated} }

// ReadsClaims reports whether c reads a field of the caller.
func ReadsClaims(c Condition) bool {
	return hasLeaf(c, func(leaf Condition) bool {
		switch leaf := leaf.(type) {
		case Present:
			return isClaim(leaf.Value)
		case Equal:
			return isClaim(leaf.Left) || isClaim(leaf.Right)
		case Stored:
			return isClaim(leaf.Compare.Left) || isClaim(leaf.Compare.Right)
		}
		return false
	})
}

// Has reports whether c has a leaf of the type Leaf.
func Has[Leaf Condition](c Condition) bool { return hasLeaf(c, is[Leaf]) }

func hasLeaf(c Condition, matches func(Condition) bool) bool {
	inTerm := func(term Condition) bool { return hasLeaf(term, matches) }
	switch c := c.(type) {
	case All:
		return slices.ContainsFunc(c, inTerm)
	case Any:
		return slices.ContainsFunc(c, inTerm)
	}
	return matches(c)
}

func is[T Condition](c Condition) bool {
	_, ok := c.(T)
	return ok
}

func isClaim(value model.Value) bool {
	_, ok := value.(*model.AuthValue)
	return ok
}

func each[T any](items []T, convert func(T) Condition) []Condition {
	terms := make([]Condition, len(items))
	for i, item := range items {
		terms[i] = convert(item)
	}
	return terms
}
