package codecs

import "github.com/cratewire/cratewire/internal/shape"

// Describer is a type that says more about its wire form than its Go shape
// does. OpenAPI documents read it; nothing is enforced from it. Generated types
// implement it, and a hand-written type may, or may put a `doc:"…"` tag on its
// fields instead. Describe is called on a zero value.
type Describer interface {
	Describe() Description
}

// Description documents a type or one of its fields. A zero field adds nothing
// to what the Go type says. It is this struct:
//
//	Doc                  string
//	Type                 string // the JSON type, such as "string", of a value that encodes itself
//	Format               string // a JSON Schema format, such as "email" or "uri"
//	Pattern              string
//	Enum                 []string
//	MinLength, MaxLength *int64 // in code points of text, or in bytes
//	Minimum, Maximum     *int64
//	Required             bool                   // of a field: input without it is refused
//	NotNull              bool                   // of an Optional field: null is refused
//	Fields               map[string]Description // a struct's fields, by their names on the wire
type Description = shape.Description
