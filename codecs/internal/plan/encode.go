package plan

import (
	"encoding/json"
	"reflect"
	"time"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

type encoderBuilder struct {
	*syntax
	started map[*shape.Shape]*EncodeFunc
}

func (b encoderBuilder) build(t *shape.Shape) (_ EncodeFunc, err error) {
	plan, ok := b.started[t]
	switch {
	case !ok:
		plan = new(EncodeFunc)
		b.started[t] = plan
		*plan, err = b.choose(t)
	case *plan == nil: // t contains itself, and its plan is there by the time this runs
		return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
			if err := wire.CheckDepth(depth); err != nil {
				return dst, err
			}
			return (*plan)(dst, p, depth+1)
		}, nil
	}
	return *plan, err
}

func (b encoderBuilder) choose(t *shape.Shape) (EncodeFunc, error) {
	s := b.syntax
	switch t.Type {
	case timeType:
		return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) { return s.time(dst, *(*time.Time)(p)) }, nil
	case numberType:
		return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) { return s.any(dst, *(*json.Number)(p)) }, nil
	}
	if form := t.Encoding(b.format); form != shape.Plain {
		return s.ownEncoder(t, form), nil
	}
	switch t.Kind {
	case shape.Optional:
		encode, err := b.build(t.Elem)
		return s.optionalEncoder(t, encode), err
	case shape.Pointer:
		encode, err := b.build(t.Elem)
		return s.pointerEncoder(encode), err
	case shape.Interface, shape.Reader:
		if t.Type.NumMethod() == 0 {
			return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
				return s.dynamic(dst, *(*any)(p), depth)
			}, nil
		}
		return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
			return s.dynamic(dst, valueAt(t.Type, p).Interface(), depth)
		}, nil
	case shape.Slice, shape.Array:
		return b.list(t)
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
	return s.scalarEncoder(t)
}

func (s *syntax) scalarEncoder(t *shape.Shape) (EncodeFunc, error) {
	switch t.Type.Kind() {
	case reflect.Bool:
		return direct(s.bool), nil
	case reflect.String:
		return direct(s.text), nil
	case reflect.Int:
		return widened[int](s.int), nil
	case reflect.Int8:
		return widened[int8](s.int), nil
	case reflect.Int16:
		return widened[int16](s.int), nil
	case reflect.Int32:
		return widened[int32](s.int), nil
	case reflect.Int64:
		return direct(s.int), nil
	case reflect.Uint:
		return widened[uint](s.uint), nil
	case reflect.Uint8:
		return widened[uint8](s.uint), nil
	case reflect.Uint16:
		return widened[uint16](s.uint), nil
	case reflect.Uint32:
		return widened[uint32](s.uint), nil
	case reflect.Uint64:
		return direct(s.uint), nil
	case reflect.Float32:
		return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) {
			return s.float(dst, float64(*(*float32)(p)), 32)
		}, nil
	case reflect.Float64:
		return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) { return s.float(dst, *(*float64)(p), 64) }, nil
	}
	return nil, t.Err
}

func direct[T any](write func([]byte, T) []byte) EncodeFunc {
	return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) { return write(dst, *(*T)(p)), nil }
}

type signed interface {
	int | int8 | int16 | int32 | int64
}

type unsigned interface {
	uint | uint8 | uint16 | uint32 | uint64
}

func widened[T signed | unsigned, Wide int64 | uint64](write func([]byte, Wide) []byte) EncodeFunc {
	return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) { return write(dst, Wide(*(*T)(p))), nil }
}

func (s *syntax) pointerEncoder(encode EncodeFunc) EncodeFunc {
	return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
		target := *(*unsafe.Pointer)(p)
		if target == nil {
			return s.null(dst), nil
		}
		return encode(dst, target, depth)
	}
}

func (s *syntax) optionalEncoder(t *shape.Shape, encode EncodeFunc) EncodeFunc {
	layout := optionalLayout(t)
	return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
		if present, null := layout.state(p); !*present || *null {
			return s.null(dst), nil
		}
		return encode(dst, p, depth)
	}
}

// dynamic appends what an interface holds.
func (s *syntax) dynamic(dst []byte, value any, depth int) ([]byte, error) {
	switch value := value.(type) {
	case nil:
		return s.null(dst), nil
	case bool:
		return s.bool(dst, value), nil
	case int:
		return s.int(dst, int64(value)), nil
	case int64:
		return s.int(dst, value), nil
	case float64:
		return s.float(dst, value, 64)
	case string:
		return s.text(dst, value), nil
	}
	if err := wire.CheckDepth(depth); err != nil {
		return dst, err
	}
	switch value := value.(type) {
	case map[string]any:
		return appendMap(s, dst, value, depth+1, s.dynamic)
	case []any:
		return s.dynamicList(dst, value, depth+1)
	}
	pointer := reflect.ValueOf(value)
	if pointer.Kind() != reflect.Pointer {
		copied := reflect.New(pointer.Type())
		copied.Elem().Set(pointer)
		pointer = copied
	}
	encode, err := Encoder(s.format, pointer.Type().Elem())
	switch {
	case err != nil:
		return dst, err
	case pointer.IsNil():
		return s.null(dst), nil
	}
	return encode(dst, pointer.UnsafePointer(), depth+1)
}

func (s *syntax) dynamicList(dst []byte, items []any, depth int) (_ []byte, err error) {
	start := len(dst)
	dst = s.openList(dst, len(items))
	for _, item := range items {
		dst, err = s.dynamic(s.item(dst), item, depth)
		if err != nil {
			return dst, err
		}
	}
	return s.closeList(dst, start, 0), nil
}

func (b encoderBuilder) list(t *shape.Shape) (EncodeFunc, error) {
	s := b.syntax
	isSlice := t.Kind == shape.Slice
	if codec := generatedCodec(t.Elem); codec != nil && isSlice {
		return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) { return codec.AppendList(s.format, dst, p) }, nil
	}
	if isByte(t.Elem) {
		if isSlice {
			return direct(s.bytes), nil
		}
		return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) {
			return s.byteArray(dst, unsafe.Slice((*byte)(p), t.Type.Len())), nil
		}, nil
	}
	if isSlice && t.Elem.Kind == shape.String && isPlain(t.Elem) {
		return direct(s.texts), nil
	}
	size := t.Elem.Type.Size()
	encode, err := b.build(t.Elem)
	return func(dst []byte, p unsafe.Pointer, depth int) (_ []byte, err error) {
		var items slice
		if isSlice {
			items = *(*slice)(p)
		} else {
			items = slice{data: p, len: t.Type.Len()}
		}
		start := len(dst)
		dst = s.openList(dst, items.len)
		for i := range items.len {
			dst, err = encode(s.item(dst), unsafe.Add(items.data, uintptr(i)*size), depth)
			if err != nil {
				return dst, err
			}
		}
		return s.closeList(dst, start, 0), nil
	}, err
}
