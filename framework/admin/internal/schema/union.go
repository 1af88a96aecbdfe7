package schema

import (
	"cmp"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
)

// ofUnion gives each variant a component of its own, which has the kind beside the
// fields. That is the form by which generators of clients tell variants apart.
func (s *Set) ofUnion(t *shape.Shape, w way) *jsonschema.Schema {
	union := &jsonschema.Schema{}
	mapping := make(map[string]*string)
	for _, variant := range t.Fields {
		reference := s.refer(use{Type: t.Type, way: w, variant: variant.Name}, func() *jsonschema.Schema {
			fields := variant.Shape.Elem
			object := s.build(fields, w.into(fields, w.rulesOf(variant)), ruletag.Rules{})
			object.Description = cmp.Or(variant.Doc, object.Description)
			object.Properties[t.KindKey] = &jsonschema.Schema{Type: "string", Enum: []any{variant.Name}}
			object.PropertyOrder = slices.Insert(object.PropertyOrder, 0, t.KindKey)
			object.Required = slices.Insert(object.Required, 0, t.KindKey)
			return object
		})
		union.OneOf = append(union.OneOf, reference)
		mapping[variant.Name] = &reference.Ref // It is complete only once the components have names.
	}
	union.Extra = map[string]any{"discriminator": map[string]any{"propertyName": t.KindKey, "mapping": mapping}}
	return union
}
