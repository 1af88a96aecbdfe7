package schema

import (
	"slices"

	"github.com/cratewire/cratewire/internal/rowquery"
)

// Rule is a condition on the caller and a row: [All], [Any], or a leaf with or without
// a [Not] around it. The leaves are [Const], [SignedIn], [System], [HasClaim] and [Compare].
type Rule interface{ isRule() }

type (
	// All holds if each of its terms does.
	All []Rule
	// Any holds if one of its terms does.
	Any []Rule
	// Not holds if a leaf is false. If the leaf is unknown, neither of them holds.
	Not struct{ Leaf Rule }
	// Const is the same for everyone.
	Const bool
	// SignedIn holds unless the caller is anonymous.
	SignedIn struct{}
	// System holds for the server itself.
	System struct{}
	// HasClaim holds if the claim at this path is not null.
	HasClaim string
	// Compare is false if a claim is missing, and unknown if a column is null.
	Compare struct {
		Left, Right Operand
		NotEqual    bool
	}
)

func (All) isRule()      {}
func (Any) isRule()      {}
func (Not) isRule()      {}
func (Const) isRule()    {}
func (SignedIn) isRule() {}
func (System) isRule()   {}
func (HasClaim) isRule() {}
func (Compare) isRule()  {}

// Operand is a side of a comparison: a [Field], a [Claim] or a [Literal].
type Operand interface{ isOperand() }

type (
	// Field is a path from the row, as a rule writes it: "project.members.some.userId".
	Field string
	// Claim is a path from the caller, such as "tenant.id".
	Claim string
	// Literal is a bool, an int64 or a string.
	Literal struct{ Value any }
)

func (Field) isOperand()   {}
func (Claim) isOperand()   {}
func (Literal) isOperand() {}

// Path is a [Field] with its names looked up.
type Path struct {
	Steps  []Step
	Column *Column
}

// Step follows a relation. Its quantifier is [rowquery.Is] for one that is to-one.
type Step struct {
	Hop
	Quantifier rowquery.Op
}

// Start returns the column of the row itself at which the path begins.
func (p Path) Start() *Column {
	if len(p.Steps) > 0 {
		return p.Steps[0].From
	}
	return p.Column
}

// Fields returns the sides of c that are fields.
func (c Compare) Fields() []Field {
	var fields []Field
	for _, side := range []Operand{c.Left, c.Right} {
		if field, ok := side.(Field); ok {
			fields = append(fields, field)
		}
	}
	return fields
}

func (c Compare) readsClaim() bool {
	_, left := c.Left.(Claim)
	_, right := c.Right.(Claim)
	return left || right
}

// FieldsOf returns each field that a rule reads, once.
func FieldsOf(rule Rule) []Field {
	var fields []Field
	for _, compare := range comparisons(rule) {
		fields = append(fields, compare.Fields()...)
	}
	slices.Sort(fields)
	return slices.Compact(fields)
}

// LeavesOf returns the leaves of the rules in order, each with its [Not] if it has one.
func LeavesOf(rules ...Rule) []Rule {
	var leaves []Rule
	for _, rule := range rules {
		switch rule := rule.(type) {
		case nil:
		case All:
			leaves = append(leaves, LeavesOf(rule...)...)
		case Any:
			leaves = append(leaves, LeavesOf(rule...)...)
		default:
			leaves = append(leaves, rule)
		}
	}
	return leaves
}

// comparisons returns those within the rules.
func comparisons(rules ...Rule) []Compare {
	var found []Compare
	for _, leaf := range LeavesOf(rules...) {
		if not, ok := leaf.(Not); ok {
			leaf = not.Leaf
		}
		if compare, ok := leaf.(Compare); ok {
			found = append(found, compare)
		}
	}
	return found
}
