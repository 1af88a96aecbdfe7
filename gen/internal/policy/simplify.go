package policy

import (
	"slices"

	"github.com/cratewire/cratewire/gen/internal/model"
)

// BeforeStore returns what can be checked of c when a request comes in, simplified.
// Terms that only a store can check are taken in the caller's favour, so whoever
// fails the result fails c too. The result has no [Stored] or [System] leaf.
func BeforeStore(c Condition) Condition {
	return rewrite(c, func(leaf Condition) Condition {
		switch leaf := leaf.(type) {
		case Stored:
			return Always
		case System:
			return Const(leaf.Negated) // A request never comes from the server's own code.
		}
		return leaf
	})
}

// Simplify folds constants, and drops the terms that earlier ones have decided.
// The result is a [Const] or has none, and each [All] or [Any] in it has two or more
// terms. Terms keep their order.
func Simplify(c Condition) Condition {
	return rewrite(c, func(leaf Condition) Condition { return leaf })
}

// rewrite replaces each leaf, and simplifies the tree from there up.
func rewrite(c Condition, replace func(leaf Condition) Condition) Condition {
	inTerm := func(term Condition) Condition { return rewrite(term, replace) }
	switch c := c.(type) {
	case All:
		return allOf(each(c, inTerm))
	case Any:
		return anyOf(each(c, inTerm))
	}
	return replace(c)
}

// anyOf is [allOf] by De Morgan's law.
func anyOf(terms []Condition) Condition { return allOf(each(terms, Condition.Not)).Not() }

// allOf joins terms that are simplified already.
func allOf(terms []Condition) Condition {
	var kept All
	for len(terms) > 0 {
		term := terms[0]
		terms = terms[1:]
		if !is[All](term) {
			term = assume(kept, term)
		}
		switch term := term.(type) {
		case All:
			terms = slices.Concat([]Condition(term), terms)
		case Const:
			if term == Never {
				return Never
			}
		default:
			kept = append(kept, term)
		}
	}
	switch len(kept) {
	case 0:
		return Always
	case 1:
		return kept[0]
	}
	return kept
}

// assume simplifies a term that is reached only if each of the facts holds.
func assume(facts All, term Condition) Condition {
	if len(facts) == 0 {
		return term
	}
	opposite := term.Not()
	for _, fact := range facts {
		switch {
		case same(term, fact):
			return Always
		case same(opposite, fact), equalsTwoLiterals(term, fact):
			return Never
		}
	}
	inPart := func(part Condition) Condition { return assume(facts, part) }
	switch term := term.(type) {
	case All:
		return allOf(each(term, inPart))
	case Any:
		return anyOf(each(term, inPart))
	}
	return term
}

// equalsTwoLiterals reports whether a and b, which are not the same, both say that
// one value equals a literal.
func equalsTwoLiterals(a, b Condition) bool {
	equalsLiteral := func(c Condition) bool {
		equal, ok := c.(Equal)
		return ok && !equal.Negated && equal.Right.Fields() == nil
	}
	return equalsLiteral(a) && equalsLiteral(b) && sameValue(a.(Equal).Left, b.(Equal).Left)
}

// same reports whether two trees are identical. No [Stored] is the same as another,
// because "x or not x" does not hold for an x that is unknown.
func same(a, b Condition) bool {
	switch a := a.(type) {
	case All:
		b, ok := b.(All)
		return ok && slices.EqualFunc(a, b, same)
	case Any:
		b, ok := b.(Any)
		return ok && slices.EqualFunc(a, b, same)
	case Present:
		b, ok := b.(Present)
		return ok && a.Negated == b.Negated && sameValue(a.Value, b.Value)
	case Equal:
		b, ok := b.(Equal)
		return ok && a.Negated == b.Negated && sameValue(a.Left, b.Left) && sameValue(a.Right, b.Right)
	case Stored:
		return false
	}
	return a == b
}

func sameValue(a, b model.Value) bool {
	if a, isLiteral := a.(*model.Literal); isLiteral {
		b, ok := b.(*model.Literal)
		return ok && a.Bool == b.Bool && a.Int == b.Int && a.Text == b.Text
	}
	// A path's first field tells a claim from an argument or a column.
	return slices.Equal(a.Fields(), b.Fields())
}
