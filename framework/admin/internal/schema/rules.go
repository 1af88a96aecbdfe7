package schema

import (
	"regexp"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
	"github.com/cratewire/cratewire/internal/snapshot"
)

// applyRules adds to the schema of a value those of its own rules that JSON Schema has
// words for. The shape t is the value's with its pointers and Optionals.
func applyRules(schema *jsonschema.Schema, t *shape.Shape, rules []string) {
	value := t
	for value.Nullable() && !holdsItself(value) {
		value = value.Elem
	}
	if !showsKind(schema, value) {
		listRules(schema, rules...)
		return
	}
	// omitempty and required ask only for nil, where a value can be that.
	always, unlessZero := ruletag.Cut(rules, "omitempty", "omitzero")
	if canBeNil(t) {
		always, unlessZero = ruletag.Cut(rules, "omitzero")
	}
	applyAll(schema, value, always)
	applyUnlessZero(schema, value, unlessZero)
	if slices.Contains(always, "required") && !canBeNil(t) {
		excludeZero(schema)
	}
}

func canBeNil(t *shape.Shape) bool {
	return t.Nullable() || t.Kind == shape.Slice || t.Kind == shape.Map || t.Kind == shape.Interface
}

// routerRequires reports whether the router's validator refuses a value that is absent.
func routerRequires(t *shape.Shape, rules []string) bool {
	ifAbsent, _ := ruletag.Cut(rules, "omitempty", "omitzero")
	if canBeNil(t) {
		ifAbsent, _ = ruletag.Cut(ifAbsent, "omitnil")
	}
	return slices.Contains(ifAbsent, "required") || t.Kind == shape.Pointer && failsOnNil.MatchString(strings.Join(rules, ","))
}

// failsOnNil matches a tag whose first rule is one of those that a nil pointer fails there.
var failsOnNil = regexp.MustCompile(`^(min|max|len|gte?|lte?|oneof|email|url|uuid)\b`)

// showsKind reports whether a schema describes what the validator sees: the Go value.
// It does not for a time, or for a number that is written as text.
func showsKind(schema *jsonschema.Schema, value *shape.Shape) bool {
	jsonType, known := map[shape.Kind]string{
		shape.String: "string", shape.Bool: "boolean", shape.Int: "integer", shape.Uint: "integer", shape.Float: "number",
		shape.Slice: "array", shape.Map: "object",
	}[value.Kind]
	return known && schema.Type == jsonType || schema.ContentEncoding == "base64"
}

func applyAll(schema *jsonschema.Schema, value *shape.Shape, rules []string) {
	for _, rule := range rules {
		if strings.Contains(rule, "|") {
			applyAlternatives(schema, value, strings.Split(rule, "|"))
		} else if !applyRule(schema, value, rule) {
			listRules(schema, rule)
		}
	}
}

// presenceRules are said by required and null.
var presenceRules = []string{"required", "omitempty", "omitnil", "omitzero", "structonly", "nostructlevel"}

// listRules names the rules that JSON Schema has no words for, so that readers and
// cratewire diff still see them.
func listRules(schema *jsonschema.Schema, rules ...string) {
	for _, rule := range rules {
		if slices.Contains(presenceRules, rule) || schema.Ref != "" {
			continue
		}
		if schema.Extra == nil {
			schema.Extra = map[string]any{}
		}
		listed, _ := schema.Extra[snapshot.RulesKeyword].([]string)
		schema.Extra[snapshot.RulesKeyword] = append(listed, rule)
	}
}

// applyAlternatives leaves all of them out unless it can say each.
func applyAlternatives(schema *jsonschema.Schema, value *shape.Shape, rules []string) {
	var alternatives []*jsonschema.Schema
	for _, rule := range rules {
		alternative := ofSameType(schema)
		if !applyRule(alternative, value, rule) {
			listRules(schema, strings.Join(rules, "|"))
			return
		}
		alternatives = append(alternatives, alternative)
	}
	addAnyOf(schema, alternatives...)
}

func addAnyOf(schema *jsonschema.Schema, alternatives ...*jsonschema.Schema) {
	if schema.AnyOf == nil {
		schema.AnyOf = alternatives
		return
	}
	for _, outer := range schema.AnyOf {
		outer.AllOf = append(outer.AllOf, &jsonschema.Schema{AnyOf: cloneAll(alternatives)})
	}
}

func cloneAll(schemas []*jsonschema.Schema) []*jsonschema.Schema {
	clones := make([]*jsonschema.Schema, len(schemas))
	for i, schema := range schemas {
		clones[i] = schema.CloneSchemas()
	}
	return clones
}

// ofSameType returns a schema that takes every value of another's type.
func ofSameType(schema *jsonschema.Schema) *jsonschema.Schema {
	same := &jsonschema.Schema{Type: schema.Type, ContentEncoding: schema.ContentEncoding}
	switch schema.Type {
	case "array":
		same.Items = Any()
	case "object":
		same.AdditionalProperties = Any()
	}
	return same
}

var zeroValues = map[string]any{"string": "", "boolean": false, "integer": 0, "number": 0, "array": []any{}, "object": map[string]any{}}

// applyUnlessZero adds rules that the zero value need not pass.
func applyUnlessZero(schema *jsonschema.Schema, value *shape.Shape, rules []string) {
	strict := ofSameType(schema)
	applyAll(strict, value, rules)
	if takesZero(strict) {
		applyAll(schema, value, rules)
		return
	}
	addAnyOf(schema, &jsonschema.Schema{Const: new(zeroValues[schema.Type])}, strict)
}

func excludeZero(schema *jsonschema.Schema) {
	switch {
	case !takesZero(schema):
	case schema.Type == "string":
		schema.MinLength = new(1)
	case schema.Type == "boolean":
		allowOnly(schema, []any{true})
	default:
		exclude(schema, &jsonschema.Schema{Const: new(zeroValues[schema.Type])})
	}
}

func takesZero(schema *jsonschema.Schema) bool {
	if schema.Type == "string" && schema.Format != "" { // Validate ignores formats.
		return false
	}
	resolved, err := schema.Resolve(nil)
	return err == nil && resolved.Validate(zeroValues[schema.Type]) == nil
}
