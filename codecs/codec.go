// Package codecs turns one Go value into bytes and back, as CBOR, as JSON, or in
// a format of your own.
//
// The two built-in codecs agree with each other: `json` struct tags name fields
// in both, a value reads the same in both, and both refuse the same input with
// the same message. A struct may also have a CBOR layout of its own, from the `cbor`
// tags of fxamacker/cbor. docs/reference/values.md lists how each Go type looks on the wire.
package codecs

import "reflect"

// The media types of the built-in codecs.
const (
	MediaTypeCBOR = "application/cbor"
	MediaTypeJSON = "application/json"
)

// Codec encodes and decodes single values in one format. It must be safe for
// concurrent use.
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

// DecodeOptions holds what may differ from one message to the next.
type DecodeOptions struct {
	// MaxDepth is how deeply lists and objects may nest. Zero means 64.
	MaxDepth int
	// AllowUnknownFields passes over keys that name no field, instead of
	// refusing them.
	AllowUnknownFields bool
	// AllowNonFinite takes NaN and the infinities from CBOR. They are refused
	// otherwise, because they pass range checks and cannot be sent on as JSON.
	AllowNonFinite bool
	// ApplyTags refuses an object that lacks a field tagged `required:"true"`, or has
	// null for it, and gives an absent field the value of its `default` tag. By default
	// neither tag is read. A default that cannot be read fails every call.
	ApplyTags bool
	// Charset is the charset parameter of Content-Type, in lower case. Binary
	// formats ignore it.
	Charset string
	// MaxDecodedBytes bounds the memory that the value takes, counted as it grows.
	// Zero means no limit. Past it, the error has [DecodeError.ExceededLimit] set.
	// What a type's own unmarshal method allocates cannot be counted.
	MaxDecodedBytes int64
	// DecodedBytes, unless nil, is a running total that lets several values share
	// that limit. A decoder counts on from it, and adds the value's memory to it.
	DecodedBytes *int64
}

// Encoder appends the encoding of one type's values. For the type T that it
// was made for, pointer is a *T.
type Encoder func(dst []byte, pointer any) ([]byte, error)

// Decoder reads one type's values. For the type T that it was made for, pointer
// is a *T. It keeps no reference to data.
type Decoder func(data []byte, pointer any, options DecodeOptions) error

// EncoderFor works out, once, how codec encodes values of type t. If it cannot,
// the error says how to fix the type.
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

// DecoderFor works out, once, how codec decodes values of type t. If it cannot,
// the error says how to fix the type.
func DecoderFor(codec Codec, t reflect.Type) (Decoder, error) {
	if preparer, ok := codec.(interface {
		DecoderFor(reflect.Type) (Decoder, error)
	}); ok {
		return preparer.DecoderFor(t)
	}
	return codec.Decode, nil
}
