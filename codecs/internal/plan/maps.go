package plan

import (
	"encoding"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"unicode/utf8"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/internal/seal"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/heapsize"
	"github.com/cratewire/cratewire/internal/shape"
)

// Keys are text in both formats, and go out sorted.

func (b encoderBuilder) mapping(t *shape.Shape) (EncodeFunc, error) {
	s := b.syntax
	switch underlying(t) {
	case reflect.TypeFor[map[string]any]():
		return mapEncoder(s, s.dynamic), nil
	case reflect.TypeFor[map[string]string]():
		return scalarMapEncoder(s, s.text), nil
	case reflect.TypeFor[map[string]bool]():
		return scalarMapEncoder(s, s.bool), nil
	case reflect.TypeFor[map[string]int64]():
		return scalarMapEncoder(s, s.int), nil
	case reflect.TypeFor[map[string]int]():
		return scalarMapEncoder(s, func(dst []byte, i int) []byte { return s.int(dst, int64(i)) }), nil
	case reflect.TypeFor[map[string]float64]():
		return mapEncoder(s, func(dst []byte, f float64, _ int) ([]byte, error) { return s.float(dst, f, 64) }), nil
	}
	keyText, err := keyWriter(t.Key)
	if err != nil {
		return nil, err
	}
	valuesType := reflect.SliceOf(t.Elem.Type)
	encode, err := b.build(t.Elem)
	return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
		entries, err := entriesOf(make([]entry[unsafe.Pointer], 0, fewEntries), valueAt(t.Type, p), valuesType, keyText)
		if err != nil {
			return dst, err
		}
		return appendEntries(s, dst, entries, depth, encode)
	}, err
}

// underlying drops a map type's name, so that the commonest maps are found, and
// need no reflection.
func underlying(t *shape.Shape) reflect.Type { return reflect.MapOf(t.Key.Type, t.Elem.Type) }

func mapEncoder[V any](s *syntax, encode func([]byte, V, int) ([]byte, error)) EncodeFunc {
	return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
		return appendMap(s, dst, *(*map[string]V)(p), depth, encode)
	}
}

func scalarMapEncoder[V any](s *syntax, write func([]byte, V) []byte) EncodeFunc {
	return mapEncoder(s, func(dst []byte, value V, _ int) ([]byte, error) { return write(dst, value), nil })
}

// fewEntries are sorted on the stack.
const fewEntries = 16

type entry[V any] struct {
	key   string
	value V
}

func appendMap[V any](s *syntax, dst []byte, m map[string]V, depth int, encode func([]byte, V, int) ([]byte, error)) ([]byte, error) {
	entries := slices.Grow(make([]entry[V], 0, fewEntries), len(m))
	for key, value := range m {
		entries = append(entries, entry[V]{key, value})
	}
	return appendEntries(s, dst, entries, depth, encode)
}

func appendEntries[V any](s *syntax, dst []byte, entries []entry[V], depth int, encode func([]byte, V, int) ([]byte, error)) (_ []byte, err error) {
	for i := range entries {
		if key := entries[i].key; !isShortASCII(key) && !utf8.ValidString(key) {
			entries[i].key = string([]rune(key)) // as it will go out, so that a clash is seen
		}
	}
	order, err := appendOrder(slices.Grow(make([]uint64, 0, fewEntries), len(entries)), entries)
	if err != nil {
		return dst, err
	}
	start := len(dst)
	dst = s.openObject(dst)
	for _, index := range order {
		entry := &entries[index]
		dst, err = encode(s.key(dst, entry.key), entry.value, depth)
		if err != nil {
			return dst, err
		}
	}
	return s.closeObject(dst, start, len(entries)), nil
}

// isShortASCII is a quicker [utf8.ValidString] for most keys.
func isShortASCII(key string) bool {
	if len(key) > 16 {
		return false
	}
	word := firstBytes(key)
	if len(key) > 8 {
		word |= firstBytes(key[len(key)-8:])
	}
	return word&0x8080808080808080 == 0
}

// entriesOf copies the entries of m to entries, which is empty.
func entriesOf(entries []entry[unsafe.Pointer], m reflect.Value, valuesType reflect.Type, keyText func(reflect.Value) (string, error)) ([]entry[unsafe.Pointer], error) {
	if m.Len() == 0 {
		return nil, nil
	}
	entries = slices.Grow(entries, m.Len())
	key := reflect.New(m.Type().Key()).Elem()
	values := reflect.MakeSlice(valuesType, m.Len(), m.Len())
	for iterator := m.MapRange(); iterator.Next(); {
		key.SetIterKey(iterator)
		text, err := keyText(key)
		if err != nil {
			return nil, err
		}
		value := values.Index(len(entries))
		value.SetIterValue(iterator)
		entries = append(entries, entry[unsafe.Pointer]{text, unsafe.Pointer(value.UnsafeAddr())})
	}
	return entries, nil
}

