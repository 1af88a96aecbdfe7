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
	"github.com/cratewire/cratewire/internal/structfields"
)

// Direction is the way that a value travels. A response has every field that is
// not omitted; a request needs only those that are required.
type Direction int

// The directions.
const (
	Response Direction = iota
	Request
)

// Of returns the schema of a type that the codecs can handle.
func (s *Set) Of(t reflect.Type, direction Direction) *jsonschema.Schema {
	schema, mayBeNull := s.ofValue(t, direction)
	if mayBeNull {
		return orNull(schema)
	}
	return schema
}

// ofValue is Of for the value behind any pointers and Optionals.
func (s *Set) ofValue(t reflect.Type, direction Direction) (_ *jsonschema.Schema, mayBeNull bool) {
	if inner, ok := nullableElem(t); ok && !holdsItself(t) {
		schema, _ := s.ofValue(inner, direction)
		return schema, true
	}
	build := func() *jsonschema.Schema { return s.build(t, direction) }
	switch {
	case t.Name() == "":
		return build(), false
	case len(describe(t).Enum) > 0 && t.Kind() == reflect.String:
		return s.refer(t, Response, build), false // An enum is the same both ways.
	case t.Kind() == reflect.Struct && goesByShape(t, direction), holdsItself(t):
		return s.refer(t, direction, build), false
	}
	return build(), false
}

func (s *Set) build(t reflect.Type, direction Direction) *jsonschema.Schema {
	description := describe(t)
	var schema *jsonschema.Schema
	switch form := formOf(t, direction); {
	case goesByShape(t, direction):
		schema, description.Type = s.ofShape(t, direction), ""
	case description.Type == "array" && t.Kind() == reflect.Slice && !holdsItself(t):
		schema = ArrayOf(s.Of(t.Elem(), direction))
	case form == structfields.Text, form == structfields.TextAppender:
		schema = &jsonschema.Schema{Type: "string"}
	default:
		schema = Any()
	}
	return constrain(schema, description)
}

func formOf(t reflect.Type, direction Direction) structfields.Form {
	if direction == Request {
		return structfields.DecodingForm(t, wire.JSON)
	}
	return structfields.EncodingForm(t, wire.JSON)
}

// goesByShape reports whether a type's kind and fields say how it looks.
func goesByShape(t reflect.Type, direction Direction) bool {
	form := formOf(t, direction)
	_, isKnown := knownType(t)
	return !isKnown && (form == structfields.Shape || form == structfields.Generated && describe(t).Type == "")
}

func (s *Set) ofShape(t reflect.Type, direction Direction) *jsonschema.Schema {
	switch t.Kind() {
	case reflect.Struct:
		return s.ofStruct(t, direction)
	case reflect.Map:
		return &jsonschema.Schema{Type: "object", AdditionalProperties: s.Of(t.Elem(), direction)}
	case reflect.Slice:
		if t.Elem().Kind() == reflect.Uint8 && goesByShape(t.Elem(), direction) {
			return &jsonschema.Schema{Type: "string", ContentEncoding: "base64"}
		}
		return ArrayOf(s.Of(t.Elem(), direction))
	case reflect.Array:
		schema := ArrayOf(s.Of(t.Elem(), direction))
		schema.MinItems, schema.MaxItems = new(t.Len()), new(t.Len())
		return schema
	}
	return ofScalar(t)
}

func ofScalar(t reflect.Type) *jsonschema.Schema {
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.String:
		return &jsonschema.Schema{Type: "string"}
	case t.Kind() == reflect.Bool:
		return &jsonschema.Schema{Type: "boolean"}
	case t.Kind() == reflect.Float32:
		return &jsonschema.Schema{Type: "number", Format: "float"}
	case t.Kind() == reflect.Float64:
		return &jsonschema.Schema{Type: "number", Format: "double"}
	case zero.CanInt() && t.Bits() == 64:
		return &jsonschema.Schema{Type: "integer", Format: "int64"}
	case zero.CanInt():
		limit := math.Ldexp(1, t.Bits()-1)
		return &jsonschema.Schema{Type: "integer", Format: "int32", Minimum: new(-limit), Maximum: new(limit - 1)}
	case zero.CanUint() && t.Bits() == 64:
		return &jsonschema.Schema{Type: "integer", Format: "uint64", Minimum: new(0.0)}
	case zero.CanUint():
		return &jsonschema.Schema{Type: "integer", Minimum: new(0.0), Maximum: new(math.Ldexp(1, t.Bits()) - 1)}
	}
	return Any()
}

func nullableElem(t reflect.Type) (reflect.Type, bool) {
	if t.Kind() == reflect.Pointer {
		return t.Elem(), true
	}
	return structfields.OptionalElem(t)
}

// holdsItself reports a type such as map[string]Tree, which recurs with no struct between.
func holdsItself(t reflect.Type) bool {
	var seen []reflect.Type
	for inner := t; !slices.Contains(seen, inner); {
		seen = append(seen, inner)
		if elem, ok := nullableElem(inner); ok {
			inner = elem
		} else if kind := inner.Kind(); kind == reflect.Slice || kind == reflect.Array || kind == reflect.Map {
			inner = inner.Elem()
		} else {
			return false
		}
		if inner == t {
			return t.Name() != "" && t.Kind() != reflect.Struct
		}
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
		schema.Type, schema.Types = "", []string{schema.Type, "null"}
	}
	if schema.Enum != nil {
		schema.Enum = append(schema.Enum, nil)
	}
	return schema
}
