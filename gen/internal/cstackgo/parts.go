package cstackgo

import (
	"fmt"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// writeHandOver starts the encoder of a whole row. One that holds related rows goes
// to that of a part, which is a quarter slower.
func (e encoder) writeHandOver() {
	if filled := e.record.filledRelations(); len(filled) > 0 {
		e.f.Line("if %s {\nreturn %s(dst, v, glue.Part{})\n}", gosrc.JoinWrapped(filled, " || "), e.record.part.encode[e.to])
	}
}

// filledRelations returns the code that tests each relation of v.
func (r *record) filledRelations() (tests []string) {
	for _, relation := range onWire(r.relations) {
		tests = append(tests, "v."+relation.goName+" != nil")
	}
	return tests
}

// writePart writes the encoder of a part of a model's row.
func (e encoder) writePart() {
	fields, relations := e.record.wireFields(), onWire(e.record.relations)
	e.f.Line("func %s(dst []byte, v *%s, part glue.Part) (_ []byte, err error) {", e.record.part.encode[e.to], e.record.name)
	if e.to == cbor {
		counted := append([]string{fmt.Sprint(len(fields))}, e.record.filledRelations()...)
		e.f.Line("dst = wire.AppendCBORMap(dst, part.Count(%s))", gosrc.JoinWrapped(counted, ", "))
	} else {
		e.f.Line("start := len(dst)")
	}
	separator := e.to.pick("", ",")
	for i, field := range fields {
		e.f.Line("if part.Has(%d) {", i)
		e.writeField(separator, field)
		e.f.Line("}")
	}
	for i, relation := range relations {
		encode := e.plan.nested(relation.Type).part.encode[e.to]
		e.f.Line("if part.Includes(%d, v.%s != nil) {", i, relation.goName)
		e.f.Line("dst, err = glue.Append%s%s(%s, v.%s, part.Of(%d), %s)", e.to, relation.cardinality(), e.withKey(separator, relation.Name), relation.goName, i, encode)
		e.f.Line("%s\n}", returnOnError)
	}
	e.f.Line("return %s, nil\n}\n", e.to.pick("dst", "wire.CloseJSONObject(dst, start)"))
}

// cardinality is the word for a relation in the names of glue's functions.
func (f *field) cardinality() string {
	if f.Type.List {
		return "Many"
	}
	return "One"
}

func (p *plan) writePartDecoder(f *gosrc.File, r *record) {
	fields := append(r.wireFields(), onWire(r.relations)...)
	f.Line("var %s = glue.NewRowKeys(\n%s,\n%s,\n)\n", r.codec.table, textList(namesOf(fields)), textList(r.requiredKeys()))
	f.Line("func %s(d *wire.Decoder) %s {\nreturn %s(d, false)\n}\n", r.codec.decode, r.name, r.part.decode)
	f.Line("func %s(d *wire.Decoder, isTrimmed bool) (v %s) {", r.part.decode, r.name)
	p.writeDecoding(f, r, r.codec.table+".For(isTrimmed)", fields)
}

// rowFieldsCode returns what a request can select of a row, for its table of query fields.
func (p *plan) rowFieldsCode(r *record) string {
	var row, relations gosrc.Literal
	row.Add("Fields", textList(namesOf(r.wireFields())))
	var serverOnly []string
	for _, f := range r.fields {
		if f.offWire != "" {
			serverOnly = append(serverOnly, f.Name)
		}
	}
	row.Texts("ServerOnly", serverOnly)
	for _, f := range onWire(r.relations) {
		var relation gosrc.Literal
		relation.Text("Name", f.Name)
		relation.Flag("ToMany", f.Type.List)
		relation.Add("To", p.baseType(f.Type)+"{}")
		relations = append(relations, relation.String())
	}
	if len(relations) > 0 {
		row.Add("Relations", "[]glue.Relation"+relations.Lines())
	}
	row.Add("Codec", fmt.Sprintf("&glue.PartCodec[%s]{CBOR: %s, JSON: %s, Decode: %s}", r.name, r.part.encode[cbor], r.part.encode[json], r.part.decode))
	return "&glue.RowFields" + row.Lines()
}

func namesOf(fields []*field) []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return names
}

func textList(texts []string) string { return "[]string{" + gosrc.QuoteWrapped(texts) + "}" }
