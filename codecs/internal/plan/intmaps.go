package plan

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/shape"
)

// A map with integer keys that is a field of a tagged struct keeps them as integers,
// as in fxamacker/cbor. Everywhere else they are text.

func isIntMap(t *shape.Shape) bool {
	return t.Kind == shape.Map && isPlain(t) && isPlain(t.Key) && (t.Key.Kind == shape.Int || t.Key.Kind == shape.Uint)
}

func (b encoderBuilder) intMap(t *shape.Shape) (EncodeFunc, error) {
	encodeKey, err := b.build(t.Key)
	if err != nil {
		return nil, err
	}
	encode, err := b.build(t.Elem)
	return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
		m := valueAt(t.Type, p)
		key := reflect.New(t.Key.Type)
		value := reflect.New(t.Elem.Type)
		members := make([][]byte, 0, m.Len())
		for iterator := m.MapRange(); iterator.Next(); {
			key.Elem().SetIterKey(iterator)
			value.Elem().SetIterValue(iterator)
			member, _ := encodeKey(nil, key.UnsafePointer(), depth) // An integer cannot fail.
			member, err := encode(member, value.UnsafePointer(), depth)
			if err != nil {
				return dst, err
			}
			members = append(members, member)
		}
		slices.SortFunc(members, bytes.Compare) // the order of RFC 8949, section 4.2.1
		return append(wire.AppendCBORMap(dst, len(members)), slices.Concat(members...)...), nil
	}, err
}

func (b decoderBuilder) intMap(t *shape.Shape) (DecodeFunc, error) {
	decodeKey, err := b.build(t.Key)
	if err != nil {
		return nil, err
	}
	decode, err := b.build(t.Elem)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		m := valueAt(t.Type, p)
		if d.Null() {
			m.SetZero()
			return
		}
		if d.Peek() != wire.KindObject {
			d.Expected("an object")
			return
		}
		m.Set(reflect.MakeMap(t.Type))
		for encodedKey, item := range cboritem.Members(d.Raw()) {
			if cboritem.Major(encodedKey[0]) > cboritem.MajorNegative {
				d.Fail("must have integers for its keys")
				return
			}
			key := reflect.New(t.Key.Type)
			rereadInto(d, encodedKey, decodeKey, key.UnsafePointer())
			name := fmt.Sprintf("%d", key.Elem().Interface())
			if m.MapIndex(key.Elem()).IsValid() {
				d.FailAt(name, "is given twice") // in two encodings
			}
			if d.Failed() {
				return
			}
			if item[0] != cboritem.Undefined {
				value := reflect.New(t.Elem.Type)
				readAsMember(d, objectWithKey(name), item, decode, value.UnsafePointer())
				m.SetMapIndex(key.Elem(), value.Elem())
			}
		}
	}, err
}
