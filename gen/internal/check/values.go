package check

import (
	"maps"
	"slices"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

func isAuth(step syntax.Step) bool { return step.Text == "auth" && step.Call && len(step.Args) == 0 }

// isCaller reports whether e is auth() and no more.
func isCaller(e syntax.Expr) bool {
	path, ok := e.(*syntax.Path)
	return ok && len(path.Steps) == 1 && isAuth(path.Steps[0])
}

// recordOf returns the fields that a value of type t has, or nil.
func recordOf(t model.Type) *model.Record {
	if t.Kind == model.KindModel {
		return &t.Model.Record
	}
	return t.Record
}

// value resolves a path in a rule, and returns nil after an error.
func (c *checker) value(within scope, e syntax.Expr) model.Value {
	path, ok := e.(*syntax.Path)
	switch {
	case !ok:
		c.Errorf(e.Start(), "expected a field, an argument, auth().field or a literal")
	case isAuth(path.Steps[0]):
		claim := c.authValue(path)
		if claim != nil {
			return claim
		}
	case path.Steps[0].Call:
		if call := path.Steps[0]; c.oneOf("function", call.Name, ruleFunctions...) {
			c.Errorf(call.Pos, "%s(...) is not a value; write it as a condition of its own", call.Text)
		}
	case path.Steps[0].Text == "auth" && c.rootOf(within, "auth") == nil:
		c.Errorf(e.Start(), "auth needs its brackets; write auth()")
	case within.procedure != nil:
		arg := c.argValue(within, path)
		if arg != nil {
			return arg
		}
	default:
		fields, quantifiers := c.walk(within.record, path.Steps, true)
		if fields != nil {
			return &model.RowValue{Path: fields, Quantifiers: quantifiers}
		}
	}
	return nil
}

// authValue resolves a path that starts with auth().
func (c *checker) authValue(path *syntax.Path) *model.AuthValue {
	if len(path.Steps) == 1 {
		c.Errorf(path.Start(), "expected a field after auth(), as in auth().id")
		return nil
	}
	return c.claimAt(path, path.Steps[1:])
}

func (c *checker) claimAt(e syntax.Expr, steps []syntax.Step) *model.AuthValue {
	if c.schema.Auth == nil {
		c.Errorf(e.Start(), "auth().%s needs an auth block that declares %[1]s", steps[0].Text)
		return nil
	}
	fields, _ := c.walk(c.schema.Auth, steps, false)
	if fields == nil {
		return nil
	}
	if t := fields.Type(); t.List {
		c.Errorf(e.Start(), "%s is %s, and a list cannot be compared or be a default", steps[len(steps)-1].Text, t)
		return nil
	}
	return &model.AuthValue{Path: fields}
}

// rootOf returns the field or argument at which a path that starts with name
// begins. In a procedure, name may also be a field of the argument "args".
func (c *checker) rootOf(within scope, name string) *model.Field {
	fields := c.fields[within.record]
	if args := fields["args"]; fields[name] == nil && within.procedure != nil && args != nil {
		if args.Type.Kind == model.KindInvalid || c.fields[recordOf(args.Type)][name] != nil {
			return args
		}
	}
	return fields[name]
}

func (c *checker) argValue(within scope, path *syntax.Path) *model.ArgValue {
	steps := path.Steps
	first := steps[0].Name
	switch root := c.rootOf(within, first.Text); {
	case root == nil:
		hint := ""
		if args := c.fields[within.record]["args"]; args != nil {
			hint = c.suggester.Hint(first.Text, maps.Keys(c.fields[recordOf(args.Type)]), "")
		}
		hint = c.suggester.Hint(first.Text, maps.Keys(c.fields[within.record]), hint)
		c.Errorf(first.Pos, "%s has no argument %q%s", within.record.Name, first.Text, hint)
		return nil
	case root.Name != first.Text:
		steps = slices.Insert(slices.Clone(steps), 0, syntax.Step{Name: syntax.Name{Text: root.Name, Pos: first.Pos}})
	}
	// A rule on a streamed argument means one item; the generator has the last word on it.
	streamed := within.procedure.StreamRequest
	var fields model.Path
	record := within.record
	if root := c.fields[record][steps[0].Text]; streamed && len(steps) > 1 && recordOf(root.Type) != nil {
		fields = model.Path{root}
		record = recordOf(root.Type)
		steps = steps[1:]
	}
	rest, _ := c.walk(record, steps, false)
	if rest == nil {
		return nil
	}
	for _, field := range rest {
		if field.ServerOnly || field.Relation != nil {
			c.Errorf(path.Start(), "%s is in no request, so a rule on an argument cannot read it; use @authorize", field.Name)
			return nil
		}
	}
	return &model.ArgValue{Path: append(fields, rest...), Streamed: streamed}
}

// walk follows steps from a record, and returns nil after an error. Among rows,
// it passes through a list if the next step is a quantifier.
func (c *checker) walk(record *model.Record, steps []syntax.Step, amongRows bool) (path model.Path, quantifiers []model.Quantifier) {
	for {
		step := steps[0]
		if step.Call {
			c.Errorf(step.Pos, "expected a field, found the call %s(...)", step.Text)
			return nil, nil
		}
		field := c.fieldNamed(record, step.Name)
		if field == nil {
			return nil, nil
		}
		path = append(path, field)
		steps = steps[1:]
		if len(steps) == 0 {
			return path, quantifiers
		}
		record = recordOf(field.Type)
		quantifier := model.Quantifier(steps[0].Text)
		switch {
		case record == nil, field.Type.List && !amongRows:
			c.Errorf(steps[0].Pos, "%s is %s, which has no fields", field.Name, field.Type)
			return nil, nil
		case !field.Type.List:
		case len(steps) > 1 && !steps[0].Call && quantifier.IsValid():
			quantifiers = append(quantifiers, quantifier)
			steps = steps[1:]
		default:
			c.Errorf(steps[0].Pos, "%s is a list; follow it with some, every or none, and then a field", field.Name)
			return nil, nil
		}
	}
}
