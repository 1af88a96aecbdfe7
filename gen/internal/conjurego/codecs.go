package conjurego

import (
	ir "github.com/cratewire/cratewire/gen/internal/conjureir"
	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// writeCodecs comes last, since the other files ask for the codecs of containers.
func (p *plan) writeCodecs(f *gosrc.File) {
	f.Line("const _ = glue.SupportsVersion1\n")
	for _, n := range p.types {
		p.writeCodec(f, n)
		p.writeMethods(f, n)
	}
	for _, e := range p.errors {
		p.writeCodec(f, e.parameters)
	}
	if len(p.services) > 0 {
		f.Line("var %s = glue.Errors{", p.errorTable)
		for _, e := range p.errors {
			f.Line("%s: func(d *glue.Decoder) error { return new(%s(d)) },", gosrc.Quote(e.WireName()), e.parameters.decode)
		}
		f.Line("}\n")
	}
	for i := 0; i < len(p.containers); i++ { //nolint:intrange // Writing one may ask for another.
		c := p.containers[i]
		writeFunctions(f, c.codec, p.goType(c.Type), p.encoding(c.Type, "e", "v"), p.decoding(c.Type))
	}
}

func writeFunctions(f *gosrc.File, c codec, goType, encoding, decoding string) {
	f.Line("func %s(e *glue.Encoder, v %s) { %s }\n", c.encode, goType, encoding)
	f.Line("func %s(d *glue.Decoder) %s { return %s }\n", c.decode, goType, decoding)
}

func (p *plan) writeCodec(f *gosrc.File, n *named) {
	switch {
	case n.Kind == ir.Object:
		p.writeObjectEncoder(f, n)
		p.writeObjectDecoder(f, n)
	case n.Kind == ir.Union:
		p.writeUnionCodec(f, n)
	case n.Kind == ir.Enum:
		writeFunctions(f, n.codec, n.goName, "e.Enum(string(v))", n.goName+"(d.Enum())")
	case isNewType(n.Target) && n.Target.Item == nil:
		writeFunctions(f, n.codec, n.goName, p.encoding(n.Target, "e", p.goType(n.Target)+"(v)"), n.goName+"("+p.decoding(n.Target)+")")
	default:
		writeFunctions(f, n.codec, n.goName, p.encoding(n.Target, "e", "v"), p.decoding(n.Target))
	}
}

func (p *plan) writeObjectEncoder(f *gosrc.File, n *named) {
	f.Line("func %s(e *glue.Encoder, v %s) {\no := e.Object()", n.encode, n.goName)
	for i, m := range n.Members {
		value := "v." + n.memberNames[i]
		statement := p.encoding(m.Type, "o.Key("+gosrc.Quote(m.Name)+")", value)
		if m.Type.Is(ir.Optional) {
			statement = "if " + value + " != nil {\n" + statement + "\n}"
		}
		f.Line("%s", statement)
	}
	f.Line("o.Close()\n}\n")
}

func (p *plan) writeObjectDecoder(f *gosrc.File, n *named) {
	var keys, required []string
	var empties gosrc.Literal
	for i, m := range n.Members {
		keys = append(keys, m.Name)
		if m.Type.IsRequired() {
			required = append(required, m.Name)
		} else if m.Type.IsCollection() {
			empties.Add(n.memberNames[i], p.goType(m.Type)+"{}")
		}
	}
	emit.KeyTable(f, n.fieldTable, keys, required)
	f.Line("func %s(d *glue.Decoder) %s {\nv := %[2]s%s", n.decode, n.goName, empties)
	if len(n.Members) == 0 {
		f.Line("for range d.Object(%s) {\n}\nreturn v\n}\n", n.fieldTable)
		return
	}
	f.Line("for _, name := range d.Object(%s) {\nswitch name {", n.fieldTable)
	for i, m := range n.Members {
		f.Line("case %s:\nv.%s = %s", gosrc.Quote(m.Name), n.memberNames[i], p.decoding(m.Type))
	}
	f.Line("}\n}\nreturn v\n}\n")
}

func (p *plan) writeUnionCodec(f *gosrc.File, n *named) {
	f.Line("func %s(e *glue.Encoder, v %s) {\nu := e.Union()", n.encode, n.goName)
	for i, m := range n.Members {
		f.Line("glue.EncodeVariant(&u, %s, v.%s, %s)", gosrc.Quote(m.Name), n.memberNames[i], p.codecOf(m.Type).encode)
	}
	f.Line("u.Close(v.%s)\n}\n", unknownVariant)
	f.Line("func %s(d *glue.Decoder) (v %s) {\nd.Union(func(name string) {\nswitch name {", n.decode, n.goName)
	for i, m := range n.Members {
		f.Line("case %s:\nv.%s = new(%s)", gosrc.Quote(m.Name), n.memberNames[i], p.decoding(m.Type))
	}
	f.Line("default:\nv.%s = d.UnknownVariant(name)\n}\n})\nreturn v\n}\n", unknownVariant)
}

// writeMethods lets encoding/json, and so routes of other protocols, handle a type.
func (p *plan) writeMethods(f *gosrc.File, n *named) {
	switch {
	case n.Kind == ir.Alias && !isNewType(n.Target):
		return
	case n.Kind == ir.Enum:
		f.Comment("MarshalText refuses a value that no enum could have.")
		f.Line("func (v %s) MarshalText() ([]byte, error) { return glue.MarshalEnum(v) }\n", n.goName)
		f.Comment("UnmarshalText takes any value that an enum could have.")
		f.Line("func (v *%s) UnmarshalText(text []byte) error { return glue.UnmarshalEnum(text, v) }\n", n.goName)
	case n.Kind != ir.Alias || n.Target.IsCollection() || n.Target.Is(ir.Double):
		f.Comment("WireCodec is for package codecs.")
		f.Line("func (*%s) WireCodec() wire.Codec { return glue.Codec(%s, %s) }\n", n.goName, n.encode, n.decode)
		f.Comment("MarshalJSON writes Conjure's JSON.")
		f.Line("func (v %s) MarshalJSON() ([]byte, error) { return glue.MarshalJSON(v, %s) }\n", n.goName, n.encode)
		f.Comment("UnmarshalJSON reads Conjure's JSON, passing over unknown fields.")
		f.Line("func (v *%s) UnmarshalJSON(data []byte) error { return glue.UnmarshalJSON(data, v, %s) }\n", n.goName, n.decode)
	}
	writeDescribe(f, n)
}
