package model

import (
	"slices"

	"github.com/cratewire/cratewire/gen/internal/diag"
)

// Action is one of the five things that a caller can do to a model.
type Action int

// The actions.
const (
	List Action = iota
	Detail
	Create
	Update
	Delete
)

// Actions lists every action.
var Actions = [...]Action{List, Detail, Create, Update, Delete}

// String returns the action as a rule writes it.
func (a Action) String() string {
	return [...]string{"list", "detail", "create", "update", "delete"}[a]
}

// Policy admits a caller if some Allow rule is true and no Deny rule is. With
// no Allow rule it admits nobody.
type Policy struct{ Allow, Deny []*Rule }

// Rules returns the allow rules, and then the deny rules.
func (p Policy) Rules() []*Rule { return slices.Concat(p.Allow, p.Deny) }

// Rule is one @allow, @deny, @@allow or @@deny. A rule for several actions is
// the same pointer in each policy.
type Rule struct {
	Expr Expr
	Text string // the whole attribute on one line, with spacing made regular
	Pos  diag.Pos
}

// Authorization is an @authorize: the caller must also pass the model's policy
// for the row whose key is an argument.
type Authorization struct {
	Model  *Model
	Action Action // Detail, Update or Delete
	Key    *ArgValue
	Text   string // as in Rule
	Pos    diag.Pos
}

// Expr is the tree of a rule, with its names resolved and its types checked: *And,
// *Or, *Const, *SignedIn, *IsSystem, *HasRole, *InTenant or *Compare. There is no
// negation. Package policy analyses it.
type Expr interface {
	// Reads says what the condition needs beyond the caller.
	Reads() Inputs
}

// Inputs is a set of things that a condition reads. With none, it depends on the
// caller alone.
type Inputs int

// The inputs.
const (
	Row            Inputs = 1 << iota // a stored row; in a create rule, the new one
	Arguments                         // a procedure's arguments
	StreamArgument                    // the argument of a @stream_request procedure
)

// Has reports whether the set holds any of other.
func (in Inputs) Has(other Inputs) bool { return in&other != 0 }

type (
	// And is true if all of its two or more terms are.
	And struct{ Terms []Expr }

	// Or is true if any of its two or more terms is.
	Or struct{ Terms []Expr }

	// Const is `true` or `false`.
	Const struct{ Value bool }

	// SignedIn is `auth() != null` if Want is true, and else `auth() == null`.
	SignedIn struct{ Want bool }

	// IsSystem is true of a caller that server code made.
	IsSystem struct{}

	// HasRole is true if the caller's role equals Role. The auth block need
	// not declare one, so Claim, the text at `role` or else `actor.role`, may be nil.
	// Fallback is `actor.role` if both are declared; it counts where Claim is null.
	HasRole struct {
		Role            string
		Claim, Fallback *AuthValue
	}

	// InTenant is true if the caller's `tenant.id` equals Tenant. Claim is as in HasRole.
	InTenant struct {
		Tenant string
		Claim  *AuthValue
	}

	// Compare is `Left == Right`, or `Left != Right` if Negated. Either is
	// false if a side is missing or null. A bare Boolean is compared with true.
	//
	// Left is not a *Literal. Unless a side is a *RowValue, both sides are
	// Boolean, or Int, or Uuid, or text: any mix of String, Cuid and one enum.
	Compare struct {
		Left, Right Value
		Negated     bool
	}
)

// Value is a side of a comparison: *Literal, *AuthValue, *ArgValue or *RowValue.
type Value interface {
	Reads() Inputs
	Type() Type
	// Fields returns the path to the value, or nil for a literal.
	Fields() Path
}

// Path leads through fields to a value. Any step may be optional.
type Path []*Field

// Type returns the type of the last field.
func (p Path) Type() Type { return p[len(p)-1].Type }

// Fields returns p itself, for the values that embed it.
func (p Path) Fields() Path { return p }

// Quantifier says how many of the rows in a to-many relation must meet a comparison.
type Quantifier string

// The quantifiers, as a rule writes them.
const (
	Some  Quantifier = "some"
	Every Quantifier = "every" // also holds if there are no rows
	None  Quantifier = "none"
)

// IsValid reports whether q is one of the quantifiers.
func (q Quantifier) IsValid() bool { return q == Some || q == Every || q == None }

type (
	// Literal is a constant. Its kind is KindBoolean, KindInt, KindString or KindEnum.
	Literal struct {
		Of   Type
		Bool bool
		Int  int64
		Text string // a string, or the name of a variant
	}

	// AuthValue is `auth().a.b`. Path starts at a field of Schema.Auth, and has no list.
	AuthValue struct{ Path }

	// ArgValue is an argument or a field within one. Path starts at one of
	// Procedure.Args, and has no list unless Streamed is set, and no field
	// that a request cannot hold.
	ArgValue struct {
		Path
		Streamed bool
	}

	// RowValue is a field of the row, or of rows that relations lead to.
	// Each field of Path but the last is a relation. Quantifiers has an entry for
	// each of those that is to-many, in their order.
	RowValue struct {
		Path
		Quantifiers []Quantifier
	}
)

// Type implements Value.
func (v *Literal) Type() Type { return v.Of }

// Fields implements Value.
func (*Literal) Fields() Path { return nil }

// Reads implements Expr.
func (e *And) Reads() Inputs { return readsOf(e.Terms) }

// Reads implements Expr.
func (e *Or) Reads() Inputs { return readsOf(e.Terms) }

// Reads implements Expr.
func (e *Compare) Reads() Inputs { return e.Left.Reads() | e.Right.Reads() }

// Reads implements Expr.
func (*Const) Reads() Inputs { return 0 }

// Reads implements Expr.
func (*SignedIn) Reads() Inputs { return 0 }

// Reads implements Expr.
func (*IsSystem) Reads() Inputs { return 0 }

// Reads implements Expr.
func (*HasRole) Reads() Inputs { return 0 }

// Reads implements Expr.
func (*InTenant) Reads() Inputs { return 0 }

// Reads implements Value.
func (*Literal) Reads() Inputs { return 0 }

// Reads implements Value.
func (*AuthValue) Reads() Inputs { return 0 }

// Reads implements Value.
func (*RowValue) Reads() Inputs { return Row }

// Reads implements Value.
func (v *ArgValue) Reads() Inputs {
	if v.Streamed {
		return Arguments | StreamArgument
	}
	return Arguments
}

func readsOf(terms []Expr) Inputs {
	var inputs Inputs
	for _, term := range terms {
		inputs |= term.Reads()
	}
	return inputs
}
