package plan

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/heapsize"
	"github.com/cratewire/cratewire/internal/shape"
)

// Keys are text in both formats, and go out sorted.

func (b encoderBuilder) mapping(t *shape.Shape) (EncodeFunc, error) {
	s := b.syntax
	switch underlying(t) {
	case reflect.TypeFor[map[string]any]():
		return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
			return appendMap(s, dst, *(*map[string]any)(p), depth, s.dynamic)
		}, nil
	case reflect.TypeFor[map[string]string]():
		return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
			return appendMap(s, dst, *(*map[string]string)(p), depth, func(dst []byte, text string, _ int) ([]byte, error) {
				return s.text(dst, text), nil
			})
		}, nil
	}
	keyText, err := keyWriter(t.Key)
	if err != nil {
		return nil, err
	}
	valuesType := reflect.SliceOf(t.Elem.Type)
	encode, err := b.build(t.Elem)
	return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
		entries, err := entriesOf(valueAt(t.Type, p), valuesType, keyText)
		if err != nil {
			return dst, err
		}
		return appendEntries(s, dst, entries, depth, encode)
	}, err
}

// underlying drops a map type's name, so that the commonest maps are found, and
// need no reflection.
func underlying(t *shape.Shape) reflect.Type { return reflect.MapOf(t.Key.Type, t.Elem.Type) }

type entry[V any] struct {
	key   string
	value V
}

func appendMap[V any](s *syntax, dst []byte, m map[string]V, depth int, encode func([]byte, V, int) ([]byte, error)) ([]byte, error) {
	entries := slices.Grow(make([]entry[V], 0, 8), len(m))
	for key, value := range m {
		entries = append(entries, entry[V]{key, value})
	}
	return appendEntries(s, dst, entries, depth, encode)
}

func appendEntries[V any](s *syntax, dst []byte, entries []entry[V], depth int, encode func([]byte, V, int) ([]byte, error)) (_ []byte, err error) {
	for i, entry := range entries {
		if !utf8.ValidString(entry.key) {
			entries[i].key = string([]rune(entry.key)) // as it will go out, so that a clash is seen
		}
	}
	slices.SortFunc(entries, func(a, b entry[V]) int { return strings.Compare(a.key, b.key) })
	start := len(dst)
	dst = s.openObject(dst)
	for i, entry := range entries {
		if i > 0 && entry.key == entries[i-1].key {
			return dst, fmt.Errorf("two keys of a map are both %.40q", entry.key)
		}
		dst, err = encode(s.key(dst, entry.key), entry.value, depth)
		if err != nil {
			return dst, err
		}
	}
	return s.closeObject(dst, start, len(entries)), nil
}

func entriesOf(m reflect.Value, valuesType reflect.Type, keyText func(reflect.Value) (string, error)) ([]entry[unsafe.Pointer], error) {
	if m.Len() == 0 {
		return nil, nil
	}
	entries := make([]entry[unsafe.Pointer], 0, m.Len())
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
		entries = append(entries, entry[unsafe.Pointer]{text, value.Addr().UnsafePointer()})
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
	}
	readKey, err := keyReader(t.Key)
	if err != nil {
		return nil, err
	}
	decode, err := b.build(t.Elem)
	size := heapsize.MapOf(t.Type)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		m := valueAt(t.Type, p)
		if d.Null() {
			m.SetZero()
			return
		}
		d.Reserve(heapsize.EmptyMap)
		m.Set(reflect.MakeMap(t.Type))
		var key, value reflect.Value
		for text := range d.Members() {
			if !d.Reserve(size.Entry(m.Len())) {
				return
			}
			if !key.IsValid() { // An empty map is not to cost a value, which may be large.
				key = reflect.New(t.Key.Type).Elem()
				value = reflect.New(t.Elem.Type)
			}
			key.SetZero()
			value.Elem().SetZero()
			readKey(d, text, key)
			decode(d, value.UnsafePointer())
			before := m.Len()
			m.SetMapIndex(key, value.Elem())
			if m.Len() == before {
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
		d.Reserve(heapsize.EmptyMap)
		m := map[string]V{}
		for key := range d.Members() {
			d.Reserve(size.Entry(len(m)))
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
