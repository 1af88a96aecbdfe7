package shape

import (
	"reflect"

	"github.com/cratewire/cratewire/codecs/wire"
)

// Form says whose code writes or reads a type.
type Form int

// The forms, each named for the methods that make it.
const (
	// Plain is no method: the type's kind and fields decide. A codecs.Optional has
	// this form, and so has a struct that only embeds a generated type's methods.
	Plain Form = iota
	// Generated is WireCodec.
	Generated
	// CBOR is MarshalCBOR or UnmarshalCBOR.
	CBOR
	// JSONStream is MarshalJSONTo or UnmarshalJSONFrom.
	JSONStream
	// JSON is MarshalJSON or UnmarshalJSON.
	JSON
	// Text is MarshalText or UnmarshalText.
	Text
	// TextAppender is AppendText.
	TextAppender
)

// Encoding returns how values are written in a format.
func (s *Shape) Encoding(format wire.Format) Form { return s.encoding[format] }

// Decoding returns how values are read from a format.
func (s *Shape) Decoding(format wire.Format) Form { return s.decoding[format] }

// formMethod is a method that gives a type a form.
type formMethod struct {
	form Form
	method
}

// The methods that serve both formats, in order of precedence.
var (
	encodingMethods = []formMethod{{JSONStream, marshalJSONTo}, {JSON, marshalJSON}, {Text, marshalText}, {TextAppender, appendText}}
	decodingMethods = []formMethod{{JSONStream, unmarshalJSONFrom}, {JSON, unmarshalJSON}, {Text, unmarshalText}}
)

// forms returns the form for each format. It is that of the first shared method
// that s has. The CBOR method beats that unless it comes from deeper inside: a struct
// that redacts in its own MarshalJSON must not be bypassed by the MarshalCBOR of what
// it embeds. MarshalJSON beats a MarshalJSONTo from deeper inside for the same reason.
func (s *Shape) forms(cbor method, shared []formMethod) [2]Form {
	if s.Codec != nil {
		return [2]Form{wire.CBOR: Generated, wire.JSON: Generated}
	}
	form := Plain
	formDepth := 0
	for _, m := range shared {
		depth, ok := s.depthOf(m.method)
		overridesStream := form == JSONStream && m.form == JSON && depth < formDepth
		if ok && (form == Plain || overridesStream) {
			form = m.form
			formDepth = depth
		}
	}
	if depth, ok := s.depthOf(cbor); ok && (form == Plain || depth <= formDepth) {
		return [2]Form{wire.CBOR: CBOR, wire.JSON: form}
	}
	return [2]Form{wire.CBOR: form, wire.JSON: form}
}

// maxEmbedding ends the search in a struct that embeds a pointer to itself.
const maxEmbedding = 8

// depthOf returns through how many embedded fields s has the method. One that comes
// from a generated type or an Optional does not count: it would hide the fields
// beside that.
func (s *Shape) depthOf(m method) (depth int, ok bool) {
	if !s.has(m) {
		return 0, false
	}
	level := []*Shape{s}
	for depth := range maxEmbedding {
		var next []*Shape
		for _, inner := range level {
			if inner.declares(m) {
				return depth, inner.Codec == nil && inner.Kind != Optional
			}
			next = append(next, inner.embedded()...)
		}
		level = next
	}
	return 0, true
}

// generatedCodec returns nil for a hand-written type, even one that has the method
// WireCodec from what it embeds.
func generatedCodec(t reflect.Type) wire.Codec {
	codec := CallOnZero(t, func(generated interface{ WireCodec() wire.Codec }) wire.Codec { return generated.WireCodec() })
	if typed, ok := codec.(interface{ Type() reflect.Type }); ok && typed.Type() == t {
		return codec
	}
	return nil
}
