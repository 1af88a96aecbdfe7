package conjurego

import (
	"strings"

	ir "github.com/cratewire/cratewire/gen/internal/conjureir"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// description is the fields of a codecs.Description literal.
type description []string

func (d *description) text(field, value string) {
	if value != "" {
		*d = append(*d, field+": "+gosrc.Quote(strings.TrimSpace(value)))
	}
}

func (d *description) list(field string, values []string) {
	if len(values) > 0 {
		*d = append(*d, field+": []string{"+gosrc.QuoteAll(values)+"}")
	}
}

// bounds adds what a Go type does not say of a Conjure type.
func (d *description) bounds(t *ir.Type) {
	if t.Is(ir.Optional) {
		t = t.Resolved().Item
	}
	switch {
	case t.Is(ir.SafeLong):
		*d = append(*d, "Minimum: glue.SafeLong(0).Describe().Minimum", "Maximum: glue.SafeLong(0).Describe().Maximum")
	case t.Is(ir.RID):
		*d = append(*d, `Pattern: conjure.RID("").Describe().Pattern`)
	}
}

func (d description) String() string { return "{" + strings.Join(d, ", ") + "}" }

func writeDescribe(f *gosrc.File, n *named) {
	var d description
	d.text("Doc", n.Docs)
	switch n.Kind {
	case ir.Alias:
		d.bounds(n.Target)
	case ir.Enum:
		d.text("Type", "string")
		d.list("Enum", wireNames(n.Members))
	default:
		d = append(d, "Fields: map[string]codecs.Description{\n"+describeMembers(n)+"}")
	}
	if len(d) > 0 {
		f.Comment("Describe documents the type in OpenAPI.")
		f.Line("func (%s) Describe() codecs.Description {\nreturn codecs.Description%s\n}\n", n.goName, d)
	}
}

func describeMembers(n *named) string {
	var lines strings.Builder
	add := func(name string, d description) { lines.WriteString(gosrc.Quote(name) + ": " + d.String() + ",\n") }
	if n.Kind == ir.Union {
		tag := description{`Type: "string"`, "Required: true"}
		tag.text("Doc", "The name of the one other field.")
		tag.list("Enum", wireNames(n.Members))
		add("type", tag)
	}
	for _, m := range n.Members {
		var d description
		if n.Kind == ir.Object && m.Type.IsRequired() {
			d = append(d, "Required: true")
		} else if m.Type.IsRequired() {
			d = append(d, "NotNull: true")
		}
		if d.text("Doc", m.Docs); m.Type.Kind != ir.Alias {
			d.bounds(m.Type)
		}
		if len(d) > 0 {
			add(m.Name, d)
		}
	}
	return lines.String()
}

func wireNames(members []*ir.Member) []string {
	names := make([]string, len(members))
	for i, m := range members {
		names[i] = m.Name
	}
	return names
}
