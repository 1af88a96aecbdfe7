package schema

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/internal/shape"
)

// ApplyRules adds to the schema of a field the rules of its validate tag, in the
// language of go-playground/validator, that JSON Schema has words for. It reports
// whether they require the field.
func ApplyRules(schema *jsonschema.Schema, field *shape.Shape, tag string) (required bool) {
	rules, _ := cutRules(strings.Split(tag, ","), "dive") // The rest is about the elements.
	value := field
	for value.Nullable() && !holdsItself(value) {
		value = value.Elem
	}

	// omitempty and required ask only for nil, where a field can be that.
	canBeNil := slices.Contains([]shape.Kind{shape.Pointer, shape.Slice, shape.Map, shape.Interface}, field.Kind)
	always, unlessZero := cutRules(rules, "omitempty", "omitzero")
	ifAbsent := always
	if canBeNil {
		always, unlessZero = cutRules(rules, "omitzero")
		ifAbsent, _ = cutRules(ifAbsent, "omitnil")
	}
	required = slices.Contains(ifAbsent, "required") || field.Kind == shape.Pointer && failsOnNil.MatchString(tag)

	if showsKind(schema, value) {
		applyAll(schema, value, always)
		applyUnlessZero(schema, value, unlessZero)
		if required && !canBeNil && !field.Nullable() {
			excludeZero(schema)
		}
	}
	return required
}

// failsOnNil matches a tag whose first rule is one of those that a nil pointer fails.
var failsOnNil = regexp.MustCompile(`^(min|max|len|gte?|lte?|oneof|email|url|uuid)\b`)

// cutRules returns the rules before and after the first one that has any of the names.
func cutRules(rules []string, names ...string) (before, after []string) {
	if i := slices.IndexFunc(rules, func(rule string) bool { return slices.Contains(names, rule) }); i >= 0 {
		return rules[:i], rules[i+1:]
	}
	return rules, nil
}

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
		switch name, argument, _ := strings.Cut(rule, "="); {
		case strings.Contains(rule, "|"):
		case name == "oneof":
			applyOneOf(schema, argument)
		case value.Kind == shape.String && formats[name] != "":
			schema.Format = formats[name]
		default:
			applyBound(schema, value, name, argument)
		}
	}
}

var (
	formats = map[string]string{"email": "email", "url": "uri", "uuid": "uuid"}

	choiceSyntax   = regexp.MustCompile(`'[^']*'|\S+`)
	integerSyntax  = regexp.MustCompile(`^(0|-?[1-9][0-9]*)$`)
	unescapeChoice = strings.NewReplacer("'", "", "0x2C", ",", "0x7C", "|")
)

func applyOneOf(schema *jsonschema.Schema, argument string) {
	schema.Enum = nil
	for _, choice := range choiceSyntax.FindAllString(argument, -1) {
		choice = unescapeChoice.Replace(choice)
		if schema.Type == "string" {
			schema.Enum = append(schema.Enum, choice)
		} else if schema.Type == "integer" && integerSyntax.MatchString(choice) {
			schema.Enum = append(schema.Enum, json.Number(choice))
		}
	}
}

var zeroValues = map[string]any{"string": "", "boolean": false, "integer": 0, "number": 0, "array": []any{}, "object": map[string]any{}}

// applyUnlessZero adds rules that the zero value need not pass.
func applyUnlessZero(schema *jsonschema.Schema, value *shape.Shape, rules []string) {
	zero := zeroValues[schema.Type]
	strict := &jsonschema.Schema{Type: schema.Type, ContentEncoding: schema.ContentEncoding}
	switch schema.Type {
	case "array":
		strict.Items = Any()
	case "object":
		strict.AdditionalProperties = Any()
	}
	applyAll(strict, value, rules)
	if takesZero(strict) {
		applyAll(schema, value, rules)
		return
	}
	schema.AnyOf = []*jsonschema.Schema{{Const: &zero}, strict}
}

func excludeZero(schema *jsonschema.Schema) {
	switch zero := zeroValues[schema.Type]; {
	case !takesZero(schema):
	case schema.Type == "string":
		schema.MinLength = new(1)
	case schema.Type == "boolean":
		schema.Enum = []any{true}
	default:
		schema.Not = &jsonschema.Schema{Const: &zero}
	}
}

func takesZero(schema *jsonschema.Schema) bool {
	if schema.Type == "string" && schema.Format != "" { // Validate ignores formats.
		return false
	}
	resolved, err := schema.Resolve(nil)
	return err == nil && resolved.Validate(zeroValues[schema.Type]) == nil
}
