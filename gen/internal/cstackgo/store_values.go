package cstackgo

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// storedKinds has the name of each kind in package table, and what reads it there: a
// method of Row, or else a function.
var storedKinds = map[model.Kind]struct{ name, method, function string }{
	model.KindString:   {name: "Text", method: "Text"},
	model.KindCuid:     {name: "Text", method: "Text"},
	model.KindEnum:     {name: "Text", function: "ScanEnum"},
	model.KindInt:      {name: "Int", method: "Int"},
	model.KindFloat:    {name: "Float", method: "Float"},
	model.KindBoolean:  {name: "Boolean", method: "Bool"},
	model.KindDateTime: {name: "DateTime", method: "Time"},
	model.KindUUID:     {name: "UUID", method: "UUID"},
	model.KindBytes:    {name: "Bytes", function: "ScanBytes"},
	model.KindDecimal:  {name: "Decimal", function: "ScanDecimal"},
	model.KindJSON:     {name: "JSON", function: "ScanJSON"},
	model.KindVector:   {name: "Vector", function: "ScanVector"},
}

func (w *storeWriter) writeScan(f *gosrc.File, m *storedModel) {
	f.Line("func %s(row table.Row, v *%s) {", m.scan, m.row.name)
	for i, field := range m.row.fields {
		f.Line("v.%s = %s", field.goName, w.scanCall(field.Type, strconv.Itoa(i)))
	}
	f.Line("}\n")
}

func (w *storeWriter) scanCall(t model.Type, i string) string {
	kind := storedKinds[t.Kind]
	scan := "table." + kind.function
	switch {
	case kind.method != "":
		scan = "table.Row." + kind.method
	case t.Kind == model.KindEnum:
		scan += "[" + w.baseType(t) + "]"
	}
	switch {
	case t.List:
		return "table.ScanList(row, " + i + ", " + scan + ")"
	case isPointer(t):
		return "table.ScanOptional(row, " + i + ", " + scan + ")"
	case kind.method != "":
		return "row." + kind.method + "(" + i + ")"
	}
	return scan + "(row, " + i + ")"
}

// writeKey writes the function that gives a row's key, or a field that a relation joins on.
func (w *storeWriter) writeKey(f *gosrc.File, m *storedModel) {
	var cases []string
	for _, field := range m.row.fields {
		if !field.ID && w.isJoined(field.Field) {
			cases = append(cases, "case "+gosrc.Quote(field.Name)+":\nreturn v."+field.goName)
		}
	}
	key := "return v." + w.fieldNames[m.ID]
	if len(cases) == 0 {
		f.Line("func %s(v *%s, _ string) any { %s }\n", m.key, m.row.name, key)
		return
	}
	f.Line("func %s(v *%s, field string) any {\nswitch field {\n%s\ndefault:\n%s\n}\n}\n", m.key, m.row.name, strings.Join(cases, "\n"), key)
}

func (w *storeWriter) isJoined(f *model.Field) bool {
	return slices.ContainsFunc(w.models, func(m *storedModel) bool {
		return slices.ContainsFunc(m.row.relations, func(r *field) bool { return r.Relation.Local == f || r.Relation.Remote == f })
	})
}

func (w *storeWriter) writeValues(f *gosrc.File, name string, input *record) {
	var values, result gosrc.Literal
	for _, field := range input.fields {
		value := "in." + field.goName
		if input.wraps(field) {
			value = "table.IfSet(" + value + ")"
		}
		values.Add(gosrc.Quote(field.Name), value)
	}
	if input.isChecked {
		result.Add("Invalid", "in.Validate()")
	}
	if len(values) > 0 {
		result.Add("Values", "table.Values"+values.Lines())
	}
	f.Line("func %s(in %s) table.Input {\nreturn table.Input%s\n}\n", name, input.name, result)
}
