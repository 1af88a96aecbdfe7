package check

import (
	"strings"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

var ruleActions = map[string][]model.Action{
	"all":    model.Actions[:],
	"read":   {model.List, model.Detail},
	"list":   {model.List},
	"detail": {model.Detail},
	"create": {model.Create},
	"update": {model.Update},
	"delete": {model.Delete},
}

var ruleFunctions = []string{"auth", "hasRole", "inTenant", "isSystem"}

// scope is what the names in a rule refer to.
type scope struct {
	record    *model.Record    // the row's fields, or the procedure's arguments
	procedure *model.Procedure // nil in a model or a view
}

func (c *checker) modelRule(m *model.Model, a *syntax.Attribute) {
	args, _, ok := c.arguments(a, 2)
	if !ok {
		return
	}
	rule := c.rule(scope{record: &m.Record}, a, args[1])
	if name, _ := label(args[0]); strings.Contains(name.Text, ",") {
		c.Errorf(name.Pos, "a rule has one action, not %q; write one %s for each", name.Text, a.Name.Text)
		return
	}
	name, _ := c.choice(args[0], "action", "read", "list", "detail", "create", "update", "delete", "all")
	for _, action := range ruleActions[name] {
		addRule(&m.Policies[action], a, rule)
	}
}

func (c *checker) viewRule(view *model.View, a *syntax.Attribute) {
	if args, _, ok := c.arguments(a, 2); ok {
		if name, _ := label(args[0]); name.Text != "read" {
			c.Errorf(args[0].Start(), `a view is read-only, so its rules take only "read"`)
		}
		rule := c.rule(scope{record: &view.Record}, a, args[1])
		for _, action := range ruleActions["read"] {
			addRule(&view.Policies[action], a, rule)
		}
	}
}

func addRule(policy *model.Policy, a *syntax.Attribute, rule *model.Rule) {
	if strings.HasSuffix(a.Name.Text, "deny") {
		policy.Deny = append(policy.Deny, rule)
	} else {
		policy.Allow = append(policy.Allow, rule)
	}
}

func (c *checker) rule(within scope, a *syntax.Attribute, e syntax.Expr) *model.Rule {
	return &model.Rule{Expr: c.condition(within, e), Text: a.Text, Pos: a.Name.Pos}
}

// condition returns nil after an error.
func (c *checker) condition(within scope, e syntax.Expr) model.Expr {
	switch e := e.(type) {
	case nil:
		return nil
	case *syntax.Path:
		return c.term(within, e)
	case *syntax.Operation:
		if e.Operator == "==" || e.Operator == "!=" {
			return c.comparison(within, e)
		}
		terms := make([]model.Expr, len(e.Operands))
		for i, operand := range e.Operands {
			terms[i] = c.condition(within, operand)
		}
		if e.Operator == "&&" {
			return &model.And{Terms: terms}
		}
		return &model.Or{Terms: terms}
	}
	c.Errorf(e.Start(), "expected a condition, such as auth() != null")
	return nil
}

// term reads a condition with no operator: a constant, a function or a Boolean.
func (c *checker) term(within scope, path *syntax.Path) model.Expr {
	if word, _ := syntax.Word(path); word == "true" || word == "false" {
		return &model.Const{Value: word == "true"}
	}
	if isCaller(path) {
		c.Errorf(path.Start(), "auth() alone is not a condition; write auth() != null")
		return nil
	}
	steps := path.Steps
	if len(steps) == 2 && isAuth(steps[0]) && steps[1].Text == "isSystem" && steps[1].Call {
		steps = steps[1:]
	}
	if len(steps) == 1 && steps[0].Call {
		return c.function(steps[0])
	}
	value := c.value(within, path)
	if value == nil {
		return nil
	}
	if t := value.Type(); t.Kind != model.KindBoolean || t.List || t.Optional && value.Reads() != 0 {
		c.Errorf(path.Start(), "a field alone must be a required Boolean, and %s is %s", steps[len(steps)-1].Text, t)
		return nil
	}
	return &model.Compare{Left: value, Right: &model.Literal{Of: model.Type{Kind: model.KindBoolean}, Bool: true}}
}

func (c *checker) function(call syntax.Step) model.Expr {
	if !c.oneOf("function", call.Name, ruleFunctions...) {
		return nil
	}
	if call.Text == "isSystem" || call.Text == "auth" {
		if len(call.Args) > 0 {
			c.Errorf(call.Pos, "%s() takes no argument", call.Text)
		}
		return &model.IsSystem{}
	}
	if len(call.Args) != 1 {
		c.Errorf(call.Pos, `%s takes one string, as in %[1]s("name")`, call.Text)
		return nil
	}
	text, _ := c.text(call.Args[0])
	if call.Text == "inTenant" {
		return &model.InTenant{Tenant: text, Claim: c.textClaims(call, "tenant.id")[0]}
	}
	claims := c.textClaims(call, "role", "actor.role")
	return &model.HasRole{Role: text, Claim: claims[0], Fallback: claims[1]}
}

// textClaims returns those of the auth block's paths that hold text, and then
// nil for each of the others.
func (c *checker) textClaims(call syntax.Step, paths ...string) []*model.AuthValue {
	claims := make([]*model.AuthValue, 0, len(paths))
	for _, dotted := range paths {
		var path model.Path
		names := strings.Split(dotted, ".")
		record := c.schema.Auth
		for _, name := range names {
			if field := c.fields[record][name]; field != nil && !field.Type.List {
				path = append(path, field)
				record = recordOf(field.Type)
			}
		}
		if len(path) == len(names) && path.Type().IsText() {
			claims = append(claims, &model.AuthValue{Path: path})
		}
	}
	if len(claims) == 0 {
		c.Warnf(call.Pos, "%s is never true, because the auth block has no String at %s", call.Text, either(paths))
	}
	return claims[:len(paths)]
}
