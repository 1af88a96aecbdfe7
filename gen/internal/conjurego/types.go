package conjurego

import (
	"cmp"
	"fmt"
	"strings"

	ir "github.com/cratewire/cratewire/gen/internal/conjureir"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// unknownVariant is the field of a union that holds a variant which the IR lacks.
const unknownVariant = "Unknown"

func (p *plan) writeTypes(f *gosrc.File) {
	for _, n := range p.types {
		summary := fmt.Sprintf("%s is the Conjure %s %s.", n.goName, n.Kind, n.Name)
		switch n.Kind {
		case ir.Alias:
			f.Comment(summary, n.Docs)
			if isNewType(n.Target) {
				f.Line("type %s %s\n", n.goName, p.goType(n.Target))
			} else {
				f.Line("type %s = %s\n", n.goName, p.goType(n.Target))
			}
		case ir.Enum:
			f.Comment(summary+" It may also hold a value that was added later.", n.Docs)
			writeEnum(f, n)
		case ir.Object:
			f.Comment(summary, n.Docs)
			p.writeStruct(f, n)
		default:
			f.Comment(summary+" Exactly one of its fields is set.", n.Docs)
			p.writeStruct(f, n)
		}
	}
}

func writeEnum(f *gosrc.File, n *named) {
	f.Line("type %s string\n", n.goName)
	known := "return false"
	if len(n.Members) > 0 {
		f.Line("// The values of [%s].\nconst (", n.goName)
		for i, value := range n.Members {
			f.Comment(value.Docs, deprecation(value.Deprecated))
			f.Line("%s %s = %s", n.memberNames[i], n.goName, gosrc.Quote(value.Name))
		}
		f.Line(")\n")
		known = "switch v {\ncase " + strings.Join(n.memberNames, ", ") + ":\nreturn true\n}\n" + known
	}
	f.Comment("IsKnown reports whether the IR lists v.")
	f.Line("func (v %s) IsKnown() bool {\n%s\n}\n", n.goName, known)
}

func (p *plan) writeStruct(f *gosrc.File, n *named) {
	if len(n.Members) == 0 && n.Kind == ir.Object {
		f.Line("type %s struct{}\n", n.goName)
		return
	}
	f.Line("type %s struct {", n.goName)
	for i, m := range n.Members {
		goType, tag := p.goType(m.Type), m.Name
		if n.Kind == ir.Union {
			goType = "*" + goType
		}
		if n.Kind == ir.Union || m.Type.Is(ir.Optional) {
			tag += ",omitzero"
		}
		f.Comment(m.Docs, deprecation(m.Deprecated))
		f.Line("%s %s %s", n.memberNames[i], goType, gosrc.Tag("json", tag))
	}
	if n.Kind == ir.Union {
		f.Comment(unknownVariant + " holds a variant that was added later.")
		f.Line("%s *conjure.UnknownVariant %s", unknownVariant, gosrc.Tag("json", "-"))
	}
	f.Line("}\n")
}

func deprecation(reason *string) string {
	if reason == nil {
		return ""
	}
	return "Deprecated: " + cmp.Or(strings.TrimSpace(*reason), "the API may drop it.")
}

func (p *plan) writeErrors(f *gosrc.File) {
	for _, e := range p.errors {
		n := e.parameters
		f.Comment(fmt.Sprintf("%s is the Conjure error %s, whose code is %s. A service returns a pointer to it, and a client finds one with errors.As.",
			n.goName, e.WireName(), e.Code), e.Docs)
		p.writeStruct(f, n)
		f.Comment("Error returns the error's name and its safe parameters.")
		f.Line("func (e *%s) Error() string { return e.ConjureError().Summary() }\n", n.goName)
		arguments := []string{"conjure.Code" + gosrc.Exported(e.Code), gosrc.Quote(e.WireName()), "*e", n.encode}
		for _, parameter := range e.Safe {
			arguments = append(arguments, gosrc.Quote(parameter.Name))
		}
		f.Comment("ConjureError is for the server that sends the error.")
		f.Line("func (e *%s) ConjureError() *glue.ServerError {\nreturn glue.Declare(%s)\n}\n", n.goName, strings.Join(arguments, ", "))
	}
}
