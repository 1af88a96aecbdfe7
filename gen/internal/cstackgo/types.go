package cstackgo

import (
	"cmp"
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/gen/internal/emit"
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
	for _, v := range p.views {
		p.writeStruct(f, v.row)
		p.writeQuery(f, v.resource)
	}
}

func (p *plan) writeEnum(f *gosrc.File, enum *model.Enum) {
	name := p.typeNames[&enum.Decl]
	var constants []gosrc.Constant
	for _, variant := range enum.Variants {
		constant := name + gosrc.Exported(variant.Name)
		constants = append(constants, gosrc.Constant{
			Name:  p.names.Claim(constant, constant+"Value"),
			Value: variant.Name,
			Doc:   []string{variant.Doc},
		})
	}
	f.Comment(enum.Doc)
	f.Enum(name, fmt.Sprintf("The values of [%s]. No other can be sent or read.", name), constants)
}

func (p *plan) writeStruct(f *gosrc.File, r *record) {
	if token.IsExported(r.name) {
		f.Comment(r.summary, r.doc)
	}
	var fields []gosrc.Field
	for _, field := range slices.Concat(r.fields, r.relations) {
		tag := field.Name
		switch {
		case field.offWire != "":
			tag = "-"
		case r.isPatch, field.Relation != nil:
			tag += ",omitzero"
		}
		fields = append(fields, gosrc.Field{
			Name: field.goName,
			Type: p.fieldType(r, field),
			Tag:  gosrc.Tag("json", tag),
			Doc:  []string{strings.TrimSpace(field.Doc + "\n" + field.offWire)},
		})
	}
	f.Struct(r.name, fields)
}

func (p *plan) writeQuery(f *gosrc.File, res *resource) {
	f.Comment(fmt.Sprintf("%s says which rows of [%s] a list request wants.", res.query, res.row.name))
	f.Line("type %s = cstack.Query[%s]\n", res.query, res.row.name)
	fields := queryFields(res)
	doc := fmt.Sprintf("The fields that a [%s] can filter and sort by.", res.query)
	if p.options.Store {
		fields = slices.Concat(res.row.fields, res.row.relations)
		doc = fmt.Sprintf("The fields and relations of [%s], for filters, sorts and selections.", res.row.name)
	}
	f.Comment(doc)
	f.Line("const (")
	for _, field := range fields {
		f.Comment(field.offWire)
		f.Line("%s %s = %s", p.names.Claim(res.row.name+"Field"+field.goName), p.constantType(res, field), gosrc.Quote(field.Name))
	}
	f.Line(")\n")
}

func (p *plan) constantType(res *resource, f *field) string {
	switch {
	case f.Relation == nil:
		return fmt.Sprintf("cstack.Field[%s, %s]", res.row.name, p.goType(notOptional(f.Type)))
	case f.Type.List:
		return fmt.Sprintf("cstack.ToMany[%s, %s]", res.row.name, p.baseType(f.Type))
	}
	return fmt.Sprintf("cstack.ToOne[%s, %s]", res.row.name, p.baseType(f.Type))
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
	key := cmp.Or(res.ID, &model.Field{}) // A view may have none.
	f.Line("var %s = glue.QueryFields{Model: %s, Key: %s, Fields: []glue.Field{", table, gosrc.Quote(res.Name), gosrc.Quote(key.Name))
	for _, field := range queryFields(res) {
		var entry gosrc.Literal
		entry.Text("Name", field.Name)
		entry.Text("Kind", field.Type.Kind.String())
		entry.Flag("Optional", field.Type.Optional)
		if field.Type.Kind == model.KindEnum {
			entry.Add("Variants", p.variantsOf(field.Type.Enum))
		}
		f.Line("%s,", entry)
	}
	if p.options.Store {
		f.Line("}, Row: %s}\n", p.rowFieldsCode(res.row))
	} else {
		f.Line("}}\n")
	}
}

// writeDescribe writes what OpenAPI cannot learn from a record's Go shape.
func (p *plan) writeDescribe(f *gosrc.File, r *record) {
	var description gosrc.Literal
	description.Text("Doc", r.doc)
	var fields emit.FieldDescriptions
	for _, field := range r.wireFields() {
		fields.Add(field.Name, describeField(r, field))
	}
	for _, relation := range onWire(r.relations) {
		var entry gosrc.Literal
		entry.Text("Doc", relation.Doc)
		fields.Add(relation.Name, entry)
	}
	if !fields.IsEmpty() {
		description.Add("Fields", fields.Code())
	}
	emit.Describe(f, r.name, description)
}

func describeField(r *record, f *field) (entry gosrc.Literal) {
	description := descriptionOf(r, f)
	entry.Text("Doc", description.Doc)
	entry.Flag("Required", description.Required)
	entry.Flag("NotNull", description.NotNull)
	entry.Text("Format", description.Format)
	entry.Text("Pattern", description.Pattern)
	entry.Bound("MinLength", description.MinLength)
	entry.Bound("MaxLength", description.MaxLength)
	entry.Bound("Minimum", description.Minimum)
	entry.Bound("Maximum", description.Maximum)
	return entry
}

func descriptionOf(r *record, f *field) codecs.Description {
	var (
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
			length.Min = cmp.Or(validator.Min, length.Min)
			length.Max = cmp.Or(validator.Max, length.Max)
		case model.Range:
			interval.Min = cmp.Or(validator.Min, interval.Min)
			interval.Max = cmp.Or(validator.Max, interval.Max)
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
	return codecs.Description{
		Doc:       f.Doc,
		Required:  !r.isPatch && isRequired(f.Type),
		NotNull:   r.refusesNull(f),
		Format:    format,
		Pattern:   pattern,
		MinLength: length.Min,
		MaxLength: length.Max,
		Minimum:   interval.Min,
		Maximum:   interval.Max,
	}
}
