package codecs

// Describer is a type that says more about its wire form than its Go shape
// does. OpenAPI documents read it; nothing is enforced from it. Generated types
// implement it, and a hand-written type may, or may put a `doc:"…"` tag on its
// fields instead. Describe is called on a zero value.
type Describer interface {
	Describe() Description
}

// Description documents a type or one of its fields. A zero field adds nothing
// to what the Go type says.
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
	// NotNull says of an [Optional] field that null is refused.
	NotNull bool
	// Fields describes a struct's fields by their names on the wire.
	Fields map[string]Description
}
