package conjurego

import (
	"strings"

	ir "github.com/cratewire/cratewire/gen/internal/conjureir"
	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

func writeDescribe(f *gosrc.File, n *named) {
	var description gosrc.Literal
	description.Text("Doc", strings.TrimSpace(n.Docs))
	switch n.Kind {
	case ir.Alias:
		addBounds(&description, n.Target)
	case ir.Enum:
		description.Text("Type", "string")
		description.Texts("Enum", wireNames(n.Members))
	default:
		description.Add("Fields", describeMembers(n))
	}
	if len(description) > 0 {
		emit.Describe(f, n.goName, description)
	}
}

func describeMembers(n *named) string {
	var fields emit.FieldDescriptions
	if n.Kind == ir.Union {
		var tag gosrc.Literal
		tag.Text("Type", "string")
		tag.Flag("Required", true)
		tag.Text("Doc", "The name of the one other field.")
		tag.Texts("Enum", wireNames(n.Members))
		fields.Add("type", tag)
	}
	for _, m := range n.Members {
		var description gosrc.Literal
		description.Flag("Required", m.Type.IsRequired() && n.Kind == ir.Object)
		description.Flag("NotNull", m.Type.IsRequired() && n.Kind != ir.Object)
		description.Text("Doc", strings.TrimSpace(m.Docs))
		if m.Type.Kind != ir.Alias {
			addBounds(&description, m.Type)
		}
		fields.Add(m.Name, description)
	}
	return fields.Code()
}

// addBounds adds what a Go type does not say of a Conjure type.
func addBounds(description *gosrc.Literal, t *ir.Type) {
	if t.Is(ir.Optional) {
		t = t.Resolved().Item
	}
	switch {
	case t.Is(ir.SafeLong):
		description.Add("Minimum", "glue.SafeLong(0).Describe().Minimum")
		description.Add("Maximum", "glue.SafeLong(0).Describe().Maximum")
	case t.Is(ir.RID):
		description.Add("Pattern", `conjure.RID("").Describe().Pattern`)
	}
}

func wireNames(members []*ir.Member) []string {
	names := make([]string, len(members))
	for i, m := range members {
		names[i] = m.Name
	}
	return names
}
