package validation

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
)

func readDefault(field *shape.GoField, target reflect.Value) error {
	return codecs.JSON().Decode(field.DefaultJSON(), target.Addr().Interface(), codecs.DecodeOptions{})
}

// checkDefault fails for a default that no request could rely on.
func (p *planner) checkDefault(field *shape.GoField, rules ruletag.Rules, value reflect.Value) error {
	alone := *p
	alone.isAlone = true
	alone.planned = make(map[*shape.Shape]*check)
	if err := alone.failure(field.Shape, rules, value); err != nil {
		return fmt.Errorf("its default %q fails its own rules: %w", field.Default, err)
	}
	return nil
}

// setDefaults fills a zero struct that no request sent, as the codecs fill one whose key
// is absent. It leaves any other value as it is. Outer has the structs on the way.
func setDefaults(s *shape.Shape, value reflect.Value, outer []*shape.Shape) {
	if !s.IsObject() || slices.Contains(outer, s) {
		return
	}
	for _, field := range s.Fields {
		owner, ok := ownerOf(field, value)
		switch {
		case !ok:
		case field.Default != "":
			_ = readDefault(field.GoField, exposed(owner.Field(field.Index))) // Planning has read it.
		default:
			setDefaults(field.Shape, exposed(owner.Field(field.Index)), append(outer, s))
		}
	}
}
