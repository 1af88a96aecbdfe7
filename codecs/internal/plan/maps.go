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
)

// Keys are text in both formats, and go out sorted.

func (b encoderBuilder) mapping(t reflect.Type) (EncodeFunc, error) {
	keyText, err := keyWriter(t.Key())
	if err != nil {
		return nil, err
	}
	s, valuesType := b.syntax, reflect.SliceOf(t.Elem())
	encode, err := b.build(t.Elem())
	return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
		entries, err := sortedEntries(valueAt(t, p), valuesType, keyText)
		if err != nil {
			return dst, err
		}
		start := len(dst)
		dst = s.openObject(dst)
		for i, entry := range entries {
			if i > 0 && entry.key == entries[i-1].key {
				return dst, fmt.Errorf("two keys of a map are both %.40q", entry.key)
			}
			if dst, err = encode(s.key(dst, entry.key), entry.value, depth); err != nil {
				return dst, err
			}
		}
		return s.closeObject(dst, start, len(entries)), nil
	}, err
}

type entry struct {
	key   string
	value unsafe.Pointer
}

func sortedEntries(m reflect.Value, valuesType reflect.Type, keyText func(reflect.Value) (string, error)) ([]entry, error) {
	if m.Len() == 0 {
		return nil, nil
	}
	entries := make([]entry, 0, m.Len())
	key, values := reflect.New(m.Type().Key()).Elem(), reflect.MakeSlice(valuesType, m.Len(), m.Len())
	for iterator := m.MapRange(); iterator.Next(); {
		key.SetIterKey(iterator)
		text, err := keyText(key)
		if err != nil {
			return nil, err
		}
		if !utf8.ValidString(text) {
			text = string([]rune(text)) // as it will go out, so that a clash is seen
		}
		value := values.Index(len(entries))
		value.SetIterValue(iterator)
		entries = append(entries, entry{text, value.Addr().UnsafePointer()})
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.key, b.key) })
	return entries, nil
}

func keyWriter(t reflect.Type) (func(reflect.Value) (string, error), error) {
	switch zero := reflect.Zero(t); {
	case reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return func(key reflect.Value) (string, error) {
			text, err := key.Addr().Interface().(encoding.TextMarshaler).MarshalText()
			return string(text), err
		}, nil
	case t.Kind() == reflect.String:
		return func(key reflect.Value) (string, error) { return key.String(), nil }, nil
	case zero.CanInt():
		return func(key reflect.Value) (string, error) { return strconv.FormatInt(key.Int(), 10), nil }, nil
	case zero.CanUint():
		return func(key reflect.Value) (string, error) { return strconv.FormatUint(key.Uint(), 10), nil }, nil
	}
	return nil, unsupportedKey(t)
}

func unsupportedKey(t reflect.Type) error {
	return fmt.Errorf("%v cannot be the key of a map on the wire; use a string, an integer, or a type with MarshalText and UnmarshalText", t)
}

func (b decoderBuilder) mapping(t reflect.Type) (DecodeFunc, error) {
	readKey, err := keyReader(t.Key())
	if err != nil {
		return nil, err
	}
	decode, err := b.build(t.Elem())
	return func(d *wire.Decoder, p unsafe.Pointer) {
		m := valueAt(t, p)
		if d.Null() {
			m.SetZero()
			return
		}
		m.Set(reflect.MakeMap(t))
		key, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem())
		for text := range d.Members() {
			key.SetZero()
			value.Elem().SetZero()
			readKey(d, text, key)
			decode(d, value.UnsafePointer())
			before := m.Len()
			if m.SetMapIndex(key, value.Elem()); m.Len() == before {
				d.Fail("is given twice") // in two spellings
			}
		}
	}, err
}

func keyReader(t reflect.Type) (func(d *wire.Decoder, text string, key reflect.Value), error) {
	const mustBeInteger = "must have an integer in range for its key"
	switch zero := reflect.Zero(t); {
	case reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return func(d *wire.Decoder, text string, key reflect.Value) {
			d.FailWith(key.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text)))
		}, nil
	case t.Kind() == reflect.String:
		return func(_ *wire.Decoder, text string, key reflect.Value) { key.SetString(text) }, nil
	case zero.CanInt():
		return func(d *wire.Decoder, text string, key reflect.Value) {
			i, err := strconv.ParseInt(text, 10, t.Bits())
			if key.SetInt(i); err != nil {
				d.Fail(mustBeInteger)
			}
		}, nil
	case zero.CanUint():
		return func(d *wire.Decoder, text string, key reflect.Value) {
			u, err := strconv.ParseUint(text, 10, t.Bits())
			if key.SetUint(u); err != nil {
				d.Fail(mustBeInteger)
			}
		}, nil
	}
	return nil, unsupportedKey(t)
}
