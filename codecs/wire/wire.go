// Package wire holds the primitives that generated code calls to encode and
// decode its types without reflection. Applications use package codecs instead.
//
// A generated type has an append function for each format, one decode function
// for both, and a method that hands the three to the codecs:
//
//	func (*Product) WireCodec() wire.Codec {
//		return wire.For(appendProductCBOR, appendProductJSON, decodeProduct)
//	}
//
// The package's example shows a whole type.
//
// The Append functions may write to the spare capacity of dst beyond what they
// return. After an error, what they return is only good for reuse as a buffer.
package wire

import (
	"errors"
	"reflect"
	"unsafe"
)

// SupportsVersion1 is named by generated code, so that it fails to compile
// against a runtime that is too old for it.
const SupportsVersion1 = true

// Format is one of the two formats that a [Decoder] reads.
type Format uint8

// The formats.
const (
	CBOR Format = iota
	JSON
)

// Codec is a type's own encoders and decoder, as [For] binds them.
type Codec interface{ sealed() }

// For binds the functions of T. The WireCodec method of *T returns the result,
// and the codecs then use them for T wherever it appears.
func For[T any](appendCBOR, appendJSON func([]byte, *T) ([]byte, error), decode func(*Decoder) T) Codec {
	return &codec[T]{
		encode: [...]func([]byte, *T) ([]byte, error){CBOR: appendCBOR, JSON: appendJSON},
		decode: decode,
	}
}

// codec has the methods that package plan asks a [Codec] for. Their pointers are
// a *T, or a *[]T for those named for lists.
type codec[T any] struct {
	encode [2]func([]byte, *T) ([]byte, error)
	decode func(*Decoder) T
}

func (*codec[T]) sealed() {}

func (*codec[T]) Type() reflect.Type { return reflect.TypeFor[T]() }

func (c *codec[T]) Encoder(format Format) func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
	encode := c.encode[format]
	return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) { return encode(dst, (*T)(p)) }
}

func (c *codec[T]) AppendList(format Format, dst []byte, p unsafe.Pointer) ([]byte, error) {
	if format == CBOR {
		return AppendCBORRecords(dst, *(*[]T)(p), c.encode[CBOR])
	}
	return AppendJSONRecords(dst, *(*[]T)(p), c.encode[JSON])
}

func (c *codec[T]) Decode(d *Decoder, p unsafe.Pointer) { *(*T)(p) = c.decode(d) }

func (c *codec[T]) DecodeList(d *Decoder, p unsafe.Pointer) { *(*[]T)(p) = List(d, c.decode) }

// Unmarshal is the body of a generated UnmarshalJSON or UnmarshalCBOR method. It
// keeps the habits of the libraries that call those: unknown keys are passed
// over, and null leaves target as it is. So does an error.
func Unmarshal[T any](format Format, data []byte, target *T, decode func(*Decoder) T) error {
	value := *target
	err := Decode(format, data, Options{MaxDepth: maxEncodeDepth, AllowUnknownFields: true, AllowNonFinite: true}, func(d *Decoder) {
		if !d.Null() {
			value = decode(d)
		}
	})
	if err == nil {
		*target = value
	}
	return err
}

const maxEncodeDepth = 1000

var errTooDeep = errors.New("the value contains itself, or nests more than 1000 levels deep")

// CheckDepth keeps a value that contains itself from overflowing the stack. The
// encoders of a recursive type count their depth and call it on the way in.
func CheckDepth(depth int) error {
	if depth > maxEncodeDepth {
		return errTooDeep
	}
	return nil
}
