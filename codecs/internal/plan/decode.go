package plan

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/internal/seal"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/heapsize"
	"github.com/cratewire/cratewire/internal/shape"
)

type decoderBuilder struct {
	*syntax
	started map[*shape.Shape]*DecodeFunc
	// appliesTags says that the tags required and default count.
	appliesTags bool
}

func (b decoderBuilder) build(t *shape.Shape) (_ DecodeFunc, err error) {
	plan, ok := b.started[t]
	switch {
	case !ok:
		plan = new(DecodeFunc)
		b.started[t] = plan
		*plan, err = b.choose(t)
	case *plan != nil:
	case onlyWrapsItself(t):
		return nil, t.NoFormError()
	default: // t contains itself, and its plan is there by the time this runs
		return func(d *wire.Decoder, p unsafe.Pointer) { (*plan)(d, p) }, nil
	}
	return *plan, err
}

// onlyWrapsItself finds `type P *P`, whose decoder would recur without reading.
func onlyWrapsItself(t *shape.Shape) bool {
	seen := map[*shape.Shape]bool{}
	for t.Nullable() && !seen[t] {
		seen[t] = true
		t = t.Elem
	}
	return seen[t]
}

func (b decoderBuilder) choose(t *shape.Shape) (DecodeFunc, error) {
	switch t.Type {
	case timeType:
		return stored((*wire.Decoder).Time), nil
	case numberType:
		return stored(func(d *wire.Decoder) json.Number { return json.Number(d.Number()) }), nil
	}
	if form := t.Decoding(b.format); form != shape.Plain {
		return ownDecoder(t, form), nil
	}
	switch t.Kind {
	case shape.Optional:
		decode, err := b.build(t.Elem)
		return optionalDecoder(t, decode), err
	case shape.Pointer:
		decode, err := b.build(t.Elem)
		return pointerDecoder(t, decode), err
	case shape.Interface, shape.Reader:
		if t.Type.NumMethod() > 0 {
			return nil, fmt.Errorf("input cannot say which type to put in %v; use a concrete type, or any", t)
		}
		return stored((*wire.Decoder).Any), nil
	case shape.Slice:
		return b.slice(t)
	case shape.Array:
		return b.array(t)
	case shape.Map:
		return b.mapping(t)
	case shape.Struct:
		if t.IsUnion() {
			return b.union(t)
		}
		if t.CBORLayout != nil && b.format == wire.CBOR {
			return b.taggedStruct(t)
		}
		return b.object(t)
	}
	return scalarDecoder(t)
}

func scalarDecoder(t *shape.Shape) (DecodeFunc, error) {
	switch t.Type.Kind() {
	case reflect.Bool:
		return stored((*wire.Decoder).Bool), nil
	case reflect.String:
		return stored((*wire.Decoder).Text), nil
	case reflect.Int:
		return signedDecoder[int](math.MaxInt), nil
	case reflect.Int8:
		return signedDecoder[int8](math.MaxInt8), nil
	case reflect.Int16:
		return signedDecoder[int16](math.MaxInt16), nil
	case reflect.Int32:
		return signedDecoder[int32](math.MaxInt32), nil
	case reflect.Int64:
		return stored((*wire.Decoder).Int), nil
	case reflect.Uint:
		return decodeUnsigned[uint], nil
	case reflect.Uint8:
		return decodeUnsigned[uint8], nil
	case reflect.Uint16:
		return decodeUnsigned[uint16], nil
	case reflect.Uint32:
		return decodeUnsigned[uint32], nil
	case reflect.Uint64:
		return decodeUnsigned[uint64], nil
	case reflect.Float32:
		return stored((*wire.Decoder).Float32), nil
	case reflect.Float64:
		return stored((*wire.Decoder).Float), nil
	}
	return nil, t.Err
}

func stored[T any](read func(*wire.Decoder) T) DecodeFunc {
	return func(d *wire.Decoder, p unsafe.Pointer) { *(*T)(p) = read(d) }
}

