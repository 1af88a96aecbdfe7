package schema

import (
	"encoding/json"
	"reflect"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// fieldExamples returns the value of a field's example tag, given its schema without null.
// An example that is not of the field's type is left out, and is no error: the tag may
// have been written for another tool.
func fieldExamples(field shape.Field, schema *jsonschema.Schema) []any {
	if field.Example == "" {
		return nil
	}
	if schema.Type == "string" {
		return []any{field.Example}
	}
	for _, example := range []json.RawMessage{field.ExampleJSON(), wire.AppendJSONText(nil, field.Example)} {
		target := reflect.New(field.Shape.Type).Interface()
		if codecs.JSON().Decode(example, target, codecs.DecodeOptions{}) == nil && json.Valid(example) {
			return []any{example}
		}
	}
	return nil
}

// parameterExamples is [fieldExamples] for a parameter, a form's field or a header.
func parameterExamples(example string, schema *jsonschema.Schema) []any {
	if example == "" {
		return nil
	}
	texts := []string{example}
	if schema.Type == "array" {
		texts = strings.Split(example, ",")
	}
	if value := jsonOfTexts(schema, texts); value != nil {
		return []any{value}
	}
	return nil
}
