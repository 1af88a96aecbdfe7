// Package describe gives the codecs.Description of a shape or a field. Package shape
// cannot, because package codecs imports it.
package describe

import (
	"cmp"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/shape"
)

// Type returns what the type's Describe method says, or zero if it has none.
func Type(s *shape.Shape) codecs.Description {
	if description, found := wellKnown(s); found {
		return description
	}
	return shape.CallOnZero(s.Type, func(describer codecs.Describer) codecs.Description { return describer.Describe() })
}

// Field returns what the outer struct says of the field, such as that it is required,
// or else the first struct that it is promoted through. A doc tag replaces the Doc.
func Field(f shape.Field) codecs.Description {
	var description codecs.Description
	for _, step := range f.Path {
		if described, found := Type(step.Owner).Fields[f.Name]; found {
			description = described
			break
		}
	}
	description.Doc = cmp.Or(f.Doc, description.Doc)
	return description
}

// IsWellKnown reports whether s is one of the common types, such as time.Time, that
// have a description without a Describe method. It replaces their kind and fields.
func IsWellKnown(s *shape.Shape) bool {
	_, found := wellKnown(s)
	return found
}

// wellKnown goes by the types' names, so as not to link their packages.
func wellKnown(s *shape.Shape) (codecs.Description, bool) {
	switch s.Type.PkgPath() + "." + s.Type.Name() {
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
