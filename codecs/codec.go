// Package codecs turns one Go value into bytes and back, as CBOR, as JSON, or in a format
// of your own. Routes and clients call it for you. Use it directly for [Optional] and
// [OneOf] fields, to encode a value as a route would, or to add a [Codec].
//
// The codecs [JSON] and [CBOR] agree with each other: `json` struct tags name fields in
// both, a value reads the same in both, and both refuse the same input with the same
// message. docs/reference/values.md lists how each Go type looks on the wire.
package codecs

import "reflect"

// The media types of the built-in codecs.
const (
	MediaTypeCBOR = "application/cbor"
	MediaTypeJSON = "application/json"
)

// Codec encodes and decodes single values in one format. It must be safe for concurrent
// use. To add a format, implement Codec and pass it to framework.WithCodec on the server
// and to client.WithCodec on the client.
//
// A codec that can prepare for a type ahead of time may also have either of
// these methods, which [EncoderFor] and [DecoderFor] then call:
//
//	EncoderFor(reflect.Type) (Encoder, error)
//	DecoderFor(reflect.Type) (Decoder, error)
type Codec interface {
	// MediaType names the format in lower case, without parameters.
	MediaType() string
	// Append adds the encoding of value to dst and returns the longer slice.
	Append(dst []byte, value any) ([]byte, error)
	// Decode reads the one value in data into target, which is a pointer. It
	// keeps no reference to data. Invalid input gives a [*DecodeError].
	Decode(data []byte, target any, options DecodeOptions) error
}

// DecodeOptions says what a decoder accepts. The zero value refuses unknown fields, allows
// 64 levels of nesting, and sets no limit on memory.
type DecodeOptions struct {
	// MaxDepth is how deeply lists and objects may nest. Zero means 64.
	MaxDepth int
	// AllowUnknownFields ignores keys that name no field, instead of
	// refusing them.
	AllowUnknownFields bool
	// AllowNonFinite accepts NaN and the infinities from CBOR. They are refused
	// otherwise, because they pass range checks and cannot be sent on as JSON.
	AllowNonFinite bool
	// ApplyTags refuses an object that lacks a field tagged `required:"true"`, or has
	// null for it, and gives an absent field the value of its `default` tag. By default
	// neither tag is read. A default that cannot be read fails every call.
	ApplyTags bool
	// Charset is the charset parameter of Content-Type, in lower case. Binary
	// formats ignore it.
	Charset string
	// MaxDecodedBytes bounds the memory that the decoded value takes. Zero means no limit.
	// Past it, the error has [DecodeError.ExceededLimit] set. The built-in codecs count
	// roughly these numbers of bytes:
	//
	//   - an item of a slice, or what a pointer points to: its Go size
	//   - a string: 16 and its length, and one more in a long list
	//   - a map: 48, and room for 8 entries once it has one. That makes 340 for a small
	//     map[string]any, and 40 to 80 for each further entry
	//   - a value in an any: 16, and 8 more for most numbers, 16 for a string, 24 for a list
	//   - a key of a large object, or an item of a Conjure set, while duplicates are looked
	//     for: 20 and its length
	//   - a value with an unmarshal method: its Go size and the length of its input. What
	//     the method allocates cannot be counted
	//
	// A codec of your own is bounded only if it checks this limit itself.
	MaxDecodedBytes int64
	// DecodedBytes, unless nil, is a running total that lets several values share one
	// MaxDecodedBytes. A decoder starts counting from it, and adds the value's memory to it.
	DecodedBytes *int64
}

// Encoder appends the encoding of one type's values. For the type T that it
// was made for, pointer is a *T.
type Encoder func(dst []byte, pointer any) ([]byte, error)

// Decoder reads one type's values. For the type T that it was made for, pointer
// is a *T. It keeps no reference to data.
type Decoder func(data []byte, pointer any, options DecodeOptions) error

// EncoderFor returns codec's encoder for values of type t. It saves looking the type up on
// every call, and finds a type that cannot be encoded before any value is sent. The error
// says how to fix the type. The built-in codecs refuse:
//
//   - channels, functions, complex numbers, and maps whose keys have no text form
//   - a struct with only unexported fields, or with a json tag on an unexported one
//   - two fields with one name at the same depth
//   - the tag options format, case:ignore, unknown and inline, and the option string on
//     anything but a number or a boolean
//   - cbor tags that [CBOR] does not list, or that are beside an embedded generated type
//   - the option keyasint on a name that is not an integer
func EncoderFor(codec Codec, t reflect.Type) (Encoder, error) {
	if preparer, ok := codec.(interface {
		EncoderFor(reflect.Type) (Encoder, error)
	}); ok {
		return preparer.EncoderFor(t)
	}
	return func(dst []byte, pointer any) ([]byte, error) {
		return codec.Append(dst, reflect.ValueOf(pointer).Elem().Interface())
	}, nil
}

// DecoderFor is [EncoderFor] for decoding. The built-in codecs also refuse an interface with
// methods, and a field that hides one of an embedded generated type.
func DecoderFor(codec Codec, t reflect.Type) (Decoder, error) {
	if preparer, ok := codec.(interface {
		DecoderFor(reflect.Type) (Decoder, error)
	}); ok {
		return preparer.DecoderFor(t)
	}
	return codec.Decode, nil
}
