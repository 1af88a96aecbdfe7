package cstackgo

import (
	"cmp"
	"fmt"
	"go/token"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// writeTypes writes what a user reads first: the types, without their methods.
func (p *plan) writeTypes(f *gosrc.File) {
	for _, enum := range p.schema.Enums {
		p.writeEnum(f, enum)
	}
	for _, declared := range p.plainRecords() {
		p.writeStruct(f, p.recordOf[declared])
	}
	for _, res := range p.resources {
		for _, r := range []*record{res.row, res.create, res.update} {
			p.writeStruct(f, r)
		}
		p.writeQuery(f, res)
	}
}

func (p *plan) writeEnum(f *gosrc.File, enum *model.Enum) {
	name := p.typeNames[&enum.Decl]
	f.Comment(enum.Doc)
	f.Line("type %s string\n", name)
	f.Comment(fmt.Sprintf("The values of [%s]. No other can be sent or read.", name))
	f.Line("const (")
	for _, variant := range enum.Variants {
		constant := name + gosrc.Exported(variant.Name)
		f.Comment(variant.Doc)
		f.Line("%s %s = %s", p.names.Claim(constant, constant+"Value"), name, gosrc.Quote(variant.Name))
	}
	f.Line(")\n")
}

func (p *plan) writeStruct(f *gosrc.File, r *record) {
	if token.IsExported(r.name) {
		f.Comment(r.summary, r.doc)
	}
	if len(r.fields) == 0 {
		f.Line("type %s struct{}\n", r.name)
		return
	}
	f.Line("type %s struct {", r.name)
	for _, field := range r.fields {
		tag := field.Name
		switch {
		case field.offWire != "":
			tag = "-"
		case r.isPatch:
			tag += ",omitzero"
		}
		f.Comment(strings.TrimSpace(field.Doc + "\n" + field.offWire))
		f.Line("%s %s %s", field.goName, p.fieldType(r, field), gosrc.Tag("json", tag))
	}
	f.Line("}\n")
}

func (p *plan) writeQuery(f *gosrc.File, res *resource) {
	f.Comment(fmt.Sprintf("%s says which rows of [%s] a list request wants.", res.query, res.row.name))
	f.Line("type %s = cstack.Query[%s]\n", res.query, res.row.name)
	f.Comment(fmt.Sprintf("The fields that a [%s] can filter and sort by.", res.query))
	f.Line("const (")
	for _, field := range queryFields(res) {
		f.Line("%s cstack.Field[%s, %s] = %s",
			p.names.Claim(res.row.name+"Field"+field.goName), res.row.name, p.baseType(field.Type), gosrc.Quote(field.Name))
	}
	f.Line(")\n")
}

// queryFields leaves out what no operator suits.
func queryFields(res *resource) []*field {
	var fields []*field
	for _, f := range res.row.wireFields() {
		isOpaque := f.Type.Kind == model.KindBytes || f.Type.Kind == model.KindJSON || f.Type.Kind == model.KindVector
		if !f.Type.List && (f.Type.Optional || !isOpaque) {
			fields = append(fields, f)
		}
	}
	return fields
}

func (p *plan) writeQueryFields(f *gosrc.File, res *resource) {
	table := p.names.Claim(gosrc.Unexported(res.row.name) + "QueryFields")
	f.Comment("QueryFields implements [cstack.Model].")
	f.Line("func (%s) QueryFields() *glue.QueryFields { return &%s }\n", res.row.name, table)
	f.Line("var %s = glue.QueryFields{Model: %s, Key: %s, Fields: []glue.Field{", table, gosrc.Quote(res.Name), gosrc.Quote(res.ID.Name))
	for _, field := range queryFields(res) {
		entry := keyed{"Name: " + gosrc.Quote(field.Name), "Kind: " + gosrc.Quote(field.Type.Kind.String())}
		entry.flag("Optional", field.Type.Optional)
		if field.Type.Kind == model.KindEnum {
			entry = append(entry, "Variants: "+p.variantsOf(field.Type.Enum))
		}
		f.Line("%s,", entry)
	}
	f.Line("}}\n")
}

// writeDescribe writes what OpenAPI cannot learn from a record's Go shape.
func (p *plan) writeDescribe(f *gosrc.File, r *record) {
	var description keyed
	description.text("Doc", r.doc)
	var fields strings.Builder
	for _, field := range r.wireFields() {
		if entry := describeField(r, field); len(entry) > 0 {
			fmt.Fprintf(&fields, "%s: %s,\n", gosrc.Quote(field.Name), entry)
		}
	}
	if fields.Len() > 0 {
		description = append(description, "Fields: map[string]codecs.Description{\n"+fields.String()+"}")
	}
	writeDescription(f, r.name, description)
}

func writeDescription(f *gosrc.File, typeName string, description keyed) {
	f.Comment("Describe implements [codecs.Describer].")
	f.Line("func (%s) Describe() codecs.Description {\nreturn codecs.Description%s\n}\n", typeName, description)
}

func describeField(r *record, f *field) keyed {
	var (
		entry            keyed
		format, pattern  string
		length, interval model.Validator
	)
	if !f.Type.List {
		format = builtIns[f.Type.Kind].format
	}
	// A description has room for one of each kind; the last is as true as any.
	for _, validator := range f.Validators {
		switch validator.Kind {
		case model.Length:
			length.Min, length.Max = cmp.Or(validator.Min, length.Min), cmp.Or(validator.Max, length.Max)
		case model.Range:
			interval.Min, interval.Max = cmp.Or(validator.Min, interval.Min), cmp.Or(validator.Max, interval.Max)
		case model.Regex:
			pattern = validator.Pattern
		case model.ISO4217:
			pattern = "^[A-Z]{3}$"
		case model.Email:
			format = "email"
		case model.URI:
			format = "uri"
		}
	}
	entry.text("Doc", f.Doc)
	entry.flag("Required", !r.isPatch && isRequired(f.Type))
	entry.flag("NotNull", r.refusesNull(f))
	entry.text("Format", format)
	entry.text("Pattern", pattern)
	entry.bound("MinLength", length.Min)
	entry.bound("MaxLength", length.Max)
	entry.bound("Minimum", interval.Min)
	entry.bound("Maximum", interval.Max)
	return entry
}

// keyed is the elements of a struct literal. Its methods leave out zero values.
type keyed []string

func (k keyed) String() string { return "{" + strings.Join(k, ", ") + "}" }

func (k *keyed) text(key, value string) {
	if value != "" {
		*k = append(*k, key+": "+gosrc.Quote(value))
	}
}

func (k *keyed) flag(key string, value bool) {
	if value {
		*k = append(*k, key+": true")
	}
}

func (k *keyed) bound(key string, value *int64) {
	if value != nil {
		*k = append(*k, fmt.Sprintf("%s: new(int64(%d))", key, *value))
	}
}
