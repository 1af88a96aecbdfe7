package cstackgo

import (
	"strings"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
)

// Review says what of a schema cannot be generated, or will not be.
func Review(schema *model.Schema, options Options) diag.List {
	r := reviewer{Options: options}
	if !options.ClientOnly {
		r.leftOut(schema)
		for _, m := range schema.Models {
			r.modelPolicies(m)
		}
		for _, procedure := range schema.Procedures {
			r.procedurePolicy(procedure)
		}
	}
	if options.Store && !options.ClientOnly {
		return append(r.List, reviewStore(schema)...)
	}
	return r.List
}

type reviewer struct {
	Options
	diag.List
}

// leftOut gives one warning for each kind of thing that is left to the user.
func (r *reviewer) leftOut(schema *model.Schema) {
	said := make(map[string]bool)
	warn := func(pos diag.Pos, message string) {
		if !pos.IsZero() && !said[message] {
			said[message] = true
			r.Warnf(pos, "%s", message)
		}
	}
	for _, view := range schema.Views {
		if !r.Store {
			warn(view.Pos, "views are not generated without --store; they have no routes")
		}
	}
	for _, m := range schema.Models {
		if !r.Store {
			warn(m.Emit, "events are not generated without --store; pass that, or publish them from your own store")
			warn(m.Audit, "audit rows are not generated without --store; pass that, or write them from your own store")
			warn(m.Subscribe, "@@subscribe needs --store, which keeps the events; without it the subscription answers 404")
		}
		warn(m.Retain, "@@retain deletes nothing, as in CrateStack; remove old rows yourself")
	}
}

func (r *reviewer) modelPolicies(m *model.Model) {
	var closed []string
	for _, action := range model.Actions {
		if len(m.Policies[action].Allow) == 0 {
			closed = append(closed, action.String())
		}
		for _, rule := range m.Policies[action].Rules() {
			if r.refusesRowRules() && policy.NeedsStore(rule, action) {
				r.rowRule(rule.Pos, "store")
			}
		}
	}
	if len(closed) > 0 {
		r.Warnf(m.Pos, "%s has no @@allow rule for %s, so every caller is refused that", m.Name, strings.Join(closed, ", "))
	}
}

func (r *reviewer) procedurePolicy(procedure *model.Procedure) {
	if len(procedure.Policy.Allow) == 0 {
		r.Warnf(procedure.Pos, "%s has no @allow rule, so every caller is refused", procedure.Name)
	}
	const streamed = "this rule reads a streamed argument, which has not arrived when the rule is checked; check its items in the procedure"
	for _, rule := range procedure.Policy.Rules() {
		if rule.Expr.Reads().Has(model.StreamArgument) {
			r.Errorf(rule.Pos, streamed)
		}
	}
	for _, authorization := range procedure.Authorizations {
		switch {
		case authorization.Key.Streamed:
			r.Errorf(authorization.Pos, streamed)
		case r.refusesRowRules():
			r.rowRule(authorization.Pos, "procedure")
		}
	}
}

func (r *reviewer) refusesRowRules() bool { return !r.RowPoliciesInStore && !r.Store }

func (r *reviewer) rowRule(pos diag.Pos, enforcer string) {
	r.Errorf(pos, "this rule reads a stored row, which a handler never sees; pass --store to have it enforced, or pass --row-policies=store and enforce it in your %s", enforcer)
}
