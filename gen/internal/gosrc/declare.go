package gosrc

// Field is a field of a struct. Tag is a literal, as [Tag] returns, or empty.
type Field struct {
	Name, Type, Tag string
	// Doc is the paragraphs of its comment.
	Doc []string
}

// Struct declares a struct type.
func (f *File) Struct(name string, fields []Field) {
	if len(fields) == 0 {
		f.Line("type %s struct{}\n", name)
		return
	}
	f.Line("type %s struct {", name)
	for _, field := range fields {
		f.Comment(field.Doc...)
		f.Line("%s %s %s", field.Name, field.Type, field.Tag)
	}
	f.Line("}\n")
}

// Constant is a value of a string type. Value is text, not code.
type Constant struct {
	Name, Value string
	// Doc is the paragraphs of its comment.
	Doc []string
}

// Enum declares a string type, and any constants of it in a block that has doc as
// its comment.
func (f *File) Enum(name, doc string, constants []Constant) {
	f.Line("type %s string\n", name)
	if len(constants) == 0 {
		return
	}
	f.Comment(doc)
	f.Line("const (")
	for _, constant := range constants {
		f.Comment(constant.Doc...)
		f.Line("%s %s = %s", constant.Name, name, Quote(constant.Value))
	}
	f.Line(")\n")
}

// NewMethodScope returns a scope for methods, without the reserved names and those
// whose signature go vet insists on. Adding one renames users' methods.
func NewMethodScope(reserved ...string) *Scope {
	return NewScope(
		"GobDecode", "GobEncode", "MarshalJSON", "MarshalXML", "ReadByte", "ReadRune",
		"UnmarshalJSON", "UnmarshalXML", "UnreadByte", "UnreadRune", "WriteByte",
	).Inner(reserved...)
}
