// Package schema describes Go types in JSON Schema, as the codecs put them into
// JSON. jsonschema.For cannot: it refuses recursive types, and knows neither
// codecs.Optional nor codecs.Describer.
package schema

import (
	"math"
	"reflect"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
	"github.com/cratewire/cratewire/internal/shape/describe"
)

// Direction is the way that a value travels. A response has every field that is
// not omitted; a request needs only those that are required.
type Direction int

// The directions.
const (
	Response Direction = iota
	Request
	// Trimmed is a response whose rows have the fields that the request selected.
	Trimmed
)

// Of returns the schema of a type that the codecs can handle.
func (s *Set) Of(t *shape.Shape, direction Direction) *jsonschema.Schema {
	schema, mayBeNull := s.ofValue(t, direction)
	if mayBeNull {
		return orNull(schema)
	}
	return schema
}

// ofValue is Of for the value behind any pointers and Optionals.
func (s *Set) ofValue(t *shape.Shape, direction Direction) (_ *jsonschema.Schema, mayBeNull bool) {
	if t.Nullable() && !holdsItself(t) {
		schema, _ := s.ofValue(t.Elem, direction)
		return schema, true
	}
	build := func() *jsonschema.Schema { return s.build(t, direction) }
	switch {
	case t.Type.Name() == "":
		return build(), false
	case len(describe.Type(t).Enum) > 0 && t.Kind == shape.String:
		return s.refer(t.Type, Response, build), false // An enum is the same both ways.
	case t.Kind == shape.Struct && goesByKind(t, direction), holdsItself(t):
		return s.refer(t.Type, direction, build), false
	}
	return build(), false
}

func (s *Set) build(t *shape.Shape, direction Direction) *jsonschema.Schema {
	description := describe.Type(t)
	var schema *jsonschema.Schema
	switch form := formOf(t, direction); {
	case goesByKind(t, direction):
		schema = s.ofKind(t, direction)
		description.Type = ""
	case description.Type == "array" && t.Kind == shape.Slice && !holdsItself(t):
		schema = ArrayOf(s.Of(t.Elem, direction))
	case form == shape.Text, form == shape.TextAppender:
		schema = &jsonschema.Schema{Type: "string"}
	default:
		schema = Any()
	}
	return constrain(schema, description)
}

func formOf(t *shape.Shape, direction Direction) shape.Form {
	if direction == Request {
		return t.Decoding(wire.JSON)
	}
	return t.Encoding(wire.JSON)
}

// goesByKind reports whether a type's kind and fields say how it looks.
func goesByKind(t *shape.Shape, direction Direction) bool {
	form := formOf(t, direction)
	return !describe.IsWellKnown(t) && (form == shape.Plain || form == shape.Generated && describe.Type(t).Type == "")
}

func (s *Set) ofKind(t *shape.Shape, direction Direction) *jsonschema.Schema {
	switch t.Kind {
	case shape.Struct:
		return s.ofStruct(t, direction)
	case shape.Map:
		return &jsonschema.Schema{Type: "object", AdditionalProperties: s.Of(t.Elem, direction)}
	case shape.Slice:
		if t.Elem.Type.Kind() == reflect.Uint8 && goesByKind(t.Elem, direction) {
			return &jsonschema.Schema{Type: "string", ContentEncoding: "base64"}
		}
		return ArrayOf(s.Of(t.Elem, direction))
	case shape.Array:
		schema := ArrayOf(s.Of(t.Elem, direction))
		schema.MinItems = new(t.Type.Len())
		schema.MaxItems = new(t.Type.Len())
		return schema
	}
	return ofScalar(t)
}

func ofScalar(t *shape.Shape) *jsonschema.Schema {
	switch {
	case t.Kind == shape.String:
		return &jsonschema.Schema{Type: "string"}
	case t.Kind == shape.Bool:
		return &jsonschema.Schema{Type: "boolean"}
	case t.Kind == shape.Float && t.Type.Bits() == 32:
		return &jsonschema.Schema{Type: "number", Format: "float"}
	case t.Kind == shape.Float:
		return &jsonschema.Schema{Type: "number", Format: "double"}
	case t.Kind == shape.Int && t.Type.Bits() == 64:
		return &jsonschema.Schema{Type: "integer", Format: "int64"}
	case t.Kind == shape.Int:
		limit := math.Ldexp(1, t.Type.Bits()-1)
		return &jsonschema.Schema{Type: "integer", Format: "int32", Minimum: new(-limit), Maximum: new(limit - 1)}
	case t.Kind == shape.Uint && t.Type.Bits() == 64:
		return &jsonschema.Schema{Type: "integer", Format: "uint64", Minimum: new(0.0)}
	case t.Kind == shape.Uint:
		return &jsonschema.Schema{Type: "integer", Minimum: new(0.0), Maximum: new(math.Ldexp(1, t.Type.Bits()) - 1)}
	}
	return Any()
}

// holdsItself reports a type such as map[string]Tree, which recurs with no struct between.
func holdsItself(t *shape.Shape) bool {
	if t.Type.Name() == "" || t.Kind == shape.Optional {
		return false
	}
	var seen []*shape.Shape
	for inner := t; inner.Elem != nil && inner.Kind != shape.Sequence && !slices.Contains(seen, inner); inner = inner.Elem {
		if inner.Elem == t {
			return true
		}
		seen = append(seen, inner)
	}
	return false
}

const anyValue = "Any value."

// Any returns a schema that takes every value. An empty one would be written as
// true, which not every tool reads.
func Any() *jsonschema.Schema { return &jsonschema.Schema{Description: anyValue} }

// ArrayOf returns the schema of a list.
func ArrayOf(item *jsonschema.Schema) *jsonschema.Schema {
	return &jsonschema.Schema{Type: "array", Items: item}
}

func orNull(schema *jsonschema.Schema) *jsonschema.Schema {
	switch {
	case schema.Ref != "":
		either := &jsonschema.Schema{Description: schema.Description, AnyOf: []*jsonschema.Schema{schema, {Type: "null"}}}
		schema.Description = ""
		return either
	case schema.Type != "":
		schema.Types = []string{schema.Type, "null"}
		schema.Type = ""
	}
	if schema.Enum != nil {
		schema.Enum = append(schema.Enum, nil)
	}
	if schema.AnyOf != nil {
		schema.AnyOf = append(schema.AnyOf, &jsonschema.Schema{Type: "null"})
	}
	return schema
}
