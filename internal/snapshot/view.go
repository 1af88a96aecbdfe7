package snapshot

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
)

// view is a schema behind any reference and any "or null". It knows the forms that the
// registry writes, and not all of JSON Schema.
type view struct {
	*jsonschema.Schema
	isNullable   bool
	defaultValue json.RawMessage
}

// view takes a reference that leads nowhere, or in a circle, for any value.
func (s *Snapshot) view(schema *jsonschema.Schema) view {
	v := view{Schema: schema, defaultValue: schema.Default}
	for range 2*len(s.Schemas) + 2 {
		switch {
		case v.Ref != "":
			v.Schema = cmp.Or(s.Schemas[strings.TrimPrefix(v.Ref, RefPrefix)], &jsonschema.Schema{})
		case v.Type == "" && v.Types == nil && len(v.AnyOf) == 2 && v.AnyOf[1].Type == "null":
			v.Schema = v.AnyOf[0]
			v.isNullable = true
		default:
			v.isNullable = v.isNullable || slices.Contains(v.Types, "null")
			return v
		}
	}
	return view{Schema: &jsonschema.Schema{}}
}

const anyType = "any value"

// typeFormats make another type of a string, with another Go type and often another form in CBOR.
var typeFormats = []string{"binary", "date-time", "decimal", "http-date", "uuid"}

// typeName is the same for two views that can be compared part by part.
func (v view) typeName() string {
	name := v.Type
	if v.Types != nil {
		name = strings.Join(missingFrom([]string{"null"}, v.Types), " or ")
	}
	switch {
	case v.OneOf != nil:
		return "union by " + v.kindKey()
	case v.mapValues() != nil:
		return "map"
	case name == "string" && v.ContentEncoding != "":
		return "bytes"
	case name == "array" && isByte(v.Items):
		return "bytes (an array in JSON)"
	case name == "string" && slices.Contains(typeFormats, v.Format):
		return v.Format
	}
	return cmp.Or(name, anyType)
}

// isByte tells the items of a schema's Bytes, which CBOR has as a byte string, from other integers.
func isByte(item *jsonschema.Schema) bool {
	return item != nil && item.Type == "integer" && item.Format == "" && jsonOf(item.Minimum) == "0" && jsonOf(item.Maximum) == "255"
}

// mapValues is nil for a struct, which may have the schema false for other keys.
func (v view) mapValues() *jsonschema.Schema {
	if v.AdditionalProperties == nil || v.AdditionalProperties.Not != nil && jsonOf(v.AdditionalProperties) == "false" {
		return nil
	}
	return v.AdditionalProperties
}

func (v view) mapKeys() *jsonschema.Schema {
	if v.mapValues() == nil {
		return nil
	}
	if v.PropertyNames == nil {
		return &jsonschema.Schema{Type: "string"}
	}
	return v.PropertyNames
}

type discriminator struct {
	PropertyName string            `json:"propertyName"`
	Mapping      map[string]string `json:"mapping"`
}

func (v view) discriminator() (d discriminator) {
	_ = json.Unmarshal([]byte(jsonOf(v.Extra["discriminator"])), &d) // With none, there are no variants.
	return d
}

func (v view) kindKey() string { return v.discriminator().PropertyName }

func (v view) variants() map[string]*jsonschema.Schema {
	if v.OneOf == nil {
		return nil
	}
	variants := map[string]*jsonschema.Schema{}
	for name, reference := range v.discriminator().Mapping {
		variants[name] = &jsonschema.Schema{Ref: reference}
	}
	return variants
}

func jsonOf(value any) string {
	text, _ := json.Marshal(value) // It was read from JSON or CBOR, and checked.
	return string(text)
}
