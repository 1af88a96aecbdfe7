// Package shape describes a Go type once, for everything that reads types: the
// codecs, parameter binding, validation and OpenAPI. None of them walks a type or
// parses a tag itself, so they cannot disagree. Package describe adds what a type
// says of itself.
package shape

import (
	"fmt"
	"io"
	"reflect"

	"github.com/cratewire/cratewire/codecs/wire"
)

// Kind is what a type is made of, whatever its methods.
type Kind int

// The kinds. [Shape.Type] has the size of a number and the length of an array.
const (
	// Unsupported is a channel, a function, a complex number or an unsafe pointer.
	Unsupported Kind = iota
	Bool
	Int
	Uint
	Float
	String
	Pointer
	// Optional is a codecs.Optional[T].
	Optional
	Slice
	Array
	Map
	Struct
	// Interface is any interface but those of [Reader].
	Interface
	// Reader is io.Reader, io.ReadCloser, io.ReadSeeker or io.ReadSeekCloser.
	Reader
	// Sequence is an iter.Seq2[T, error].
	Sequence
)

// Shape describes one type. It is shared between goroutines, so neither it nor
// anything that it points to may be changed. A type has one Shape, and the Shape
// of a recursive type leads back to itself.
type Shape struct {
	Type reflect.Type
	Kind Kind
	// Elem is what a Pointer, Optional, Slice, Array, Map or Sequence holds.
	Elem *Shape
	// Key is the key of a Map.
	Key *Shape

	// GoFields are the fields of a Struct as its source declares them, exported or
	// not. They are complete even if Err is set.
	GoFields []*GoField
	// Fields are the members of the object that a Struct becomes, in declaration
	// order, with those of embedded structs promoted. They are nil if Err is set.
	Fields []Field
	// KindKey is set for a union, whose Fields are its variants: see codecs.OneOf.
	KindKey string
	// CBORLayout replaces Fields in CBOR. It is set for a Struct with a cbor tag that
	// says something other than the json tag, and for one that embeds such a struct.
	CBORLayout *CBORLayout

	// Err says why the built-in codecs cannot take the type by its kind and fields,
	// and how to fix that. It does not cover the shapes inside this one. A type with
	// a [Form] of its own, or a user's codec, may work all the same.
	Err error

	// Codec is set for a generated type, but not for a struct that embeds one.
	Codec wire.Codec
	// MarshalsText and UnmarshalsText say whether *T has MarshalText and
	// UnmarshalText. Map keys and parameters use those, whatever the type's form.
	MarshalsText, UnmarshalsText bool
	// Validate describes the method of *T that has that name.
	Validate ValidateMethod

	encoding, decoding [2]Form // by wire.Format
}

// Nullable reports whether s is a Pointer or an Optional: null, or else its Elem.
func (s *Shape) Nullable() bool { return s.Kind == Pointer || s.Kind == Optional }

// IsSeeker reports whether s is a [Reader] that can seek.
func (s *Shape) IsSeeker() bool {
	return s.Kind == Reader && s.Type.Implements(reflect.TypeFor[io.Seeker]())
}

// Indirect returns what s points to, or s if it is no Pointer.
func (s *Shape) Indirect() *Shape {
	if s.Kind == Pointer {
		return s.Elem
	}
	return s
}

// NoFormError returns the error for a type that the codecs have no way to write or read.
func (s *Shape) NoFormError() error {
	return fmt.Errorf(`%v has no form on the wire; use another type, give it MarshalText and UnmarshalText methods, or tag its field json:"-"`, s)
}

// String returns the name of the Go type.
func (s *Shape) String() string { return s.Type.String() }
