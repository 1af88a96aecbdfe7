// Package schema describes Go types in JSON Schema, as the codecs put them into
// JSON. jsonschema.For cannot: it refuses recursive types, and knows neither
// codecs.Optional nor codecs.Describer.
package schema

import (
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/constrain"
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

// Of returns the schema of a response's type, which the codecs can handle.
func (s *Set) Of(t *shape.Shape, direction Direction) *jsonschema.Schema {
	return s.ofItem(t, way{Direction: direction}, ruletag.Rules{})
}

// OfRequest is [Set.Of] for a body, or an item of one, with the rules of its field.
func (s *Set) OfRequest(t *shape.Shape, checks Checks, rules ruletag.Rules) *jsonschema.Schema {
	s.tags = checks.Tags
	if checks.Tags == nil {
		rules = ruletag.Rules{Elements: &ruletag.Rules{}} // The router's validator is run on each element.
	}
	return s.ofItem(t, checks.way(), rules)
}

// ofItem returns the schema of a value that is no field, and so is always there.
func (s *Set) ofItem(t *shape.Shape, w way, rules ruletag.Rules) *jsonschema.Schema {
	schema, mayBeNull := s.ofValue(t, w, rules)
	applyRules(schema, t, rules.Own)
	if s.takesNull(t, w, rules, mayBeNull) {
		return orNull(schema)
	}
	excludeNull(schema, t, w)
	return schema
}

// excludeNull is needed only for a free-form value, whose schema has no type.
func excludeNull(schema *jsonschema.Schema, t *shape.Shape, w way) {
	if w.withTags && t.Kind == shape.Interface {
		exclude(schema, &jsonschema.Schema{Type: "null"})
	}
}

// takesNull reports whether a value may be null once its rules count. A nil list or map
// is never sent, so only an exact schema says that it is read.
func (s *Set) takesNull(t *shape.Shape, w way, rules ruletag.Rules, mayBeNull bool) bool {
	if !w.withTags {
		return mayBeNull && !routerRequires(t, rules.Own)
	}
	return (mayBeNull || canBeNil(t) && goesByKind(t, Request)) && s.tags.AcceptsZero(t, rules)
}

// ofValue is for the value behind any pointers and Optionals. It applies only the rules
// of its content.
func (s *Set) ofValue(t *shape.Shape, w way, rules ruletag.Rules) (_ *jsonschema.Schema, mayBeNull bool) {
	if t.Nullable() && !holdsItself(t) {
		schema, _ := s.ofValue(t.Elem, w, rules)
		return schema, true
	}
	if value := describe.NullableValue(t); value != nil && !goesByKind(t, w.Direction) {
		schema, _ := s.ofValue(value, way{Direction: w.Direction}, ruletag.Rules{})
		return constrain.By(schema, describe.Type(t)), true
	}
	w = w.into(t, rules)
	alone := func() *jsonschema.Schema { return s.build(t, w, ruletag.Rules{}) }
	switch {
	case t.Type.Name() == "":
	case len(describe.Type(t).Enum) > 0 && t.Kind == shape.String && len(rules.Own) == 0:
		return s.refer(use{Type: t.Type, way: way{Direction: Response}}, alone), false // An enum is the same both ways.
	case t.Kind == shape.Struct && goesByKind(t, w.Direction), holdsItself(t):
		return s.refer(use{Type: t.Type, way: w}, alone), false
	}
	return s.build(t, w, rules), false
}

func (s *Set) build(t *shape.Shape, w way, rules ruletag.Rules) *jsonschema.Schema {
	description := describe.Type(t)
	var schema *jsonschema.Schema
	switch form := formOf(t, w.Direction); {
	case goesByKind(t, w.Direction):
		schema = s.ofKind(t, w, rules)
		description.Type = ""
	case description.Type == "array" && t.Kind == shape.Slice && !holdsItself(t):
		schema = ArrayOf(s.Of(t.Elem, w.Direction))
	case form == shape.Text, form == shape.TextAppender:
		schema = &jsonschema.Schema{Type: "string"}
	default:
		schema = Any()
	}
	return constrain.By(schema, description)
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
	isOpaque := errors.Is(t.Err, shape.ErrNoExportedFields)
	return !describe.IsWellKnown(t) && (form == shape.Plain || form == shape.Generated && describe.Type(t).Type == "" && !isOpaque)
}

func (s *Set) ofKind(t *shape.Shape, w way, rules ruletag.Rules) *jsonschema.Schema {
	element := func() *jsonschema.Schema { return s.ofItem(t.Elem, w, ruletag.OrNone(rules.Elements)) }
	switch t.Kind {
	case shape.Struct:
		return s.ofStruct(t, w)
	case shape.Map:
		schema := &jsonschema.Schema{Type: "object", AdditionalProperties: element()}
		if rules.Keys != nil && t.Key.Kind == shape.String {
			schema.PropertyNames = &jsonschema.Schema{Type: "string"}
			applyRules(schema.PropertyNames, t.Key, rules.Keys.Own)
		}
		return schema
	case shape.Slice:
		if t.Elem.Type.Kind() == reflect.Uint8 && goesByKind(t.Elem, w.Direction) {
			return &jsonschema.Schema{Type: "string", ContentEncoding: "base64"}
		}
		return ArrayOf(element())
	case shape.Array:
		schema := ArrayOf(element())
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

// Any returns a schema that takes every value. An empty one would be written as
// true, which not every tool reads.
func Any() *jsonschema.Schema { return &jsonschema.Schema{Description: constrain.AnyValue} }

// Described returns the schema of a value of which only a description is known.
func Described(description codecs.Description) *jsonschema.Schema {
	return constrain.By(&jsonschema.Schema{Type: "string"}, description)
}

// ArrayOf returns the schema of a list.
func ArrayOf(item *jsonschema.Schema) *jsonschema.Schema {
	return &jsonschema.Schema{Type: "array", Items: item}
}

func orNull(schema *jsonschema.Schema) *jsonschema.Schema {
	switch {
	case schema.Ref != "", schema.OneOf != nil:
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
