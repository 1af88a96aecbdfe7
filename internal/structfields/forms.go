package structfields

import (
	"encoding"
	"reflect"
	"runtime"

	"github.com/go-json-experiment/json"

	"github.com/cratewire/cratewire/codecs/wire"
)

// Form says whose code writes or reads a type.
type Form int

// The forms, each named for the methods that make it.
const (
	// Shape is no method: the type's kind and fields decide. A codecs.Optional
	// has this form, and so has a struct that only embeds a generated type's methods.
	Shape Form = iota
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

// CBORMarshaler is the Marshaler of fxamacker/cbor.
type CBORMarshaler interface{ MarshalCBOR() ([]byte, error) }

// CBORUnmarshaler is the Unmarshaler of fxamacker/cbor.
type CBORUnmarshaler interface{ UnmarshalCBOR([]byte) error }

// method is one way to have a form. Its name is a constant inside find, because
// a variable one would make the linker keep every method of the program.
type method struct {
	form  Form
	iface reflect.Type
	find  func(reflect.Type) (reflect.Method, bool)
}

func methodOf[I any](form Form, find func(reflect.Type) (reflect.Method, bool)) method {
	return method{form, reflect.TypeFor[I](), find}
}

// EncodingForm returns how values of t are written in a format.
func EncodingForm(t reflect.Type, format wire.Format) Form {
	return formOf(t, format,
		methodOf[CBORMarshaler](CBOR, func(t reflect.Type) (reflect.Method, bool) { return t.MethodByName("MarshalCBOR") }),
		methodOf[json.MarshalerTo](JSONStream, func(t reflect.Type) (reflect.Method, bool) { return t.MethodByName("MarshalJSONTo") }),
		methodOf[json.Marshaler](JSON, func(t reflect.Type) (reflect.Method, bool) { return t.MethodByName("MarshalJSON") }),
		methodOf[encoding.TextMarshaler](Text, func(t reflect.Type) (reflect.Method, bool) { return t.MethodByName("MarshalText") }),
		methodOf[encoding.TextAppender](TextAppender, func(t reflect.Type) (reflect.Method, bool) { return t.MethodByName("AppendText") }),
	)
}

// DecodingForm returns how values of t are read from a format.
func DecodingForm(t reflect.Type, format wire.Format) Form {
	return formOf(t, format,
		methodOf[CBORUnmarshaler](CBOR, func(t reflect.Type) (reflect.Method, bool) { return t.MethodByName("UnmarshalCBOR") }),
		methodOf[json.UnmarshalerFrom](JSONStream, func(t reflect.Type) (reflect.Method, bool) { return t.MethodByName("UnmarshalJSONFrom") }),
		methodOf[json.Unmarshaler](JSON, func(t reflect.Type) (reflect.Method, bool) { return t.MethodByName("UnmarshalJSON") }),
		methodOf[encoding.TextUnmarshaler](Text, func(t reflect.Type) (reflect.Method, bool) { return t.MethodByName("UnmarshalText") }),
	)
}

// formOf takes the first of the methods for both formats that t has. The CBOR
// method beats it unless it comes from deeper inside: a struct that redacts in its
// own MarshalJSON must not be bypassed by the MarshalCBOR of what it embeds.
func formOf(t reflect.Type, format wire.Format, cbor method, both ...method) Form {
	if _, ok := CodecOf(t); ok {
		return Generated
	}
	form, depth := Shape, 0
	for _, m := range both {
		found, ok := m.depthIn(t)
		if ok && (form == Shape || form == JSONStream && m.form == JSON && found < depth) {
			form, depth = m.form, found
		}
	}
	if found, ok := cbor.depthIn(t); ok && format == wire.CBOR && (form == Shape || found <= depth) {
		return CBOR
	}
	return form
}

// depthIn returns through how many embedded fields t has the method. Methods that
// come from a generated type or an Optional do not count: they would hide the
// fields that stand beside it.
func (m method) depthIn(t reflect.Type) (int, bool) {
	if !reflect.PointerTo(t).Implements(m.iface) {
		return 0, false
	}
	level := []reflect.Type{t}
	for depth := range maxEmbedding {
		var next []reflect.Type
		for _, t := range level {
			if t.Kind() == reflect.Interface && t.Implements(m.iface) || m.declaredBy(t) || m.declaredBy(reflect.PointerTo(t)) {
				_, generated := CodecOf(t)
				return depth, !generated && !isOptional(t)
			}
			next = append(next, embeddedIn(t)...)
		}
		level = next
	}
	return 0, true
}

func embeddedIn(t reflect.Type) (embedded []reflect.Type) {
	if t.Kind() == reflect.Struct {
		for field := range t.Fields() {
			if field.Anonymous {
				embedded = append(embedded, Indirect(field.Type))
			}
		}
	}
	return embedded
}

// maxEmbedding ends the search in a struct that embeds a pointer to itself.
const maxEmbedding = 8

// declaredBy tells a method in t's source from one that the compiler wrote to
// promote it. Package reflect cannot.
func (m method) declaredBy(t reflect.Type) bool {
	found, ok := m.find(t)
	if !ok || t.Kind() == reflect.Interface {
		return false
	}
	function := runtime.FuncForPC(found.Func.Pointer())
	file, _ := function.FileLine(function.Entry())
	return file != "<autogenerated>"
}

// CodecOf returns the Codec of a generated type. A struct that embeds one is not
// one, though it has the method.
func CodecOf(t reflect.Type) (codec wire.Codec, ok bool) {
	generated, ok := reflect.TypeAssert[interface{ WireCodec() wire.Codec }](reflect.New(t))
	if !ok {
		return nil, false
	}
	defer func() {
		if recover() != nil { // the method was promoted through a nil pointer
			codec, ok = nil, false
		}
	}()
	codec = generated.WireCodec()
	return codec, codec.(interface{ Type() reflect.Type }).Type() == t
}
