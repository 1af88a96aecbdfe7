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
	var constants []gosrc.Constant
	for i, value := range n.Members {
		constants = append(constants, gosrc.Constant{Name: n.memberNames[i], Value: value.Name, Doc: memberDoc(value)})
	}
	f.Enum(n.goName, "The values of ["+n.goName+"].", constants)
	known := "return false"
	if len(n.Members) > 0 {
		known = "switch v {\ncase " + strings.Join(n.memberNames, ", ") + ":\nreturn true\n}\n" + known
	}
	f.Comment("IsKnown reports whether the IR lists v.")
	f.Line("func (v %s) IsKnown() bool {\n%s\n}\n", n.goName, known)
}

func (p *plan) writeStruct(f *gosrc.File, n *named) {
	var fields []gosrc.Field
	for i, m := range n.Members {
		goType := p.goType(m.Type)
		tag := m.Name
		if n.Kind == ir.Union {
			goType = "*" + goType
		}
		if n.Kind == ir.Union || m.Type.Is(ir.Optional) {
			tag += ",omitzero"
		}
		fields = append(fields, gosrc.Field{Name: n.memberNames[i], Type: goType, Tag: gosrc.Tag("json", tag), Doc: memberDoc(m)})
	}
	if n.Kind == ir.Union {
		fields = append(fields, gosrc.Field{
			Name: unknownVariant,
			Type: "*conjure.UnknownVariant",
			Tag:  gosrc.Tag("json", "-"),
			Doc:  []string{unknownVariant + " holds a variant that was added later."},
		})
	}
	f.Struct(n.goName, fields)
}

func memberDoc(m *ir.Member) []string { return []string{m.Docs, deprecation(m.Deprecated)} }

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
