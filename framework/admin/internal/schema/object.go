package schema

import (
	"errors"
	"maps"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/internal/shape"
	"github.com/cratewire/cratewire/internal/shape/describe"
)

func (s *Set) ofStruct(t *shape.Shape, direction Direction) *jsonschema.Schema {
	// Only a user's own codec takes a struct with an error.
	if t.Err != nil && !errors.Is(t.Err, shape.ErrNoExportedFields) {
		return Any()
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
		schema, required := s.ofField(field, directionOf(t, field, direction))
		add(field.Name, schema, required && (direction != Trimmed || !isRow(t)))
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

func (s *Set) ofField(field shape.Field, direction Direction) (_ *jsonschema.Schema, required bool) {
	description := describe.Field(field)
	schema, mayBeNull := s.ofValue(field.Shape, direction)
	if field.Quoted {
		schema = &jsonschema.Schema{Type: "string"}
	}
	constrain(schema, description)

	omits := field.OmitEmpty || field.OmitZero
	switch {
	case direction == Request:
		required = ApplyRules(schema, field.Shape, field.Rules) || description.Required
		mayBeNull = mayBeNull && !required
	case omits && field.Shape.Kind == shape.Pointer && direction != Trimmed: // Nil is left out, unless it was selected.
		mayBeNull = field.Shape.Elem.Nullable()
	default:
		required = field.Shape.Kind != shape.Optional && !omits && !field.BehindPointer()
	}
	if mayBeNull && !description.NotNull {
		schema = orNull(schema)
	}
	return schema, required
}
