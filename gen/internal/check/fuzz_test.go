package check_test

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/cratewire/cratewire/gen/internal/check"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// FuzzSource holds the checker to its contract: every diagnostic points into the
// text, and a model, if there is one, has no holes for the generator to fall into.
func FuzzSource(f *testing.F) {
	for _, diagnostic := range slices.Concat(syntaxErrors, declarationErrors, modelErrors, ruleErrors, warnings) {
		f.Add(strings.Replace(diagnostic.schema, "»", "", 1))
	}
	f.Add(inRule("auth() == owner || fans.some.name == auth().role && kind != draft || hasRole('a')"))
	f.Add(onProcedure("@allow(postId == auth().id) @authorize(User, update, args.postId)"))
	f.Fuzz(func(t *testing.T, text string) {
		schema, diagnostics := check.Source(text)
		if (schema == nil) != diagnostics.HasErrors() {
			t.Fatalf("model %v with the diagnostics %v", schema, diagnostics)
		}
		lines := strings.Split(text, "\n")
		for _, diagnostic := range diagnostics {
			line := diagnostic.Pos.Line
			column := diagnostic.Pos.Column
			if line < 1 || line > len(lines) || column < 1 || column > utf8.RuneCountInString(lines[line-1])+1 {
				t.Fatalf("%v is outside the text", diagnostic)
			}
		}
		if schema != nil {
			verifySchema(t, schema)
		}
	})
}

func verifySchema(t *testing.T, schema *model.Schema) {
	var (
		fields   []*model.Field
		policies []model.Policy
	)
	for _, record := range slices.Concat(schema.Types, schema.Mixins) {
		fields = append(fields, record.Fields...)
	}
	for _, m := range schema.Models {
		fields = append(fields, m.Fields...)
		policies = append(policies, m.Policies[:]...)
		if m.ID == nil || slices.ContainsFunc(m.Fields, func(f *model.Field) bool { return (f.Type.Kind == model.KindModel) != (f.Relation != nil) }) {
			t.Fatalf("%s lacks a key or a relation", m.Name)
		}
	}
	for _, p := range schema.Procedures {
		fields = append(append(fields, p.Args...), &model.Field{Type: p.Result})
		policies = append(policies, p.Policy)
	}
	for _, field := range fields {
		if field.Type.Kind == model.KindInvalid || !utf8.ValidString(field.Type.String()+field.Doc) {
			t.Fatalf("field %+v", field)
		}
	}
	for _, policy := range policies {
		for _, rule := range slices.Concat(policy.Allow, policy.Deny) {
			rule.Expr.Reads() // It visits every node, and panics on a missing one.
			if strings.Contains(rule.Text, "\n") || !utf8.ValidString(rule.Text) {
				t.Fatalf("rule %q", rule.Text)
			}
		}
	}
}
