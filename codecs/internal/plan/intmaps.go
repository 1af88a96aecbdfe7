package plan

import (
	"bytes"
	"reflect"
	"slices"
	"strconv"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/heapsize"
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
	decoder := &intMapDecoder{shape: t, size: heapsize.MapOf(t.Type), decodeKey: decodeKey, decodeValue: decode}
	return decoder.decode, err
}

type intMapDecoder struct {
	shape                  *shape.Shape
	size                   heapsize.Map
	decodeKey, decodeValue DecodeFunc
}

func (i *intMapDecoder) decode(d *wire.Decoder, p unsafe.Pointer) {
	m := valueAt(i.shape.Type, p)
	if d.Null() {
		m.SetZero()
		return
	}
	if d.Peek() != wire.KindObject {
		d.Expected("an object")
		return
	}
	d.Reserve(heapsize.EmptyMap)
	m.Set(reflect.MakeMap(i.shape.Type))
	key := reflect.New(i.shape.Key.Type)
	for encodedKey, item := range cboritem.Members(d.Raw()) {
		if cboritem.Major(encodedKey[0]) > cboritem.MajorNegative {
			d.Fail("must have integers for its keys")
			return
		}
		rereadInto(d, encodedKey, i.decodeKey, key.UnsafePointer())
		i.addEntry(d, m, key.Elem(), item)
		if d.Failed() {
			return
		}
	}
}

func (i *intMapDecoder) addEntry(d *wire.Decoder, m, key reflect.Value, item []byte) {
	var name string
	if key.CanInt() {
		name = strconv.FormatInt(key.Int(), 10)
	} else {
		name = strconv.FormatUint(key.Uint(), 10)
	}
	if m.MapIndex(key).IsValid() {
		d.FailAt(name, "is given twice") // in two encodings
	}
	if d.Failed() || item[0] == cboritem.Undefined || !d.Reserve(i.size.Entry(m.Len())) {
		return
	}
	value := reflect.New(i.shape.Elem.Type)
	rereadInto(d, objectWithKey(name), func(d *wire.Decoder, p unsafe.Pointer) {
		for range d.Members() { // which gives the item its depth, and its errors their path
			rereadInto(d, item, i.decodeValue, p)
		}
	}, value.UnsafePointer())
	m.SetMapIndex(key, value.Elem())
}
