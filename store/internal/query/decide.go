package query

import (
	"fmt"
	"slices"

	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// Caller is whom the rules are applied to. The zero value is anonymous.
type Caller struct {
	SignedIn, System bool
	// Unchecked makes every rule hold.
	Unchecked bool
	// Claims returns the claim at a path, or nil. It may itself be nil.
	Claims func(path string) any
}

// Claim returns the claim at a path as a plain value, or nil if the caller lacks it.
func (c Caller) Claim(path string) any {
	if c.Claims == nil {
		return nil
	}
	return schema.Plain(c.Claims(path))
}

// Decision is what the caller alone says of a rule.
type Decision int

// The decisions.
const (
	DependsOnRow Decision = iota
	Admitted
	Refused
)

func admittedIf(holds bool) Decision {
	if holds {
		return Admitted
	}
	return Refused
}

// Decide returns whether a rule of t holds for the caller whatever the row holds.
func (c Caller) Decide(t *schema.Table, rule schema.Rule) Decision {
	if c.Unchecked {
		return Admitted
	}
	switch rule := rule.(type) {
	case nil:
		return Refused
	case schema.All:
		return c.decideTerms(t, rule, Refused)
	case schema.Any:
		return c.decideTerms(t, rule, Admitted)
	case schema.Not:
		return c.decideLeaf(t, rule.Leaf, true)
	}
	return c.decideLeaf(t, rule, false)
}

// decideTerms is for All and Any, each of which one term can settle.
func (c Caller) decideTerms(t *schema.Table, terms []schema.Rule, settling Decision) Decision {
	decision := admittedIf(settling == Refused)
	for _, term := range terms {
		switch c.Decide(t, term) {
		case settling:
			return settling
		case DependsOnRow:
			decision = DependsOnRow
		}
	}
	return decision
}

func (c Caller) decideLeaf(t *schema.Table, leaf schema.Rule, negated bool) Decision {
	switch leaf := leaf.(type) {
	case schema.Const:
		return admittedIf(bool(leaf) != negated)
	case schema.SignedIn:
		return admittedIf(c.SignedIn != negated)
	case schema.System:
		return admittedIf(c.System != negated)
	case schema.HasClaim:
		return admittedIf((c.Claim(string(leaf)) != nil) != negated)
	case schema.Compare:
		return c.decideCompare(t, leaf, negated)
	}
	panic(fmt.Sprintf("store: a %T is no leaf of a rule", leaf)) // A guess could let a caller in.
}

func (c Caller) decideCompare(t *schema.Table, compare schema.Compare, negated bool) Decision {
	field, other, readsRow := fieldFirst(compare)
	if !readsRow {
		left, right := c.valueOf(compare.Left), c.valueOf(compare.Right)
		holds := left != nil && right != nil && (left == right) != compare.NotEqual
		return admittedIf(holds != negated)
	}
	claim, readsClaim := other.(schema.Claim)
	if !readsClaim {
		return DependsOnRow
	}
	path := t.Path(field)
	value := c.Claim(string(claim))
	if value == nil {
		holds, isSettled := withoutMatch(path.Steps)
		if !isSettled {
			return DependsOnRow
		}
		return admittedIf(holds != negated)
	}
	if _, fits := path.Column.ClaimOperand(value); !fits {
		return Refused // Neither does an allow rule admit, nor does a deny rule let pass.
	}
	return DependsOnRow
}

func holdsWithoutMatch(step schema.Step) bool {
	return step.Quantifier == rowquery.Every || step.Quantifier == rowquery.None
}

// withoutMatch returns the truth of a path whose comparison is false for every row,
// unless that depends on whether there are rows.
func withoutMatch(steps []schema.Step) (holds, isSettled bool) {
	for _, step := range slices.Backward(steps) {
		if holds != (step.Quantifier == rowquery.Every) {
			return false, false
		}
		holds = holdsWithoutMatch(step)
	}
	return holds, true
}

// fieldFirst returns a side of a comparison that is a field, and the other side.
func fieldFirst(compare schema.Compare) (_ schema.Field, other schema.Operand, found bool) {
	if field, ok := compare.Left.(schema.Field); ok {
		return field, compare.Right, true
	}
	field, ok := compare.Right.(schema.Field)
	return field, compare.Left, ok
}

// valueOf returns a claim or a literal.
func (c Caller) valueOf(operand schema.Operand) any {
	if claim, ok := operand.(schema.Claim); ok {
		return c.Claim(string(claim))
	}
	return operand.(schema.Literal).Value
}
