package schema

import (
	"cmp"
	"encoding/json"
	"math/big"
	"mime/multipart"
	"reflect"
	"strconv"
	"time"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/constrain"
	"github.com/cratewire/cratewire/internal/shape"
	"github.com/cratewire/cratewire/internal/shape/describe"
)

// OfParameter returns the schema of a field that is bound to text in a request, and
// whether a request without it is refused.
func OfParameter(parameter binding.Parameter, checks Checks) (_ *jsonschema.Schema, required bool) {
	w := checks.way()
	rules := w.rulesOf(shape.Field{GoField: parameter.GoField, Path: []*shape.GoField{parameter.GoField}})
	schema := ofText(parameter.Shape, rules)
	if examples := parameterExamples(parameter.Example, schema); examples != nil {
		schema.Examples = examples
	}
	switch {
	case parameter.Defaults() != nil:
		schema.Default = jsonOfTexts(schema, parameter.Defaults())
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
		if held := describe.NullableValue(value); held != nil {
			schema.Format = cmp.Or(schema.Format, describe.Type(held).Format)
		}
	case value.Kind == shape.Slice:
		schema = ArrayOf(ofText(value.Elem, ruletag.OrNone(rules.Elements)))
	default:
		schema = constrain.By(ofScalar(value), describe.Type(value))
	}
	applyRules(schema, t, rules.Own)
	return schema
}

// jsonOfTexts returns the value of a parameter with these texts, or nil if they are not of
// the schema's type.
func jsonOfTexts(schema *jsonschema.Schema, texts []string) json.RawMessage {
	var value any = texts[0]
	var err error
	switch schema.Type {
	case "array":
		var items []json.RawMessage
		for _, text := range texts {
			item := jsonOfTexts(schema.Items, []string{text})
			if item == nil {
				return nil
			}
			items = append(items, item)
		}
		value = items
	case "boolean":
		value, err = strconv.ParseBool(texts[0])
	case "integer":
		integer, ok := new(big.Int).SetString(texts[0], 10)
		if !ok {
			return nil
		}
		value = integer
	case "number":
		value, err = strconv.ParseFloat(texts[0], 64)
	}
	if err != nil {
		return nil
	}
	encoded, _ := json.Marshal(value) // It is nil for NaN.
	return encoded
}
