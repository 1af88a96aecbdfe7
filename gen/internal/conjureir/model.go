// Package conjureir reads Conjure's intermediate representation, version 1, into
// a checked model. What it accepts, package conjurego can write as Go.
package conjureir

import "github.com/cratewire/cratewire/gen/internal/diag"

// Definition is a whole IR file.
type Definition struct {
	Types    []*Declaration
	Errors   []*Error
	Services []*Service
}

// Name is the name of a type, an error or a service.
type Name struct{ Package, Name string }

func (n Name) String() string { return n.Package + "." + n.Name }

// Kind is the kind of a [Type], as Conjure's YAML writes it.
type Kind string

// The kinds. An external type is read as its fallback.
const (
	Any         Kind = "any"
	BearerToken Kind = "bearertoken"
	Binary      Kind = "binary"
	Boolean     Kind = "boolean"
	DateTime    Kind = "datetime"
	Double      Kind = "double"
	Integer     Kind = "integer"
	RID         Kind = "rid"
	SafeLong    Kind = "safelong"
	String      Kind = "string"
	UUID        Kind = "uuid"

	Optional Kind = "optional"
	List     Kind = "list"
	Set      Kind = "set"
	Map      Kind = "map"

	Alias  Kind = "alias"
	Enum   Kind = "enum"
	Object Kind = "object"
	Union  Kind = "union"
)

// Type is a use of a type.
type Type struct {
	Kind Kind
	// Key is that of a map. Item is its value, or what another container holds.
	Key, Item *Type
	// Declaration is set for an alias, an enum, an object and a union.
	Declaration *Declaration

	reference Name
	pos       diag.Pos
}

// Resolved returns the type behind any aliases.
func (t *Type) Resolved() *Type {
	if t.Kind == Alias {
		return t.Declaration.resolved
	}
	return t
}

// Is reports whether the type behind any aliases is of the given kind.
func (t *Type) Is(kind Kind) bool { return t.Resolved().Kind == kind }

// IsCollection reports a list, a set or a map, or an alias of one.
func (t *Type) IsCollection() bool { return t.Is(List) || t.Is(Set) || t.Is(Map) }

// IsRequired reports a type that has no value for null or an absent field.
func (t *Type) IsRequired() bool { return !t.Is(Optional) && !t.IsCollection() }

// IsRaw reports a type that is not encoded when it is a whole body.
func (t *Type) IsRaw() bool { return t.Is(Binary) || t.Is(Optional) && t.Resolved().Item.Is(Binary) }

// String returns the type as Conjure's YAML writes it.
func (t *Type) String() string {
	switch {
	case t.Declaration != nil:
		return t.Declaration.Name.Name
	case t.Key != nil:
		return "map<" + t.Key.String() + ", " + t.Item.String() + ">"
	case t.Item != nil:
		return string(t.Kind) + "<" + t.Item.String() + ">"
	}
	return string(t.Kind)
}

// Declaration is a named type.
type Declaration struct {
	Kind Kind
	Name Name
	Docs string
	// Target is what an alias names.
	Target *Type
	// Members are an object's fields, a union's variants or an enum's values.
	Members []*Member

	resolved *Type
	pos      diag.Pos
}

// Member is a field, a variant, a parameter of an error, or the value of an enum,
// which has no Type.
type Member struct {
	Name string
	Type *Type
	Docs string
	// Deprecated is nil unless it is.
	Deprecated *string

	pos diag.Pos
}

// Error is a declared error.
type Error struct {
	Name            Name
	Namespace, Code string
	Docs            string
	// Safe parameters may be logged.
	Safe, Unsafe []*Member

	pos diag.Pos
}

// WireName returns the errorName that e is sent with.
func (e *Error) WireName() string { return e.Namespace + ":" + e.Name.Name }

// Service is a set of endpoints.
type Service struct {
	Name      Name
	Docs      string
	Endpoints []*Endpoint

	pos diag.Pos
}

// Endpoint is one call of a service.
type Endpoint struct {
	Name, Method string
	// Path is written as package framework takes it.
	Path       string
	HeaderAuth bool
	// Cookie is the name of the cookie for auth, or "".
	Cookie    string
	Arguments []*Argument
	// Result is nil where there is none.
	Result *Type
	// MaxBodyBytes is zero unless a tag sets it.
	MaxBodyBytes int64
	Docs         string
	Deprecated   *string

	pos, pathPos diag.Pos
}

// Body returns the argument that is the request's body, or nil.
func (e *Endpoint) Body() *Argument {
	for _, argument := range e.Arguments {
		if argument.Place == InBody {
			return argument
		}
	}
	return nil
}

// Place is the part of a request that holds an argument.
type Place string

// The places.
const (
	InBody   Place = "body"
	InHeader Place = "header"
	InPath   Place = "path"
	InQuery  Place = "query"
)

// Argument is an argument of an endpoint.
type Argument struct {
	Name  string
	Type  *Type
	Place Place
	// ID is its name in that place.
	ID   string
	Docs string

	pos diag.Pos
}
