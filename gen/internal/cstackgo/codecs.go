package cstackgo

import (
	"fmt"
	"slices"

	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// recordMethods are the names that no field of a record can have.
var recordMethods = []string{"Describe", "QueryFields", "Validate", "WireCodec"}

// format is "CBOR" or "JSON", as it appears in the names of functions.
type format string

const (
	cbor format = "CBOR"
	json format = "JSON"
)

func (f format) pick(forCBOR, forJSON string) string {
	if f == cbor {
		return forCBOR
	}
	return forJSON
}

// codec names the functions that encode and decode a record or an enum.
type codec struct {
	encode map[format]string
	decode string
	// table is the variable that lists a record's keys or an enum's variants.
	table string
}

func (p *plan) nameCodec(typeName, table string) codec {
	stem := gosrc.TypeName(typeName)
	return codec{
		encode: map[format]string{
			cbor: p.names.Claim("append" + stem + "CBOR"),
			json: p.names.Claim("append" + stem + "JSON"),
		},
		decode: p.names.Claim("decode" + stem),
		table:  p.names.Claim(gosrc.Unexported(typeName) + table),
	}
}

// codecOf returns the codec of a declared type.
func (p *plan) codecOf(t model.Type) (codec, bool) {
	if r := p.nested(t); r != nil {
		return r.codec, true
	}
	c, ok := p.enumCodecs[t.Enum]
	return c, ok
}

// markRecursive finds the types that may hold themselves. Their encoders count
// their depth, so that a value with a cycle is an error and not a crash.
func (p *plan) markRecursive() {
	for _, declared := range p.schema.Types {
		start := p.recordOf[declared]
		seen := make(map[*record]bool)
		var reaches func(r *record) bool
		reaches = func(r *record) bool {
			seen[r] = true
			return slices.ContainsFunc(r.fields, func(f *field) bool {
				held := p.nested(f.Type)
				return held == start || held != nil && !seen[held] && reaches(held)
			})
		}
		start.isRecursive = reaches(start)
	}
}

func (p *plan) writeCodecs(f *gosrc.File) {
	for _, enum := range p.schema.Enums {
		p.writeEnumCodec(f, enum)
	}
	for _, r := range p.records {
		encodeCBOR, encodeJSON := r.codec.encode[cbor], r.codec.encode[json]
		if r.isRecursive {
			encodeCBOR, encodeJSON = atDepth(encodeCBOR, "0"), atDepth(encodeJSON, "0")
		}
		writeWireCodec(f, r.name, encodeCBOR, encodeJSON, r.codec.decode)
		p.writeEncoder(f, r, cbor)
		p.writeEncoder(f, r, json)
		if r.part == nil {
			p.writeDecoder(f, r)
		} else {
			p.writePartDecoder(f, r)
		}
	}
}

func writeWireCodec(f *gosrc.File, typeName, encodeCBOR, encodeJSON, decode string) {
	f.Comment("WireCodec lets package codecs do without reflection.")
	f.Line("func (*%s) WireCodec() wire.Codec {\nreturn wire.For(%s, %s, %s)\n}\n", typeName, encodeCBOR, encodeJSON, decode)
}

func (p *plan) writeEnumCodec(f *gosrc.File, enum *model.Enum) {
	name := p.typeNames[&enum.Decl]
	c := p.enumCodecs[enum]
	var variants []string
	for _, variant := range enum.Variants {
		variants = append(variants, variant.Name)
	}
	f.Line("var %s = []%s{%s}\n", c.table, name, gosrc.QuoteWrapped(variants))
	writeWireCodec(f, name, c.encode[cbor], c.encode[json], c.decode)
	f.Comment("UnmarshalText refuses text that is not one of the values.")
	f.Line("func (v *%s) UnmarshalText(text []byte) error {\nreturn glue.UnmarshalEnum(v, text, %s)\n}\n", name, c.table)
	for _, to := range []format{cbor, json} {
		f.Line("func %s(dst []byte, v *%s) ([]byte, error) {\nreturn wire.Append%sEnum(dst, *v, %s)\n}\n", c.encode[to], name, to, c.table)
	}
	f.Line("func %s(d *wire.Decoder) %s {\nreturn wire.Enum(d, %s)\n}\n", c.decode, name, c.table)
}

// variantsOf returns the code for a new []string of an enum's variants.
func (p *plan) variantsOf(enum *model.Enum) string {
	return "glue.Names(" + p.enumCodecs[enum].table + ")"
}

func (p *plan) writeDecoder(f *gosrc.File, r *record) {
	fields := r.wireFields()
	emit.KeyTable(f, r.codec.table, append(namesOf(fields), r.ignored...), r.requiredKeys())
	f.Line("func %s(d *wire.Decoder) (v %s) {", r.codec.decode, r.name)
	p.writeDecoding(f, r, r.codec.table, fields)
}

func (r *record) requiredKeys() []string {
	return namesOf(slices.DeleteFunc(r.wireFields(), func(f *field) bool { return r.isPatch || !isRequired(f.Type) }))
}

// writeDecoding writes the rest of a decoder. keys is the code for its table of keys.
func (p *plan) writeDecoding(f *gosrc.File, r *record, keys string, fields []*field) {
	switch len(fields) {
	case 0:
		f.Line("for range d.Object(%s) {\nd.Skip()\n}", keys)
	case 1:
		f.Line("for _, key := range d.Object(%s) {\nif key == %s {\n%s\n}\n}", keys, gosrc.Quote(fields[0].Name), p.decodeField(r, fields[0]))
	default:
		f.Line("for _, key := range d.Object(%s) {\nswitch key {", keys)
		for _, field := range fields {
			f.Line("case %s:\n%s", gosrc.Quote(field.Name), p.decodeField(r, field))
		}
		f.Line("}\n}")
	}
	for _, field := range r.wireFields() {
		if field.Type.List && !r.isPatch {
			f.Line("v.%[1]s = glue.OrEmpty(v.%[1]s)", field.goName)
		}
	}
	f.Line("return v\n}\n")
}

func (p *plan) decodeField(r *record, f *field) string {
	if f.Relation != nil {
		return fmt.Sprintf("v.%s = glue.Decode%s(d, isTrimmed, %s)", f.goName, f.cardinality(), p.nested(f.Type).part.decode)
	}
	if r.isPatch {
		return fmt.Sprintf("v.%s = glue.DecodeOptional(d, %s)", f.goName, p.decodeFunc(notOptional(f.Type)))
	}
	return "v." + f.goName + " = " + p.decodeCall(f.Type)
}

// decodeCall returns an expression that reads a t from d.
func (p *plan) decodeCall(t model.Type) string {
	switch {
	case isTextList(t):
		return "d.Texts()"
	case t.List:
		return "wire.List(d, " + p.decodeFunc(itemOf(t)) + ")"
	case isPointer(t):
		return "wire.Nullable(d, " + p.decodeFunc(itemOf(t)) + ")"
	case t.Kind == model.KindVector:
		return fmt.Sprintf("d.Vector(%d)", t.Dimensions)
	case builtIns[t.Kind].decodeMethod != "":
		return "d." + builtIns[t.Kind].decodeMethod + "()"
	}
	return p.decodeFunc(t) + "(d)"
}

func isTextList(t model.Type) bool { return t.List && builtIns[t.Kind].decodeMethod == "Text" }

// decodeFunc returns a function that reads a t, which is not optional.
func (p *plan) decodeFunc(t model.Type) string {
	if isTextList(t) {
		return "(*wire.Decoder).Texts"
	}
	if t.List {
		return fmt.Sprintf("func(d *wire.Decoder) %s { return %s }", p.goType(t), p.decodeCall(t))
	}
	if c, ok := p.codecOf(t); ok {
		return c.decode
	}
	switch t.Kind {
	case model.KindDecimal:
		return "wire.Decimal[decimal.Decimal]"
	case model.KindUUID:
		return "wire.UUID[uuid.UUID]"
	case model.KindBytes:
		return "glue.DecodeBytes"
	case model.KindVector:
		return fmt.Sprintf("glue.DecodeVector(%d)", t.Dimensions)
	case model.KindPageInput:
		return "glue.DecodePageInput"
	case model.KindFindMany:
		return "glue.DecodeFindMany[" + p.typeNames[&t.Model.Decl] + "]"
	default:
		return "(*wire.Decoder)." + builtIns[t.Kind].decodeMethod
	}
}
