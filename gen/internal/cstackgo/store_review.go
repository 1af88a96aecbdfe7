package cstackgo

import (
	"slices"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/tables"
)

// reviewStore says what of a schema the generated store could not keep or enforce.
func reviewStore(schema *model.Schema) diag.List {
	found := tables.Review(schema)
	seen := make(map[*model.Rule]bool)
	for _, m := range schema.Models {
		for _, p := range m.Policies {
			for _, rule := range p.Rules() {
				if !seen[rule] {
					reviewRule(&found, rule, slices.Contains(p.Deny, rule))
				}
				seen[rule] = true
			}
		}
	}
	for _, v := range schema.Views {
		reviewView(&found, v)
	}
	for _, procedure := range schema.Procedures {
		for _, rule := range procedure.Policy.Deny {
			reviewRule(&found, rule, true)
		}
	}
	return found
}

func reviewRule(found *diag.List, rule *model.Rule, denies bool) {
	const undeclared = "this deny rule could never refuse anyone by %s, which reads the caller's %s; declare that in the auth block, as text"
	for _, leaf := range leavesOf(rule.Expr) {
		switch leaf := leaf.(type) {
		case *model.HasRole:
			if denies && leaf.Claim == nil {
				found.Errorf(rule.Pos, undeclared, "hasRole", "role")
			}
		case *model.InTenant:
			if denies && leaf.Claim == nil {
				found.Errorf(rule.Pos, undeclared, "inTenant", "tenant.id")
			}
		case *model.Compare:
			if leaf.Left.Type().Kind == model.KindJSON || leaf.Right.Type().Kind == model.KindJSON {
				found.Errorf(rule.Pos, "the store cannot compare a Json value, which the two databases would do differently; keep that value in a field of its own")
			}
		}
	}
}

func leavesOf(expr model.Expr) []model.Expr {
	var terms, leaves []model.Expr
	switch expr := expr.(type) {
	case *model.And:
		terms = expr.Terms
	case *model.Or:
		terms = expr.Terms
	default:
		return []model.Expr{expr}
	}
	for _, term := range terms {
		leaves = append(leaves, leavesOf(term)...)
	}
	return leaves
}
