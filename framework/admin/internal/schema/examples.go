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
	asText := json.RawMessage(wire.AppendJSONText(nil, field.Example))
	candidates := []json.RawMessage{field.ExampleJSON(), asText}
	if schema.Type == "string" {
		if field.Quoted || isOnlyWritten(field.Shape.Indirect()) { // Decoding it would show nothing.
			return []any{asText}
		}
		candidates = []json.RawMessage{asText}
	}
	for _, candidate := range candidates {
		if json.Valid(candidate) && decodes(candidate, field.Shape) {
			return []any{candidate}
		}
	}
	return nil
}

// isOnlyWritten reports a type that has a method to write itself, and none to read that.
func isOnlyWritten(t *shape.Shape) bool {
	return t.Encoding(wire.JSON) != shape.Plain && t.Decoding(wire.JSON) == shape.Plain
}

func decodes(text []byte, t *shape.Shape) (ok bool) {
	defer func() { _ = recover() }() // A type's own method need not expect such input.
	return codecs.JSON().Decode(text, reflect.New(t.Type).Interface(), codecs.DecodeOptions{}) == nil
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
