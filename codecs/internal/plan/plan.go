// Package plan works out from a type's shape, once, the calls to package wire
// that a generator would have written. So hand-written and generated types
// get the same results and errors from the same code.
//
// A plan takes an untyped pointer to its value. Callers check the type.
package plan

import (
	"reflect"
	"sync"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// EncodeFunc appends the value at p. A value can only contain itself by way of a
// recursive type or an interface, and depth counts those that were passed.
type EncodeFunc func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error)

// DecodeFunc reads the next value into p.
type DecodeFunc func(d *wire.Decoder, p unsafe.Pointer)

// The plans made so far, by format and then by type. A program has only so many types.
var encoders, decoders, decodersWithTags [2]sync.Map

// Encoder returns the plan that writes t, or an error that says how to fix t.
func Encoder(format wire.Format, t reflect.Type) (EncodeFunc, error) {
	return cached(&encoders[format], t, func() (EncodeFunc, error) {
		b := encoderBuilder{syntax: syntaxOf(format), started: map[*shape.Shape]*EncodeFunc{}}
		return b.build(shape.Of(t))
	})
}

// Decoder returns the plan that reads t, or an error that says how to fix t.
func Decoder(format wire.Format, t reflect.Type) (DecodeFunc, error) {
	return cached(&decoders[format], t, func() (DecodeFunc, error) {
		b := decoderBuilder{syntax: syntaxOf(format), started: map[*shape.Shape]*DecodeFunc{}}
		return b.build(shape.Of(t))
	})
}

// DecoderWithTags is [Decoder] for a plan that applies the tags required and default.
func DecoderWithTags(format wire.Format, t reflect.Type) (DecodeFunc, error) {
	return cached(&decodersWithTags[format], t, func() (DecodeFunc, error) {
		b := decoderBuilder{syntax: syntaxOf(format), started: map[*shape.Shape]*DecodeFunc{}, appliesTags: true}
		return b.build(shape.Of(t))
	})
}

func cached[F any](cache *sync.Map, t reflect.Type, build func() (F, error)) (F, error) {
	if plan, ok := cache.Load(t); ok {
		return plan.(F), nil
	}
	plan, err := build()
	if err == nil {
		cache.Store(t, plan)
	}
	return plan, err
}

// Append appends a value whose type is only known now.
func Append(format wire.Format, dst []byte, value any) ([]byte, error) {
	return syntaxOf(format).dynamic(dst, value, 0)
}

// generated is what a [wire.Codec] can do. The methods for lists take a *[]T.
type generated interface {
	Encoder(format wire.Format) func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error)
	AppendList(format wire.Format, dst []byte, p unsafe.Pointer) ([]byte, error)
	Decode(d *wire.Decoder, p unsafe.Pointer)
	DecodeList(d *wire.Decoder, p unsafe.Pointer)
}

// generatedCodec returns nil for a hand-written type.
func generatedCodec(t *shape.Shape) generated {
	codec, _ := t.Codec.(generated)
	return codec
}

// optional is where a codecs.Optional keeps its state. Its value comes first.
type optional struct{ present, null uintptr }

func optionalLayout(t *shape.Shape) optional {
	return optional{present: t.Type.Field(1).Offset, null: t.Type.Field(2).Offset}
}

func (o optional) state(p unsafe.Pointer) (present, null *bool) {
	return (*bool)(unsafe.Add(p, o.present)), (*bool)(unsafe.Add(p, o.null))
}

// slice is the layout of every slice.
type slice struct {
	data     unsafe.Pointer
	len, cap int
}

func valueAt(t reflect.Type, p unsafe.Pointer) reflect.Value { return reflect.NewAt(t, p).Elem() }

// methodsAt returns the value at p as an I, which *t is known to implement.
func methodsAt[I any](t reflect.Type, p unsafe.Pointer) I { return reflect.NewAt(t, p).Interface().(I) }

// isPlain reports whether t has no form of its own, in either format or direction.
func isPlain(t *shape.Shape) bool {
	return t.Type != numberType && t.Encoding(wire.CBOR) == shape.Plain && t.Decoding(wire.CBOR) == shape.Plain
}

func isByte(t *shape.Shape) bool { return t.Type.Kind() == reflect.Uint8 && isPlain(t) }
