package plan

import (
	"errors"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// The tag option "string" puts a number or a boolean, written as in JSON, into text.
// It does so in both formats. As in encoding/json, a type's own methods beat it.

func (b encoderBuilder) quoted(t *shape.Shape) (EncodeFunc, error) {
	s := b.syntax
	if t.Kind == shape.Optional {
		encode, err := b.quoted(t.Elem)
		return s.optionalEncoder(t, encode), err
	}
	if t.Kind == shape.Pointer {
		encode, err := b.quoted(t.Elem)
		return s.pointerEncoder(encode), err
	}
	if !isPlain(t) {
		return b.build(t)
	}
	asJSON, err := syntaxOf(wire.JSON).scalarEncoder(t)
	return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
		extended, err := asJSON(dst, p, depth)
		return s.text(dst, string(extended[len(dst):])), err
	}, err
}

func (b decoderBuilder) quoted(t *shape.Shape) (DecodeFunc, error) {
	if t.Kind == shape.Optional {
		decode, err := b.quoted(t.Elem)
		return optionalDecoder(t, decode), err
	}
	if t.Kind == shape.Pointer {
		decode, err := b.quoted(t.Elem)
		return pointerDecoder(t, decode), err
	}
	if !isPlain(t) {
		return b.build(t)
	}
	expected := "a number as text"
	kind := wire.KindNumber
	if t.Kind == shape.Bool {
		expected = `"true" or "false"`
		kind = wire.KindBool
	}
	fromJSON, err := scalarDecoder(t)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		if d.Peek() != wire.KindText {
			d.Expected(expected)
			return
		}
		text := []byte(d.Text())
		if !isLiteral(text, kind) {
			d.Fail("must be " + expected)
			return
		}
		err := reread(wire.JSON, text, func(inner *wire.Decoder) { fromJSON(inner, p) })
		if invalid, ok := errors.AsType[*wire.Error](err); ok {
			d.Fail(invalid.Message)
		}
	}, err
}

// isLiteral reports whether text is one JSON value of the kind, with no space around it.
func isLiteral(text []byte, kind wire.Kind) bool {
	matches := false
	err := reread(wire.JSON, text, func(d *wire.Decoder) {
		matches = d.Peek() == kind && len(d.Raw()) == len(text)
	})
	return err == nil && matches
}
