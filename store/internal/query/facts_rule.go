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
	var right schema.Path
	otherField, readsOtherField := other.(schema.Field)
	compareValues := func(a, b any) truth {
		if a == nil || b == nil {
			return isUnknown
		}
		return truthOf((a == b) != compare.NotEqual)
	}
	if readsOtherField {
		right = t.Path(otherField)
	} else {
		compareValues = c.comparisonWithCaller(left.Column, compare.NotEqual, other)
	}
	nullCounts := denies && nullDenies(left, right)
	return func(facts Facts) truth {
		leftFact, hasLeft := facts[field]
		rightFact, hasRight := facts[otherField]
		if !hasLeft || readsOtherField && !hasRight {
			return isUnknown
		}
		return follow(leftFact, left.Steps, func(a any) truth {
			return follow(rightFact, right.Steps, func(b any) truth {
				result := compareValues(a, b)
				if nullCounts {
					return truthOf(result != isFalse)
				}
				return result
			})
		})
	}
}

// comparisonWithCaller returns a comparison that ignores its second value.
func (c Caller) comparisonWithCaller(column *schema.Column, notEqual bool, other schema.Operand) func(a, b any) truth {
	value := c.valueOf(other)
	if value == nil {
		return func(any, any) truth { return isFalse }
	}
	var wanted any // It stays nil for a literal that no column can hold.
	if operand, fits := column.ClaimOperand(value); fits {
		wanted = FactOf(column, operand)
	}
	return func(fact, _ any) truth {
		if fact == nil {
			return isUnknown
		}
		return truthOf((fact == wanted) != notEqual)
	}
}

// follow is never unknown past a step, as EXISTS is not.
func follow(fact any, steps []schema.Step, last func(value any) truth) truth {
	if len(steps) == 0 {
		return last(fact)
	}
	sought := truthOf(steps[0].Quantifier != rowquery.Every)
	related, _ := fact.([]any)
	isFound := slices.ContainsFunc(related, func(fact any) bool { return follow(fact, steps[1:], last) == sought })
	return truthOf(isFound != holdsWithoutMatch(steps[0]))
}
