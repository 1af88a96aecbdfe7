package policy

import (
	"fmt"
	"slices"

	"github.com/cratewire/cratewire/gen/internal/model"
)

// ForModel returns the condition under which a caller may do an action to a row.
// It is not simplified.
func ForModel(m *model.Model, action model.Action) Condition {
	return expanderFor(action).model(m, action)
}

// ForStore is [ForModel] with every term on the row [Stored], also for a new row.
func ForStore(m *model.Model, action model.Action) Condition { return expander{}.model(m, action) }

func (x expander) model(m *model.Model, action model.Action) Condition {
	admits := x.policy(m.Policies[action])
	if action == model.Create && slices.ContainsFunc(m.Fields, (*model.Field).IsFromCaller) {
		return All{SignedIn{}, admits} // As in CrateStack, even if those fields are optional.
	}
	return admits
}

// ForProcedure returns the condition under which a caller may call a procedure,
// with that of each @authorize. It is not simplified.
func ForProcedure(procedure *model.Procedure) Condition {
	admits := All{expander{}.policy(procedure.Policy)}
	for _, authorization := range procedure.Authorizations {
		admits = append(admits, ForModel(authorization.Model, authorization.Action))
	}
	return admits
}

// NeedsStore reports whether a model's rule reads something that only the store
// knows. Of a new row, that is all but its input and the defaults from the caller.
func NeedsStore(rule *model.Rule, action model.Action) bool {
	return Has[Stored](expanderFor(action).rule(rule))
}

// ClaimPresent returns the condition under which a claim is not null, for a caller
// who is signed in. It is simplified.
func ClaimPresent(claim *model.AuthValue) Condition { return Simplify(present(claim)) }

// expander turns rules into conditions.
type expander struct {
	// rowIsNew says that the request holds part of the row, as its input.
	rowIsNew bool
}

func expanderFor(action model.Action) expander { return expander{rowIsNew: action == model.Create} }

func (x expander) policy(p model.Policy) Condition {
	allowed := Any(each(p.Allow, x.rule))
	denied := Any(each(p.Deny, x.rule))
	return All{allowed, denied.Not()}
}

func (x expander) rule(rule *model.Rule) Condition { return x.expr(rule.Expr) }

func (x expander) expr(expr model.Expr) Condition {
	switch expr := expr.(type) {
	case *model.And:
		return All(each(expr.Terms, x.expr))
	case *model.Or:
		return Any(each(expr.Terms, x.expr))
	case *model.Const:
		return Const(expr.Value)
	case *model.SignedIn:
		return SignedIn{Negated: !expr.Want}
	case *model.IsSystem:
		return System{}
	case *model.HasRole:
		if expr.Fallback == nil {
			return claimIs(expr.Claim, expr.Role)
		}
		byFallback := All{present(expr.Claim).Not(), claimIs(expr.Fallback, expr.Role)}
		return Any{claimIs(expr.Claim, expr.Role), byFallback}
	case *model.InTenant:
		return claimIs(expr.Claim, expr.Tenant)
	case *model.Compare:
		if x.needsStore(expr) {
			return Stored{Compare: expr}
		}
		return compare(expr)
	}
	panic(fmt.Sprintf("policy: cannot expand a %T", expr)) // A guess could let a caller in.
}

func (x expander) needsStore(c *model.Compare) bool {
	if !c.Reads().Has(model.Row) {
		return false
	}
	family := familyOf(c.Left.Type())
	sameFamily := family != model.KindInvalid && family == familyOf(c.Right.Type())
	return !x.rowIsNew || !sameFamily || !isInRequest(c.Left) || !isInRequest(c.Right)
}

func isInRequest(value model.Value) bool {
	row, ok := value.(*model.RowValue)
	return !ok || len(row.Path) == 1 && (row.Path[0].InCreate() || row.Path[0].IsFromCaller())
}

// familyOf returns the same kind for types that can be compared without a
// database, and KindInvalid for any other.
func familyOf(t model.Type) model.Kind {
	switch {
	case t.List:
	case t.IsText():
		return model.KindString
	case t.Kind == model.KindInt, t.Kind == model.KindBoolean, t.Kind == model.KindUUID:
		return t.Kind
	}
	return model.KindInvalid
}

// claimIs never holds for a nil claim, which the auth block does not declare.
func claimIs(claim *model.AuthValue, text string) Condition {
	if claim == nil {
		return Never
	}
	literal := &model.Literal{Of: model.Type{Kind: model.KindString}, Text: text}
	return compare(&model.Compare{Left: claim, Right: literal})
}

// compare is false where either side is missing, for != too.
func compare(c *model.Compare) Condition {
	var holds Condition = Equal{Left: c.Left, Right: c.Right, Negated: c.Negated}
	literal, isLiteral := c.Right.(*model.Literal)
	switch {
	case sameValue(c.Left, c.Right):
		holds = Const(!c.Negated)
	case isLiteral && literal.Of.Kind == model.KindBoolean && !literal.Bool:
		holds = Equal{Left: c.Left, Right: &model.Literal{Of: literal.Of, Bool: true}, Negated: !c.Negated}
	}
	return All{readable(c.Left), readable(c.Right), holds}
}

// readable returns the condition under which a request has a value.
func readable(value model.Value) Condition {
	if isClaim(value) {
		return All{SignedIn{}, present(value)}
	}
	return present(value)
}

// present tests each optional field on the way to a value, outermost first.
func present(value model.Value) Condition {
	var tests All
	for i, field := range value.Fields() {
		if field.Type.Optional {
			tests = append(tests, Present{Value: prefix(value, i+1)})
		}
	}
	return tests
}

// prefix returns the value at the first fields of another's path.
func prefix(value model.Value, fields int) model.Value {
	path := value.Fields()[:fields]
	switch value := value.(type) {
	case *model.AuthValue:
		return &model.AuthValue{Path: path}
	case *model.ArgValue:
		return &model.ArgValue{Path: path, Streamed: value.Streamed}
	}
	return &model.RowValue{Path: path}
}
