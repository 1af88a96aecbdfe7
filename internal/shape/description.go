package shape

import "cmp"

// Description is codecs.Description, which documents it. It is declared here
// because package codecs imports this one.
type Description struct {
	Doc string
	// Type is the JSON type, such as "string", of a value that encodes itself.
	Type string
	// Format is a JSON Schema format, such as "email" or "uri".
	Format  string
	Pattern string
	Enum    []string
	// MinLength and MaxLength count the code points of text, or bytes.
	MinLength, MaxLength *int64
	Minimum, Maximum     *int64
	// Required says of a field that input without it is refused.
	Required bool
	// NotNull says of an Optional field that null is refused.
	NotNull bool
	// Fields describes a struct's fields by their names on the wire.
	Fields map[string]Description
}

// Description returns what the type's Describe method says, or zero if it has none.
// The method is called once, when it is first needed.
func (s *Shape) Description() Description { return s.description() }

// WellKnown reports whether s is one of the common types, such as time.Time, that
// have a description without a Describe method. It replaces their kind and fields.
func (s *Shape) WellKnown() bool {
	_, found := s.wellKnown()
	return found
}

// wellKnown goes by the types' names, so as not to link their packages.
func (s *Shape) wellKnown() (Description, bool) {
	switch s.Type.PkgPath() + "." + s.Type.Name() {
	case "time.Time":
		return Description{Type: "string", Format: "date-time"}, true
	case "encoding/json.Number":
		return Description{Type: "number"}, true
	case "math/big.Int":
		return Description{Type: "integer"}, true
	case "github.com/google/uuid.UUID":
		return Description{Type: "string", Format: "uuid"}, true
	case "github.com/shopspring/decimal.Decimal":
		return Description{Type: "string", Format: "decimal"}, true
	}
	return Description{}, false
}

func (s *Shape) describe() Description {
	if description, found := s.wellKnown(); found {
		return description
	}
	return callOnZero(s.Type, func(describer interface{ Describe() Description }) Description { return describer.Describe() })
}

// Description returns what the outer struct says of the field, such as that it is
// required, or else the first struct that it is promoted through. A doc tag
// replaces the Doc.
func (f Field) Description() Description {
	var description Description
	for _, step := range f.Path {
		if described, found := step.Owner.Description().Fields[f.Name]; found {
			description = described
			break
		}
	}
	description.Doc = cmp.Or(f.Doc, description.Doc)
	return description
}
