package cstackgo

import (
	"strings"

	"github.com/cratewire/cratewire/gen/internal/model"
)

// goType returns the Go type of a schema's type.
func (p *plan) goType(t model.Type) string {
	switch {
	case t.List:
		return "[]" + p.baseType(t)
	case isPointer(t):
		return "*" + p.baseType(t)
	}
	return p.baseType(t)
}

// isPointer is false of an optional Json, whose nil is null already.
func isPointer(t model.Type) bool { return t.Optional && t.Kind != model.KindJSON }

// baseType is goType without the modifier.
func (p *plan) baseType(t model.Type) string {
	switch t.Kind {
	case model.KindEnum:
		return p.typeNames[&t.Enum.Decl]
	case model.KindRecord:
		return p.typeNames[&t.Record.Decl]
	case model.KindModel:
		return p.typeNames[&t.Model.Decl]
	case model.KindPage:
		return "cstack.Page[" + p.baseType(*t.Item) + "]"
	case model.KindFindMany:
		return p.queryNames[t.Model]
	}
	return builtIns[t.Kind].goType
}

// builtIns has what differs between the kinds that a schema does not declare.
var builtIns = map[model.Kind]struct {
	goType string
	// encodeFunc has a %s for the format. decodeMethod, if any, is wire.Decoder's.
	encodeFunc, decodeMethod string
	// format is for OpenAPI, where the Go type does not tell it.
	format string
}{
	model.KindInt:       {goType: "int64", encodeFunc: "wire.Append%sInt", decodeMethod: "Int"},
	model.KindFloat:     {goType: "float64", encodeFunc: "wire.Append%sFloat", decodeMethod: "Float"},
	model.KindDecimal:   {goType: "decimal.Decimal", encodeFunc: "wire.Append%sDecimal[decimal.Decimal]", format: "decimal"},
	model.KindBoolean:   {goType: "bool", encodeFunc: "wire.Append%sBool", decodeMethod: "Bool"},
	model.KindString:    {goType: "string", encodeFunc: "wire.Append%sText", decodeMethod: "Text"},
	model.KindCuid:      {goType: "string", encodeFunc: "wire.Append%sText", decodeMethod: "Text"},
	model.KindUUID:      {goType: "uuid.UUID", encodeFunc: "wire.Append%sUUID", format: "uuid"},
	model.KindDateTime:  {goType: "time.Time", encodeFunc: "wire.Append%sDateTime", decodeMethod: "DateTime"},
	model.KindBytes:     {goType: "cstack.Bytes", encodeFunc: "glue.Append%sBytes"},
	model.KindJSON:      {goType: "any", encodeFunc: "wire.Append%sAny", decodeMethod: "Any"},
	model.KindVector:    {goType: "[]float32", encodeFunc: "wire.Append%sVector"},
	model.KindPageInput: {goType: "cstack.PageInput", encodeFunc: "glue.Append%sPageInput"},
	model.KindFindMany:  {encodeFunc: "glue.Append%sFindMany"},
}

// fieldType returns the Go type of a field of r.
func (p *plan) fieldType(r *record, f *field) string {
	if r.wraps(f) {
		return "codecs.Optional[" + p.goType(notOptional(f.Type)) + "]"
	}
	return p.goType(f.heldType())
}

// heldType is the field's type, but makes a to-one relation optional: its row may
// be hidden, or not asked for.
func (f *field) heldType() model.Type {
	t := f.Type
	if f.Relation != nil && !t.List {
		t.Optional = true
	}
	return t
}

func notOptional(t model.Type) model.Type {
	t.Optional = false
	return t
}

// itemOf returns t without its modifier.
func itemOf(t model.Type) model.Type {
	t.Optional = false
	t.List = false
	return t
}

// nested returns the record that is t's type, or nil.
func (p *plan) nested(t model.Type) *record {
	switch t.Kind {
	case model.KindRecord:
		return p.recordOf[t.Record]
	case model.KindModel:
		return p.recordOf[&t.Model.Record]
	default:
		return nil
	}
}

// plural is for Go names, so it may be better English than a route's segment.
func plural(name string) string {
	for _, ending := range []string{"s", "x", "z", "ch", "sh"} {
		if strings.HasSuffix(name, ending) {
			return name + "es"
		}
	}
	if stem, ok := strings.CutSuffix(name, "y"); ok && strings.TrimRight(stem, "aeiou") == stem {
		return stem + "ies"
	}
	return name + "s"
}
