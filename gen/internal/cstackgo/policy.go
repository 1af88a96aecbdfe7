package cstackgo

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// admits returns what can be checked of a policy before the store is called.
// Terms that only the store can check are taken in the caller's favour. Rules
// have no negation, so whoever fails the result would fail the whole policy.
func (p *plan) admits(policy model.Policy, isCreate bool) condition {
	var allowed, denied []condition
	for _, rule := range policy.Allow {
		allowed = append(allowed, p.compile(rule.Expr, isCreate, always))
	}
	for _, rule := range policy.Deny {
		denied = append(denied, p.compile(rule.Expr, isCreate, never))
	}
	return allOf(anyOf(allowed...), anyOf(denied...).not())
}

func (p *plan) compile(expr model.Expr, isCreate bool, unknown condition) condition {
	each := func(exprs []model.Expr) []condition {
		terms := make([]condition, len(exprs))
		for i, term := range exprs {
			terms[i] = p.compile(term, isCreate, unknown)
		}
		return terms
	}
	switch expr := expr.(type) {
	case *model.And:
		return allOf(each(expr.Terms)...)
	case *model.Or:
		return anyOf(each(expr.Terms)...)
	case *model.Const:
		return constant(expr.Value)
	case *model.SignedIn:
		if expr.Want {
			return signedIn
		}
		return signedIn.not()
	case *model.IsSystem:
		return never // a request never comes from the server's own code
	case *model.HasRole:
		if expr.Fallback == nil {
			return p.claimIs(expr.Claim, expr.Role)
		}
		_, hasRole := p.follow("auth", expr.Claim.Path)
		return anyOf(p.claimIs(expr.Claim, expr.Role), allOf(hasRole.not(), p.claimIs(expr.Fallback, expr.Role)))
	case *model.InTenant:
		return p.claimIs(expr.Claim, expr.Tenant)
	case *model.Compare:
		if needsStore(expr, isCreate) {
			return unknown
		}
		return p.compare(expr)
	}
	panic("cstackgo: a policy has a kind of term that is not compiled") // to guess could let a caller in
}

func (p *plan) claimIs(claim *model.AuthValue, text string) condition {
	if claim == nil {
		return never
	}
	return p.compare(&model.Compare{Left: claim, Right: &model.Literal{Of: model.Type{Kind: model.KindString}, Text: text}})
}

// compare is false where either side is missing, for != too.
func (p *plan) compare(expr *model.Compare) condition {
	left, hasLeft := p.operand(expr.Left)
	right, hasRight := p.operand(expr.Right)
	_, isLiteral := expr.Right.(*model.Literal)
	if !isLiteral && expr.Left.Type().Enum != expr.Right.Type().Enum {
		left, right = "string("+left+")", "string("+right+")"
	}
	holds := equal(left, right)
	if isLiteral {
		holds.subject = left
	}
	switch right {
	case left:
		holds = always
	case "true":
		holds = condition{code: left, opposite: "!" + left}
	case "false":
		holds = condition{code: "!" + left, opposite: left}
	}
	if expr.Negated {
		holds = holds.not()
	}
	return allOf(hasLeft, hasRight, holds)
}

// operand returns the code for a value, and the condition on which it may be run.
func (p *plan) operand(value model.Value) (code string, isThere condition) {
	switch value := value.(type) {
	case *model.AuthValue:
		code, isThere = p.follow("auth", value.Path)
		return code, allOf(signedIn, isThere)
	case *model.ArgValue:
		return p.follow("in.Body", value.Path)
	case *model.RowValue:
		return p.follow("in.Body", value.Path)
	}
	switch literal := value.(*model.Literal); literal.Of.Kind {
	case model.KindBoolean:
		return strconv.FormatBool(literal.Bool), always
	case model.KindInt:
		return strconv.FormatInt(literal.Int, 10), always
	default:
		return gosrc.Quote(literal.Text), always
	}
}

func (p *plan) follow(code string, path model.Path) (string, condition) {
	isThere := always
	for _, step := range path {
		code += "." + p.fieldNames[step]
		if step.Type.Optional {
			isThere = allOf(isThere, equal(code, "nil").not())
		}
	}
	if isPointer(path.Type()) {
		code = "*" + code
	}
	return code, isThere
}

// needsStore reports whether expr reads something that only the store knows. Of
// a new row, that is all but its input and the defaults from the caller.
func needsStore(expr model.Expr, isCreate bool) bool {
	inTerm := func(term model.Expr) bool { return needsStore(term, isCreate) }
	switch expr := expr.(type) {
	case *model.And:
		return slices.ContainsFunc(expr.Terms, inTerm)
	case *model.Or:
		return slices.ContainsFunc(expr.Terms, inTerm)
	case *model.Compare:
		left, right := family(expr.Left.Type()), family(expr.Right.Type())
		if isCreate && isInInput(expr.Left) && isInInput(expr.Right) && left == right && left != model.KindInvalid {
			return false
		}
	}
	return expr.Reads().Has(model.Row)
}

func isInInput(value model.Value) bool {
	row, ok := value.(*model.RowValue)
	return !ok || len(row.Path) == 1 && (row.Path[0].InCreate() || isFromCaller(row.Path[0]))
}

// family returns the same kind for types that Go's == can compare.
func family(t model.Type) model.Kind {
	switch {
	case t.List:
	case t.Kind == model.KindString, t.Kind == model.KindCuid, t.Kind == model.KindEnum:
		return model.KindString
	case t.Kind == model.KindInt, t.Kind == model.KindBoolean, t.Kind == model.KindUUID:
		return t.Kind
	}
	return model.KindInvalid
}

// ruleLines returns a policy's rules as the code block of a comment.
func ruleLines(policy model.Policy) string {
	var lines strings.Builder
	for _, rule := range slices.Concat(policy.Allow, policy.Deny) {
		lines.WriteString("\t" + rule.Text + "\n")
	}
	return lines.String()
}
