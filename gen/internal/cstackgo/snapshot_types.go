package cstackgo

import (
	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/internal/constrain"
	"github.com/cratewire/cratewire/internal/snapshot"
)

// direction is the way that a value travels. It is also the end of its type's name.
type direction string

const (
	taken direction = ".input"
	sent  direction = ""
)

func ofJSONType(name string) *jsonschema.Schema { return &jsonschema.Schema{Type: name} }

func listOf(item *jsonschema.Schema) *jsonschema.Schema {
	return &jsonschema.Schema{Type: "array", Items: item}
}

func object(properties map[string]*jsonschema.Schema, required ...string) *jsonschema.Schema {
	return &jsonschema.Schema{Type: "object", Properties: properties, Required: required}
}

func orNull(schema *jsonschema.Schema) *jsonschema.Schema {
	switch {
	case schema.Ref != "":
		return &jsonschema.Schema{AnyOf: []*jsonschema.Schema{schema, ofJSONType("null")}}
	case schema.Type != "":
		schema.Types = []string{schema.Type, "null"}
		schema.Type = ""
	}
	return schema
}

// refer returns a reference to a named type, which is built once, and may refer to itself.
func (d *describer) refer(name string, build func() *jsonschema.Schema) *jsonschema.Schema {
	if d.named[name] == nil {
		d.named[name] = new(jsonschema.Schema)
		d.named[name] = build()
	}
	return &jsonschema.Schema{Ref: snapshot.RefPrefix + name}
}

func (d *describer) ofRecord(r *record, way direction) *jsonschema.Schema {
	return d.refer(r.name+string(way), func() *jsonschema.Schema {
		schema := object(map[string]*jsonschema.Schema{})
		for _, f := range r.wireFields() {
			value := constrain.By(d.ofType(notOptional(f.Type), way), descriptionOf(r, f))
			if f.Type.Optional {
				value = orNull(value)
			}
			schema.Properties[f.Name] = value
			if way == sent || !r.isPatch && isRequired(f.Type) {
				schema.Required = append(schema.Required, f.Name)
			}
		}
		for _, relation := range onWire(r.relations) {
			value := d.ofType(notOptional(relation.Type), way)
			if !relation.Type.List && way == taken {
				value = orNull(value)
			}
			schema.Properties[relation.Name] = value
		}
		return schema
	})
}

func (d *describer) ofType(t model.Type, way direction) *jsonschema.Schema {
	switch {
	case t.List:
		return listOf(d.ofType(itemOf(t), way))
	case t.Optional:
		return orNull(d.ofType(itemOf(t), way))
	}
	integer := func() *jsonschema.Schema { return ofScalar(model.Type{Kind: model.KindInt}) }
	switch t.Kind {
	case model.KindRecord, model.KindModel:
		return d.ofRecord(d.nested(t), way)
	case model.KindPage:
		info := map[string]*jsonschema.Schema{
			"limit": orNull(integer()), "offset": orNull(integer()), "hasNextPage": ofJSONType("boolean"), "hasPreviousPage": ofJSONType("boolean"),
		}
		return object(map[string]*jsonschema.Schema{
			"items":      listOf(d.ofType(*t.Item, way)),
			"totalCount": orNull(integer()),
			"pageInfo":   object(info, "limit", "offset", "hasNextPage", "hasPreviousPage"),
		}, "items", "totalCount", "pageInfo")
	case model.KindPageInput:
		return object(map[string]*jsonschema.Schema{"limit": orNull(integer()), "offset": orNull(integer())})
	}
	return ofScalar(t)
}

func ofScalar(t model.Type) *jsonschema.Schema {
	switch t.Kind {
	case model.KindJSON:
		return &jsonschema.Schema{Description: constrain.AnyValue}
	case model.KindBytes:
		return listOf(&jsonschema.Schema{Type: "integer", Minimum: new(0.0), Maximum: new(255.0)})
	case model.KindVector:
		return listOf(&jsonschema.Schema{Type: "number", Format: "float"})
	case model.KindEnum:
		return ofDescription(codecs.Description{Type: "string", Enum: variantNames(t.Enum)})
	}
	return ofDescription(scalarDescriptions[t.Kind])
}

var scalarDescriptions = map[model.Kind]codecs.Description{
	model.KindInt:      {Type: "integer", Format: "int64"},
	model.KindFloat:    {Type: "number", Format: "double"},
	model.KindDecimal:  {Type: "string", Format: "decimal"},
	model.KindBoolean:  {Type: "boolean"},
	model.KindString:   {Type: "string"},
	model.KindCuid:     {Type: "string"},
	model.KindUUID:     {Type: "string", Format: "uuid"},
	model.KindDateTime: {Type: "string", Format: "date-time"},
	model.KindFindMany: {Type: "object"},
}

func ofKeyInURL(t model.Type) *jsonschema.Schema {
	if t.Kind == model.KindBytes {
		return ofDescription(glue.BytesKey{}.Describe())
	}
	return ofScalar(t)
}

func variantNames(enum *model.Enum) (names []string) {
	for _, variant := range enum.Variants {
		names = append(names, variant.Name)
	}
	return names
}

func ofDescription(description codecs.Description) *jsonschema.Schema {
	return constrain.By(ofJSONType(description.Type), description)
}
