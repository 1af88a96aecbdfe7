package schema

import (
	"encoding/json"
	"math/big"
	"mime/multipart"
	"reflect"
	"strconv"
	"time"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
	"github.com/cratewire/cratewire/internal/shape/describe"
)

// OfParameter returns the schema of a field that is bound to text in a request, and
// whether a request without it is refused.
func OfParameter(parameter binding.Parameter, checks Checks) (_ *jsonschema.Schema, required bool) {
	w := checks.way()
	rules := w.rulesOf(shape.Field{GoField: parameter.GoField, Path: []*shape.GoField{parameter.GoField}})
	schema := ofText(parameter.Shape, rules)
	switch {
	case parameter.Defaults() != nil:
		schema.Default = defaultOf(schema, parameter.Defaults())
	case w.withTags:
		required = !checks.Tags.AcceptsZero(parameter.Shape, rules)
	default:
		required = routerRequires(parameter.Shape, rules.Own)
	}
	return schema, required || parameter.Required
}

func ofText(t *shape.Shape, rules ruletag.Rules) *jsonschema.Schema {
	var schema *jsonschema.Schema
	switch value := t.Indirect(); {
	case value.Type == reflect.TypeFor[time.Duration]():
		schema = &jsonschema.Schema{Type: "string", Examples: []any{"1m30s"}}
	case value.Type == reflect.TypeFor[multipart.FileHeader]():
		schema = &jsonschema.Schema{Type: "string", Format: "binary"}
	case value.UnmarshalsText:
		schema = Described(describe.Type(value))
	case value.Kind == shape.Slice:
		schema = ArrayOf(ofText(value.Elem, ruletag.OrNone(rules.Elements)))
	default:
		schema = constrain(ofScalar(value), describe.Type(value))
	}
	applyRules(schema, t, rules.Own)
	return schema
}

// defaultOf takes texts that the server has read as the schema's type.
func defaultOf(schema *jsonschema.Schema, texts []string) json.RawMessage {
	var value any
	switch schema.Type {
	case "array":
		var items []json.RawMessage
		for _, text := range texts {
			items = append(items, defaultOf(schema.Items, []string{text}))
		}
		value = items
	case "boolean":
		value, _ = strconv.ParseBool(texts[0])
	case "integer":
		value, _ = new(big.Int).SetString(texts[0], 10)
	case "number":
		value, _ = strconv.ParseFloat(texts[0], 64)
	default:
		value = texts[0]
	}
	encoded, _ := json.Marshal(value) // None of these can fail.
	return encoded
}
