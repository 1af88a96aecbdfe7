package schema

import (
	"maps"
	"reflect"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/structfields"
)

func (s *Set) ofStruct(t reflect.Type, direction Direction) *jsonschema.Schema {
	fields, err := structfields.Of(t)
	if err != nil { // Only a user's own codec takes such a struct.
		return Any()
	}
	object := &jsonschema.Schema{Type: "object", Properties: map[string]*jsonschema.Schema{}}
	add := func(name string, schema *jsonschema.Schema, required bool) {
		object.Properties[name], object.PropertyOrder = schema, append(object.PropertyOrder, name)
		if required {
			object.Required = append(object.Required, name)
		}
	}
	for _, field := range fields {
		schema, required := s.ofField(t, field, direction)
		add(field.Name, schema, required)
	}
	// Generated code can write a key that has no field, such as the tag of a union.
	described := describe(t).Fields
	for _, name := range slices.Sorted(maps.Keys(described)) {
		if extra := described[name]; extra.Type != "" && object.Properties[name] == nil {
			add(name, Described(extra), extra.Required)
		}
	}
	return object
}

func (s *Set) ofField(outer reflect.Type, field structfields.Field, direction Direction) (_ *jsonschema.Schema, required bool) {
	description, isBehindPointer := describeField(outer, field)
	schema, mayBeNull := s.ofValue(field.Go.Type, direction)
	if field.Quoted {
		schema = &jsonschema.Schema{Type: "string"}
	}
	constrain(schema, description)

	_, isOptional := structfields.OptionalElem(field.Go.Type)
	switch omits := field.OmitEmpty || field.OmitZero; {
	case direction == Request:
		required = ApplyRules(schema, field.Go.Tag.Get("validate")) || description.Required
		mayBeNull = mayBeNull && !required
	case omits && field.Go.Type.Kind() == reflect.Pointer: // Nil is left out.
		_, mayBeNull = nullableElem(field.Go.Type.Elem())
	default:
		required = !isOptional && !omits && !isBehindPointer
	}
	if mayBeNull && !description.NotNull {
		schema = orNull(schema)
	}
	return schema, required
}

// describeField asks the struct, and then each one that the field is promoted through.
func describeField(outer reflect.Type, field structfields.Field) (description codecs.Description, isBehindPointer bool) {
	found := false
	for _, index := range field.Go.Index {
		isBehindPointer = isBehindPointer || outer.Kind() == reflect.Pointer
		if outer = structfields.Indirect(outer); !found {
			description, found = describe(outer).Fields[field.Name]
		}
		outer = outer.Field(index).Type
	}
	if doc := field.Go.Tag.Get("doc"); doc != "" {
		description.Doc = doc
	}
	return description, isBehindPointer
}
