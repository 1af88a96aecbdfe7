package query

import (
	"slices"

	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// This file applies a rule to [Facts] as rule.go has the database apply it to a row. The two must agree.

// truth has SQL's three values.
type truth int

const (
	isFalse truth = iota
	isUnknown
	isTrue
)

func truthOf(holds bool) truth {
	if holds {
		return isTrue
	}
	return isFalse
}

// MayGet returns a test of whether the get rule of t admits the caller to a row with these facts.
// A comparison whose fact is missing neither admits, nor lets pass a deny rule.
func (c Caller) MayGet(t *schema.Table) func(Facts) bool {
	admits := c.testOf(t, t.Detail)
	return func(facts Facts) bool { return facts != nil && admits(facts) }
}

func (c Caller) testOf(t *schema.Table, rule schema.Rule) func(Facts) bool {
	if decision := c.Decide(t, rule); decision != DependsOnRow {
		return func(Facts) bool { return decision == Admitted }
	}
	switch rule := rule.(type) {
	case schema.All:
		return c.testOfTerms(t, rule, false)
	case schema.Any:
		return c.testOfTerms(t, rule, true)
	case schema.Not:
		comparison := c.comparisonOf(t, rule.Leaf.(schema.Compare), true)
		return func(facts Facts) bool { return comparison(facts) == isFalse }
	}
	comparison := c.comparisonOf(t, rule.(schema.Compare), false)
	return func(facts Facts) bool { return comparison(facts) == isTrue }
}

// testOfTerms is for All and Any, each of which one term can settle.
func (c Caller) testOfTerms(t *schema.Table, terms []schema.Rule, settling bool) func(Facts) bool {
	var tests []func(Facts) bool
	for _, term := range terms {
		tests = append(tests, c.testOf(t, term))
	}
	return func(facts Facts) bool {
		for _, test := range tests {
			if test(facts) == settling {
				return settling
			}
		}
		return !settling
	}
}

func (c Caller) comparisonOf(t *schema.Table, compare schema.Compare, denies bool) func(Facts) truth {
	field, other, _ := fieldFirst(compare)
	left := t.Path(field)
	otherField, readsOtherField := other.(schema.Field)
	right := t.Path(otherField)
	values := valueComparison{notEqual: compare.NotEqual, nullCounts: denies && nullDenies(left, right)}
	if !readsOtherField {
		return c.comparisonWithCaller(field, left, values, other)
	}
	return func(facts Facts) truth {
		leftFact, hasLeft := facts[field]
		rightFact, hasRight := facts[otherField]
		if !hasLeft || !hasRight {
			return isUnknown
		}
		return follow(leftFact, left.Steps, nil, func(a any) truth {
			return follow(rightFact, right.Steps, a, func(b any) truth { return values.compare(a, b) })
		})
	}
}

// noValue stands for a literal that no column can hold, and so equals no fact.
type noValue struct{}

func (c Caller) comparisonWithCaller(field schema.Field, path schema.Path, values valueComparison, other schema.Operand) func(Facts) truth {
	var wanted any = noValue{}
	last := func(any) truth { return isFalse }
	if value := c.valueOf(other); value != nil {
		if operand, fits := path.Column.ClaimOperand(value); fits {
			wanted = FactOf(path.Column, operand)
		}
		last = func(fact any) truth { return values.compare(fact, wanted) }
	}
	return func(facts Facts) truth {
		fact, isKnown := facts[field]
		if !isKnown {
			return isUnknown
		}
		return follow(fact, path.Steps, wanted, last)
	}
}

// valueComparison is the innermost condition of a comparison.
type valueComparison struct{ notEqual, nullCounts bool }

func (v valueComparison) compare(a, b any) truth {
	switch {
	case a != nil && b != nil:
		return truthOf((a == b) != v.notEqual)
	case v.nullCounts:
		return isTrue
	}
	return isUnknown
}

// follow is never unknown past a step, as EXISTS is not. Unless compared is nil, last does
// nothing but compare a value with that.
func follow(fact any, steps []schema.Step, compared any, last func(value any) truth) truth {
	if len(steps) == 0 {
		return last(fact)
	}
	sought := truthOf(steps[0].Quantifier != rowquery.Every)
	matches := func(fact any) bool { return follow(fact, steps[1:], compared, last) == sought }
	related, _ := fact.([]any)
	// Among many values only three can differ in their result: a null, the one that is compared,
	// and any other. The first three include a null and another, if there are such.
	const kinds = 3
	isFound := false
	if len(steps) == 1 && len(related) > kinds && compared != nil {
		i, isThere := slices.BinarySearchFunc(related, compared, compareFacts)
		isFound = isThere && matches(related[i])
		related = related[:kinds]
	}
	isFound = isFound || slices.ContainsFunc(related, matches)
	return truthOf(isFound != holdsWithoutMatch(steps[0]))
}
