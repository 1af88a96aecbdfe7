// Package constrain puts a [codecs.Description] into JSON Schema, for a running service and for the generator.
package constrain

import (
	"cmp"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs"
)

// AnyValue is the description of a schema that has no type.
const AnyValue = "Any value."

// By adds a description to a schema, and returns that.
func By(schema *jsonschema.Schema, description codecs.Description) *jsonschema.Schema {
	if description.Type != "" && schema.Ref == "" {
		schema.Type = description.Type
		if schema.Description == AnyValue {
			schema.Description = ""
		}
	}
	schema.Description = cmp.Or(description.Doc, schema.Description)
	schema.Format = cmp.Or(description.Format, schema.Format)
	schema.Pattern = cmp.Or(description.Pattern, schema.Pattern)
	if len(description.Enum) > 0 && schema.Type == "string" {
		schema.Enum = anyOf(description.Enum)
	}
	if description.Minimum != nil {
		schema.Minimum = new(float64(*description.Minimum))
	}
	if description.Maximum != nil {
		schema.Maximum = new(float64(*description.Maximum))
	}
	least, most := LengthBounds(schema)
	if least != nil && description.MinLength != nil {
		*least = new(int(*description.MinLength))
	}
	if most != nil && description.MaxLength != nil {
		*most = new(int(*description.MaxLength))
	}
	return schema
}

// LengthBounds returns the keywords that bound a schema's length, or nil.
func LengthBounds(schema *jsonschema.Schema) (least, most **int) {
	switch {
	case schema.Type == "string" && schema.ContentEncoding == "":
		return &schema.MinLength, &schema.MaxLength
	case schema.Type == "array":
		return &schema.MinItems, &schema.MaxItems
	case schema.AdditionalProperties != nil:
		return &schema.MinProperties, &schema.MaxProperties
	}
	return nil, nil
}

func anyOf(texts []string) []any {
	values := make([]any, len(texts))
	for i, text := range texts {
		values[i] = text
	}
	return values
}
