package schema

import (
	"slices"

	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
)

// Checks says what a route enforces of its input, so that a schema shows just that. The
// zero value is for a route that enforces no tag.
type Checks struct {
	// Tags is the operation's, or nil.
	Tags operation.Tags
	// ByRouter says that the router has a validator, which counts if Tags is nil.
	ByRouter            bool
	AllowsUnknownFields bool
}

// way is all that the schema of a type depends on, beside the type.
type way struct {
	Direction
	// withTags is set where required and default are applied. Such a schema is exact, so
	// it also says where null and unknown keys are taken.
	withTags, isClosed bool
	// withRules is set where validate tags are enforced.
	withRules bool
}

func (c Checks) way() way {
	withTags := c.Tags != nil
	return way{Direction: Request, withTags: withTags, isClosed: withTags && !c.AllowsUnknownFields, withRules: withTags || c.ByRouter}
}

// rulesOf returns the rules of a field that are enforced.
func (w way) rulesOf(field shape.Field) ruletag.Rules {
	switch {
	case !w.withRules, field.GeneratedPart() != nil:
		return ruletag.Rules{}
	case w.withTags:
		return ruletag.OfField(field)
	case field.Shape.Kind == shape.Optional: // The router's validator sees a struct with no fields.
		return ruletag.Rules{Skips: true}
	}
	return ruletag.Parse(field.Rules)
}

// into returns the way of what is within a value that has these rules.
func (w way) into(t *shape.Shape, rules ruletag.Rules) way {
	isCollection := t.Kind == shape.Slice || t.Kind == shape.Array || t.Kind == shape.Map
	if rules.SkipsFields() || isCollection && !w.withTags && rules.Elements == nil {
		w.withRules = false
	}
	// Types for which it makes no difference then have one schema.
	if t.Codec != nil {
		return way{Direction: w.Direction}
	}
	if t.Kind == shape.Struct && !hasRules(t, nil) {
		w.withRules = false
	}
	return w
}

func hasRules(t *shape.Shape, outer []*shape.Shape) bool {
	if t == nil || slices.Contains(outer, t) {
		return false
	}
	outer = append(outer, t)
	return hasRules(t.Elem, outer) || slices.ContainsFunc(t.Fields, func(field shape.Field) bool {
		return field.Rules != "" || field.Binding != "" || hasRules(field.Shape, outer)
	})
}
