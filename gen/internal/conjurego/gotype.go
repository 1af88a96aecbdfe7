package conjurego

import (
	"fmt"

	ir "github.com/cratewire/cratewire/gen/internal/conjureir"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// builtIn is how Go has one of Conjure's built-in types.
type builtIn struct {
	goType string
	// method is that of glue's Encoder and Decoder.
	method string
	// parameter is the type that reads and writes its PLAIN form.
	parameter string
}

func builtInOf(kind ir.Kind) (builtIn, bool) {
	b, found := map[ir.Kind]builtIn{
		ir.Any:         {goType: "any", method: "Any"},
		ir.BearerToken: {goType: "conjure.BearerToken", method: "BearerToken", parameter: "conjure.BearerToken"},
		ir.Binary:      {goType: "[]byte", method: "Binary", parameter: "glue.Binary"},
		ir.Boolean:     {goType: "bool", method: "Boolean", parameter: "glue.Boolean"},
		ir.DateTime:    {goType: "time.Time", method: "DateTime", parameter: "glue.DateTime"},
		ir.Double:      {goType: "float64", method: "Double", parameter: "glue.Double"},
		ir.Integer:     {goType: "int32", method: "Integer", parameter: "glue.Integer"},
		ir.RID:         {goType: "conjure.RID", method: "RID", parameter: "conjure.RID"},
		ir.SafeLong:    {goType: "int64", method: "SafeLong", parameter: "glue.SafeLong"},
		ir.String:      {goType: "string", method: "Text", parameter: "string"},
		ir.UUID:        {goType: "uuid.UUID", method: "UUID", parameter: "glue.UUID"},
	}[kind]
	return b, found
}

// scalarOf is builtInOf, and also knows optional<any>, which is an any that may be nil.
func scalarOf(t *ir.Type) (builtIn, bool) {
	if t.Kind == ir.Optional && t.Item.Is(ir.Any) {
		return builtIn{goType: "any", method: "OptionalAny"}, true
	}
	return builtInOf(t.Kind)
}

func (p *plan) goType(t *ir.Type) string {
	if b, ok := scalarOf(t); ok {
		return b.goType
	}
	switch t.Kind {
	case ir.Optional:
		return "*" + p.goType(t.Item)
	case ir.List, ir.Set:
		return "[]" + p.goType(t.Item)
	case ir.Map:
		if t.Key.Is(ir.Binary) {
			return "map[conjure.BinaryKey]" + p.goType(t.Item)
		}
		return "map[" + p.goType(t.Key) + "]" + p.goType(t.Item)
	}
	return p.byDeclaration[t.Declaration].goName
}

// isNewType reports whether an alias of target is a Go type of its own. It is not
// where it would lose methods, or could have none.
func isNewType(target *ir.Type) bool {
	switch target.Resolved().Kind {
	case ir.Binary, ir.Boolean, ir.Double, ir.Integer, ir.RID, ir.SafeLong, ir.String, ir.List, ir.Set, ir.Map:
		return true
	}
	return false
}

// codecOf returns the functions of a type, as values.
func (p *plan) codecOf(t *ir.Type) codec {
	if b, ok := scalarOf(t); ok {
		return methods(b.method)
	}
	if t.Declaration != nil {
		return p.byDeclaration[t.Declaration].codec
	}
	// Two containers that are read in the same way are the same.
	shape := p.decoding(t)
	if _, found := p.byShape[shape]; !found {
		p.byShape[shape] = p.claimCodec(p.nameOfType(t))
		p.containers = append(p.containers, container{t, p.byShape[shape]})
	}
	return p.byShape[shape]
}

// nameOfType returns a type as part of a name, such as ListOfString.
func (p *plan) nameOfType(t *ir.Type) string {
	switch {
	case t.Declaration != nil:
		return p.goType(t)
	case t.Key != nil:
		return "MapOf" + p.nameOfType(t.Key) + "To" + p.nameOfType(t.Item)
	case t.Item != nil:
		return title(t.Kind) + "Of" + p.nameOfType(t.Item)
	}
	return title(t.Kind)
}

func title(kind ir.Kind) string { return gosrc.Exported(string(kind)) }

func methods(name string) codec { return codec{"(*glue.Encoder)." + name, "(*glue.Decoder)." + name} }

func (p *plan) keyCodecOf(t *ir.Type) codec {
	if t.Is(ir.Binary) {
		return methods("BinaryKey")
	}
	return p.codecOf(t)
}

// encoding returns the statement that writes value with the encoder e.
func (p *plan) encoding(t *ir.Type, e, value string) string {
	if b, ok := scalarOf(t); ok {
		return fmt.Sprintf("%s.%s(%s)", e, b.method, value)
	}
	switch t.Kind {
	case ir.Optional, ir.List, ir.Set:
		return fmt.Sprintf("glue.Encode%s(%s, %s, %s)", title(t.Kind), e, value, p.codecOf(t.Item).encode)
	case ir.Map:
		return fmt.Sprintf("glue.EncodeMap(%s, %s, %s, %s)", e, value, p.keyCodecOf(t.Key).encode, p.codecOf(t.Item).encode)
	}
	return fmt.Sprintf("%s(%s, %s)", p.codecOf(t).encode, e, value)
}

// decoding returns the expression that reads a value with the decoder d.
func (p *plan) decoding(t *ir.Type) string {
	if b, ok := scalarOf(t); ok {
		return "d." + b.method + "()"
	}
	switch t.Kind {
	case ir.Optional, ir.List:
		return fmt.Sprintf("glue.Decode%s(d, %s)", title(t.Kind), p.codecOf(t.Item).decode)
	case ir.Set:
		item := p.codecOf(t.Item)
		return fmt.Sprintf("glue.DecodeSet(d, %s, %s)", item.encode, item.decode)
	case ir.Map:
		key := p.keyCodecOf(t.Key)
		return fmt.Sprintf("glue.DecodeMap(d, %s, %s, %s)", key.encode, key.decode, p.codecOf(t.Item).decode)
	}
	return p.codecOf(t).decode + "(d)"
}
