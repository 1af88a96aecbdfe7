package policy_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen/internal/check"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
)

func modelWith(t *testing.T, rules string) *model.Model {
	t.Helper()
	schema, diagnostics := check.Source(`
auth Caller {
  id Int
  role String?
  admin Boolean
}
model Post {
  id Int @id
  ownerId Int
  views Int @default(0)
  ` + rules + `
}`)
	if schema == nil {
		t.Fatal(diagnostics)
	}
	return schema.Models[0]
}

func show(c policy.Condition) string {
	join := func(name string, terms []policy.Condition) string {
		var parts []string
		for _, term := range terms {
			parts = append(parts, show(term))
		}
		return name + "(" + strings.Join(parts, ", ") + ")"
	}
	not := map[bool]string{true: "not "}
	switch c := c.(type) {
	case policy.All:
		return join("all", c)
	case policy.Any:
		return join("any", c)
	case policy.SignedIn:
		return not[c.Negated] + "signedIn"
	case policy.System:
		return not[c.Negated] + "system"
	case policy.Present:
		return not[c.Negated] + "has " + showValue(c.Value)
	case policy.Equal:
		return not[c.Negated] + showValue(c.Left) + "=" + showValue(c.Right)
	case policy.Stored:
		return not[c.Negated] + "stored " + showValue(c.Compare.Left)
	}
	return fmt.Sprint(c)
}

func showValue(value model.Value) string {
	switch value := value.(type) {
	case *model.AuthValue:
		return "auth." + value.Path[0].Name
	case *model.RowValue:
		return value.Path[0].Name
	}
	literal := value.(*model.Literal)
	return fmt.Sprint(map[model.Kind]any{
		model.KindBoolean: literal.Bool,
		model.KindInt:     literal.Int,
		model.KindString:  literal.Text,
	}[literal.Of.Kind])
}

func TestConditions(t *testing.T) {
	for _, test := range []struct {
		name        string
		action      model.Action
		allow, deny string
		// whole is the simplified condition, and beforeStore is that too unless it is set.
		whole, beforeStore string
	}{
		{name: "constants", allow: "false || true", whole: "true"},
		{name: "a deny rule wins", allow: "auth().admin", deny: "auth() != null", whole: "false"},
		{name: "an optional claim is tested first", allow: "hasRole('a')", whole: "all(signedIn, has auth.role, auth.role=a)"},
		{name: "false is not true", allow: "auth().admin == false", whole: "all(signedIn, not auth.admin=true)"},
		{name: "nothing equals two literals", allow: "auth().id == 1 && auth().id == 2", whole: "false"},
		{name: "the system", allow: "auth().isSystem()", whole: "system", beforeStore: "false"},
		{
			name: "a stored row", allow: "auth().admin && ownerId == auth().id", deny: "views == 0",
			whole:       "all(signedIn, auth.admin=true, stored ownerId, not stored views)",
			beforeStore: "all(signedIn, auth.admin=true)",
		},
		{
			name: "a new row's input is in the request", action: model.Create, allow: "ownerId == auth().id && views == 0",
			whole:       "all(signedIn, ownerId=auth.id, stored views)",
			beforeStore: "all(signedIn, ownerId=auth.id)",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			rules := `@@allow("all", ` + test.allow + ")"
			if test.deny != "" {
				rules += "\n" + `@@deny("all", ` + test.deny + ")"
			}
			condition := policy.ForModel(modelWith(t, rules), test.action)
			if got := show(policy.Simplify(condition)); got != test.whole {
				t.Errorf("simplified: got %s, want %s", got, test.whole)
			}
			want := test.beforeStore
			if want == "" {
				want = test.whole
			}
			if got := show(policy.BeforeStore(condition)); got != want {
				t.Errorf("before the store: got %s, want %s", got, want)
			}
		})
	}
}

// A null column makes both a comparison and its opposite unknown.
func TestStoredTermsDoNotCancelOut(t *testing.T) {
	stored := policy.Simplify(policy.ForModel(modelWith(t, `@@allow("all", views == 0)`), model.List))
	got := show(policy.Simplify(policy.Any{stored, stored.Not()}))
	if want := "any(stored views, not stored views)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