func keyWriter(t *shape.Shape) (func(reflect.Value) (string, error), error) {
	switch {
	case t.MarshalsText:
		return func(key reflect.Value) (string, error) {
			text, err := key.Addr().Interface().(encoding.TextMarshaler).MarshalText()
			return string(text), err
		}, nil
	case t.Kind == shape.String:
		return func(key reflect.Value) (string, error) { return key.String(), nil }, nil
	case t.Kind == shape.Int:
		return func(key reflect.Value) (string, error) { return strconv.FormatInt(key.Int(), 10), nil }, nil
	case t.Kind == shape.Uint:
		return func(key reflect.Value) (string, error) { return strconv.FormatUint(key.Uint(), 10), nil }, nil
	}
	return nil, unsupportedKey(t)
}

func unsupportedKey(t *shape.Shape) error {
	return fmt.Errorf("%v cannot be the key of a map on the wire; use a string, an integer, or a type with MarshalText and UnmarshalText", t)
}

func (b decoderBuilder) mapping(t *shape.Shape) (DecodeFunc, error) {
	switch underlying(t) {
	case reflect.TypeFor[map[string]any]():
		return mapDecoder((*wire.Decoder).Any), nil
	case reflect.TypeFor[map[string]string]():
		return mapDecoder((*wire.Decoder).Text), nil
	case reflect.TypeFor[map[string]bool]():
		return mapDecoder((*wire.Decoder).Bool), nil
	case reflect.TypeFor[map[string]int64]():
		return mapDecoder((*wire.Decoder).Int), nil
	case reflect.TypeFor[map[string]int]():
		return mapDecoder(func(d *wire.Decoder) int { return int(d.IntBetween(math.MinInt, math.MaxInt)) }), nil
	case reflect.TypeFor[map[string]float64]():
		return mapDecoder((*wire.Decoder).Float), nil
	}
	readKey, err := keyReader(t.Key)
	if err != nil {
		return nil, err
	}
	decode, err := b.build(t.Elem)
	size := heapsize.MapOf(t.Type)
	isKeyParsed := t.Key.UnmarshalsText || t.Key.Kind != shape.String
	return func(d *wire.Decoder, p unsafe.Pointer) {
		m := valueAt(t.Type, p)
		if d.Null() {
			m.SetZero()
			return
		}
		presized := d.Internal(seal.Key{}).ReserveMap(size)
		m.Set(reflect.MakeMapWithSize(t.Type, presized))
		var key, value reflect.Value
		length := 0
		for text := range d.Members() {
			if length >= presized && !d.Reserve(size.Entry(length)) {
				return
			}
			if !key.IsValid() { // An empty map is not to cost a value, which may be large.
				key = reflect.New(t.Key.Type).Elem()
				value = reflect.New(t.Elem.Type).Elem()
			}
			value.SetZero()
			readKey(d, text, key)
			decode(d, unsafe.Pointer(value.UnsafeAddr()))
			m.SetMapIndex(key, value)
			length++
			if isKeyParsed && m.Len() < length {
				d.Fail("is given twice") // in two ways, such as "1" and "01"
			}
		}
	}, err
}

func mapDecoder[V any](read func(*wire.Decoder) V) DecodeFunc {
	size := heapsize.MapOf(reflect.TypeFor[map[string]V]())
	return stored(func(d *wire.Decoder) map[string]V {
		if d.Null() {
			return nil
		}
		presized := d.Internal(seal.Key{}).ReserveMap(size)
		m := make(map[string]V, presized)
		for key := range d.Members() {
			if len(m) >= presized {
				d.Reserve(size.Entry(len(m)))
			}
			m[key] = read(d)
		}
		return m
	})
}

func keyReader(t *shape.Shape) (func(d *wire.Decoder, text string, key reflect.Value), error) {
	const mustBeInteger = "must have an integer in range for its key"
	switch {
	case t.UnmarshalsText:
		return func(d *wire.Decoder, text string, key reflect.Value) {
			key.SetZero()
			d.FailWith(key.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text)))
		}, nil
	case t.Kind == shape.String:
		return func(_ *wire.Decoder, text string, key reflect.Value) { key.SetString(text) }, nil
	case t.Kind == shape.Int:
		return func(d *wire.Decoder, text string, key reflect.Value) {
			i, err := strconv.ParseInt(text, 10, t.Type.Bits())
			key.SetInt(i)
			if err != nil {
				d.Fail(mustBeInteger)
			}
		}, nil
	case t.Kind == shape.Uint:
		return func(d *wire.Decoder, text string, key reflect.Value) {
			u, err := strconv.ParseUint(text, 10, t.Type.Bits())
			key.SetUint(u)
			if err != nil {
				d.Fail(mustBeInteger)
			}
		}, nil
	}
	return nil, unsupportedKey(t)
}