func signedDecoder[T signed](highest int64) DecodeFunc {
	return func(d *wire.Decoder, p unsafe.Pointer) { *(*T)(p) = T(d.IntBetween(-highest-1, highest)) }
}

func decodeUnsigned[T unsigned](d *wire.Decoder, p unsafe.Pointer) {
	*(*T)(p) = T(d.UintUpTo(uint64(^T(0))))
}

func pointerDecoder(t *shape.Shape, decode DecodeFunc) DecodeFunc {
	elem := t.Elem.Type
	return func(d *wire.Decoder, p unsafe.Pointer) {
		if d.Null() {
			*(*unsafe.Pointer)(p) = nil
		} else {
			decode(d, pointee(d, p, elem))
		}
	}
}

// pointee follows the pointer at p, and first gives it a new elem if it is nil.
func pointee(d *wire.Decoder, p unsafe.Pointer, elem reflect.Type) unsafe.Pointer {
	pointer := (*unsafe.Pointer)(p)
	if *pointer == nil {
		d.Reserve(heapsize.Of(elem))
		*pointer = reflect.New(elem).UnsafePointer()
	}
	return *pointer
}

func optionalDecoder(t *shape.Shape, decode DecodeFunc) DecodeFunc {
	layout := optionalLayout(t)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		isNull := d.Null()
		if isNull {
			valueAt(t.Type, p).SetZero()
		} else {
			decode(d, p)
		}
		present, null := layout.state(p)
		*present = true
		*null = isNull
	}
}

func (b decoderBuilder) slice(t *shape.Shape) (DecodeFunc, error) {
	switch codec := generatedCodec(t.Elem); {
	case codec != nil:
		return codec.DecodeList, nil
	case t.Elem.Kind == shape.String && isPlain(t.Elem):
		return stored((*wire.Decoder).Texts), nil
	case isByte(t.Elem):
		return stored(func(d *wire.Decoder) []byte {
			if d.Null() {
				return nil
			}
			return d.Base64()
		}), nil
	}
	decode, err := b.build(t.Elem)
	size := t.Elem.Type.Size()
	empty := reflect.MakeSlice(t.Type, 0, 0).UnsafePointer()
	return func(d *wire.Decoder, p unsafe.Pointer) {
		items := (*slice)(p)
		if d.Null() {
			*items = slice{}
			return
		}
		*items = slice{data: empty}
		for i, capacity := range d.Internal(seal.Key{}).ItemsInto(t.Elem.Type) {
			if capacity > items.cap {
				reallocate(t.Type, p, capacity)
			}
			items.len++
			decode(d, unsafe.Add(items.data, uintptr(i)*size))
		}
	}, err
}

// reallocate gives the slice at p a capacity. Growing it from nothing keeps reflect
// from choosing a larger one.
func reallocate(t reflect.Type, p unsafe.Pointer, capacity int) {
	old := *(*slice)(p)
	*(*slice)(p) = slice{}
	list := valueAt(t, p)
	list.Grow(capacity)
	if old.len > 0 {
		list.SetLen(old.len)
		reflect.Copy(list, reflect.SliceAt(t.Elem(), old.data, old.len))
	}
}

func (b decoderBuilder) array(t *shape.Shape) (DecodeFunc, error) {
	length := t.Type.Len()
	size := t.Elem.Type.Size()
	if isByte(t.Elem) {
		return func(d *wire.Decoder, p unsafe.Pointer) {
			data := d.Bytes()
			copy(unsafe.Slice((*byte)(p), length), data)
			if len(data) != length {
				d.Fail(fmt.Sprintf("must have %d bytes, not %d", length, len(data)))
			}
		}, nil
	}
	decode, err := b.build(t.Elem)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		count := 0
		for i := range d.Items() {
			count++
			if i < length {
				decode(d, unsafe.Add(p, uintptr(i)*size))
			}
		}
		if count != length {
			d.Fail(fmt.Sprintf("must have %d items, not %d", length, count))
		}
	}, err
}
