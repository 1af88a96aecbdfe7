package schema

import (
	"cmp"
	"encoding"
	"reflect"
	"time"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs"
)

// describe returns what a type says of itself, if anything.
func describe(t reflect.Type) codecs.Description {
	if description, ok := knownType(t); ok {
		return description
	}
	defer func() { _ = recover() }() // A method that is promoted through a nil pointer says nothing.
	if describer, ok := reflect.TypeAssert[codecs.Describer](reflect.New(t)); ok {
		return describer.Describe()
	}
	return codecs.Description{}
}

// knownType describes common types that cannot describe themselves. It goes by
// their names, so as not to link their packages.
func knownType(t reflect.Type) (codecs.Description, bool) {
	switch t.PkgPath() + "." + t.Name() {
	case "time.Time":
		return codecs.Description{Type: "string", Format: "date-time"}, true
	case "encoding/json.Number":
		return codecs.Description{Type: "number"}, true
	case "math/big.Int":
		return codecs.Description{Type: "integer"}, true
	case "github.com/google/uuid.UUID":
		return codecs.Description{Type: "string", Format: "uuid"}, true
	case "github.com/shopspring/decimal.Decimal":
		return codecs.Description{Type: "string", Format: "decimal"}, true
	}
	return codecs.Description{}, false
}

// Described returns the schema of a value of which only a description is known.
func Described(description codecs.Description) *jsonschema.Schema {
	return constrain(&jsonschema.Schema{Type: "string"}, description)
}

// OfParameter returns the schema of a field that is bound to text in a request.
func OfParameter(t reflect.Type) *jsonschema.Schema {
	switch {
	case t == reflect.TypeFor[time.Duration]():
		return &jsonschema.Schema{Type: "string", Examples: []any{"1m30s"}}
	case reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return Described(describe(t))
	case t.Kind() == reflect.Pointer:
		return OfParameter(t.Elem())
	case t.Kind() == reflect.Slice:
		return ArrayOf(OfParameter(t.Elem()))
	}
	return constrain(ofScalar(t), describe(t))
}

// constrain adds a description to a schema, and returns that.
func constrain(schema *jsonschema.Schema, description codecs.Description) *jsonschema.Schema {
	if description.Type != "" && schema.Ref == "" {
		if schema.Type = description.Type; schema.Description == anyValue {
			schema.Description = ""
		}
	}
	schema.Description = cmp.Or(description.Doc, schema.Description)
	schema.Format, schema.Pattern = cmp.Or(description.Format, schema.Format), cmp.Or(description.Pattern, schema.Pattern)
	if len(description.Enum) > 0 && schema.Type == "string" {
		schema.Enum = anyOf(description.Enum)
	}
	if description.Minimum != nil {
		schema.Minimum = new(float64(*description.Minimum))
	}
	if description.Maximum != nil {
		schema.Maximum = new(float64(*description.Maximum))
	}
	least, most := lengthBounds(schema)
	if least != nil && description.MinLength != nil {
		*least = new(int(*description.MinLength))
	}
	if most != nil && description.MaxLength != nil {
		*most = new(int(*description.MaxLength))
	}
	return schema
}

// lengthBounds returns the keywords that bound a schema's length, or nil.
func lengthBounds(schema *jsonschema.Schema) (least, most **int) {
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
