package schema

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/constrain"
	"github.com/cratewire/cratewire/internal/shape"
	"github.com/cratewire/cratewire/internal/shape/describe"
)

func (s *Set) ofStruct(t *shape.Shape, w way) *jsonschema.Schema {
	// Only a user's own codec takes a struct with an error.
	if t.Err != nil && !errors.Is(t.Err, shape.ErrNoExportedFields) {
		return Any()
	}
	if t.IsUnion() {
		return s.ofUnion(t, w)
	}
	object := &jsonschema.Schema{Type: "object", Properties: map[string]*jsonschema.Schema{}}
	add := func(name string, schema *jsonschema.Schema, required bool) {
		object.Properties[name] = schema
		object.PropertyOrder = append(object.PropertyOrder, name)
		if required {
			object.Required = append(object.Required, name)
		}
	}
	for _, field := range t.Fields {
		schema, required := s.ofField(t, field, w)
		add(field.Name, schema, required && (w.Direction != Trimmed || !isRow(t)))
	}
	// An embedded generated type passes over keys of its own choosing.
	if w.isClosed && !slices.ContainsFunc(t.Fields, func(field shape.Field) bool { return field.GeneratedPart() != nil }) {
		object.AdditionalProperties = &jsonschema.Schema{Not: &jsonschema.Schema{}}
	}
	// Generated code can write a key that has no field, such as the tag of a union.
	described := describe.Type(t).Fields
	for _, name := range slices.Sorted(maps.Keys(described)) {
		if extra := described[name]; extra.Type != "" && object.Properties[name] == nil {
			add(name, Described(extra), extra.Required)
		}
	}
	return object
}

// isRow tells a row from the page around it, in a trimmed response.
func isRow(t *shape.Shape) bool { return t.Codec != nil }

// directionOf trims of a page only its items.
func directionOf(owner *shape.Shape, field shape.Field, direction Direction) Direction {
	if direction == Trimmed && !isRow(owner) && field.Shape.Kind != shape.Slice {
		return Response
	}
	return direction
}

func (s *Set) ofField(owner *shape.Shape, field shape.Field, w way) (_ *jsonschema.Schema, required bool) {
	w.Direction = directionOf(owner, field, w.Direction)
	description := describe.Field(field)
	rules := w.rulesOf(field)
	schema, mayBeNull := s.ofValue(field.Shape, w, rules)
	if field.Quoted {
		schema = &jsonschema.Schema{Type: "string"}
	}
	constrain.By(schema, description)

	omits := field.OmitEmpty || field.OmitZero
	switch {
	case w.Direction == Request:
		applyRules(schema, field.Shape, rules.Own)
		neverAbsent := description.Required || w.withTags && field.Required || field.HoldsUnion() && (!w.withTags || field.Default == "")
		required = neverAbsent || s.rulesRequire(field, w, rules)
		mayBeNull = !neverAbsent && s.takesNull(field.Shape, w, rules, mayBeNull)
		if !mayBeNull {
			excludeNull(schema, field.Shape, w)
		}
	case omits && field.Shape.Kind == shape.Pointer && w.Direction != Trimmed: // Nil is left out, unless it was selected.
		mayBeNull = field.Shape.Elem.Nullable() || describe.NullableValue(field.Shape.Elem) != nil
	default:
		required = field.Shape.Kind != shape.Optional && !omits && !field.BehindPointer()
	}
	examples := fieldExamples(field, schema)
	if mayBeNull && !description.NotNull {
		schema = orNull(schema)
	}
	if w.withTags && field.Default != "" {
		schema.Default = fieldDefault(field)
	}
	if examples != nil {
		schema.Examples = examples
	}
	// Tools leave a read-only field out of a request, which must not make it fail.
	schema.ReadOnly = field.ReadOnly && (w.Direction != Request || !required)
	return schema, required
}

// rulesRequire reports whether what an absent field is left with breaks a rule.
func (s *Set) rulesRequire(field shape.Field, w way, rules ruletag.Rules) bool {
	if !w.withTags {
		return routerRequires(field.Shape, rules.Own)
	}
	return w.withRules && field.Default == "" && !field.BehindPointer() && !s.tags.AcceptsZero(field.Shape, rules)
}

func fieldDefault(field shape.Field) json.RawMessage {
	value := field.DefaultJSON()
	switch {
	case !json.Valid(value): // It is within a type that reads itself, and so was never tried.
		return nil
	case field.Quoted:
		return wire.AppendJSONText(nil, string(value))
	}
	return value
}
