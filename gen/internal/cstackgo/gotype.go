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
	model.KindInt:       {"int64", "wire.Append%sInt", "Int", ""},
	model.KindFloat:     {"float64", "wire.Append%sFloat", "Float", ""},
	model.KindDecimal:   {"decimal.Decimal", "wire.Append%sDecimal[decimal.Decimal]", "", "decimal"},
	model.KindBoolean:   {"bool", "wire.Append%sBool", "Bool", ""},
	model.KindString:    {"string", "wire.Append%sText", "Text", ""},
	model.KindCuid:      {"string", "wire.Append%sText", "Text", ""},
	model.KindUUID:      {"uuid.UUID", "wire.Append%sUUID", "", "uuid"},
	model.KindDateTime:  {"time.Time", "wire.Append%sDateTime", "DateTime", ""},
	model.KindBytes:     {"cstack.Bytes", "glue.Append%sBytes", "", ""},
	model.KindJSON:      {"any", "wire.Append%sAny", "Any", ""},
	model.KindVector:    {"[]float32", "wire.Append%sVector", "", ""},
	model.KindPageInput: {"cstack.PageInput", "glue.Append%sPageInput", "", ""},
	model.KindFindMany:  {"", "glue.Append%sFindMany", "", ""},
}

// fieldType returns the Go type of a field of r.
func (p *plan) fieldType(r *record, f *field) string {
	if r.isPatch {
		return "codecs.Optional[" + p.goType(notOptional(f.Type)) + "]"
	}
	return p.goType(f.Type)
}

func notOptional(t model.Type) model.Type {
	t.Optional = false
	return t
}

// itemOf returns t without its modifier.
func itemOf(t model.Type) model.Type {
	t.Optional, t.List = false, false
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
	for _, hiss := range []string{"s", "x", "z", "ch", "sh"} {
		if strings.HasSuffix(name, hiss) {
			return name + "es"
		}
	}
	if stem, ok := strings.CutSuffix(name, "y"); ok && strings.TrimRight(stem, "aeiou") == stem {
		return stem + "ies"
	}
	return name + "s"
}
