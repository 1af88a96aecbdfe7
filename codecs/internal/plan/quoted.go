package plan

import (
	"errors"
	"reflect"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/structfields"
)

// The tag option "string" puts a number or a boolean, spelt as in JSON, into text.
// It does so in both formats. As in encoding/json, a type's own methods beat it.

func (b encoderBuilder) quoted(t reflect.Type) (EncodeFunc, error) {
	s := b.syntax
	if elem, ok := structfields.OptionalElem(t); ok {
		encode, err := b.quoted(elem)
		return s.optionalEncoder(t, encode), err
	}
	if t.Kind() == reflect.Pointer {
		encode, err := b.quoted(t.Elem())
		return s.pointerEncoder(encode), err
	}
	if !isPlain(t, t.Kind()) {
		return b.build(t)
	}
	asJSON, err := syntaxOf(wire.JSON).scalarEncoder(t)
	return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
		spelt, err := asJSON(dst, p, depth)
		return s.text(dst, string(spelt[len(dst):])), err
	}, err
}

func (b decoderBuilder) quoted(t reflect.Type) (DecodeFunc, error) {
	if elem, ok := structfields.OptionalElem(t); ok {
		decode, err := b.quoted(elem)
		return optionalDecoder(t, decode), err
	}
	if t.Kind() == reflect.Pointer {
		decode, err := b.quoted(t.Elem())
		return pointerDecoder(t, decode), err
	}
	if !isPlain(t, t.Kind()) {
		return b.build(t)
	}
	what, kind := "a number as text", wire.KindNumber
	if t.Kind() == reflect.Bool {
		what, kind = `"true" or "false"`, wire.KindBool
	}
	fromJSON, err := scalarDecoder(t)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		if d.Peek() != wire.KindText {
			d.Expected(what)
			return
		}
		text, spelt := []byte(d.Text()), false
		if reread(wire.JSON, text, func(inner *wire.Decoder) {
			spelt = inner.Peek() == kind && len(inner.Raw()) == len(text)
		}) != nil || !spelt {
			d.Fail("must be " + what)
			return
		}
		if fault, ok := errors.AsType[*wire.Error](reread(wire.JSON, text, func(inner *wire.Decoder) { fromJSON(inner, p) })); ok {
			d.Fail(fault.Message)
		}
	}, err
}
