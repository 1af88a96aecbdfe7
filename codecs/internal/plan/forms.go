package plan

import (
	"encoding"
	"fmt"
	"reflect"
	"unicode/utf8"
	"unsafe"

	"github.com/go-json-experiment/json"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// ownEncoder calls the methods of a type that has a form of its own. What they
// write is checked, so that no type can break the message around it.
func (s *syntax) ownEncoder(t *shape.Shape, form shape.Form) EncodeFunc {
	if form == shape.Generated {
		return generatedCodec(t).Encoder(s.format)
	}
	return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) {
		data, err := marshal(t, form, p)
		switch {
		case err != nil:
		case form == shape.CBOR:
			dst = append(dst, data...)
			err = reread(wire.CBOR, data, (*wire.Decoder).Skip)
		case form == shape.Text || form == shape.TextAppender:
			dst = s.text(dst, unsafe.String(unsafe.SliceData(data), len(data)))
		default:
			if !utf8.Valid(data) {
				data = []byte(string([]rune(string(data))))
			}
			err = reread(wire.JSON, data, func(d *wire.Decoder) { dst = s.transcode(dst, d) })
		}
		if err != nil {
			return dst, fmt.Errorf("marshaling %v: %w", t, err)
		}
		return dst, nil
	}
}

func marshal(t *shape.Shape, form shape.Form, p unsafe.Pointer) ([]byte, error) {
	switch form {
	case shape.CBOR:
		return methodsAt[shape.CBORMarshaler](t.Type, p).MarshalCBOR()
	case shape.JSONStream:
		return json.Marshal(methodsAt[any](t.Type, p))
	case shape.JSON:
		return methodsAt[json.Marshaler](t.Type, p).MarshalJSON()
	case shape.Text:
		return methodsAt[encoding.TextMarshaler](t.Type, p).MarshalText()
	default:
		return methodsAt[encoding.TextAppender](t.Type, p).AppendText(nil)
	}
}

func ownDecoder(t *shape.Shape, form shape.Form) DecodeFunc {
	switch form {
	case shape.Generated:
		return generatedCodec(t).Decode
	case shape.Text:
		return textDecoder(t)
	}
	written := t.Encoding(wire.JSON)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		wasNull := d.Peek() == wire.KindNull
		var data []byte
		if d.Format() == wire.CBOR && form != shape.CBOR {
			data = asJSON(d)
		} else {
			data = d.Raw()
		}
		d.Reserve(int64(len(data))) // What the method keeps cannot be seen, but is often a copy.
		if d.Failed() {
			return
		}
		err := unmarshal(t, form, p, data)
		if wasNull && (err != nil || ignoredNull(t, written, p)) {
			d.FailNull()
		}
		d.FailWith(err)
	}
}

func unmarshal(t *shape.Shape, form shape.Form, p unsafe.Pointer, data []byte) error {
	switch form {
	case shape.CBOR:
		return methodsAt[shape.CBORUnmarshaler](t.Type, p).UnmarshalCBOR(data)
	case shape.JSONStream:
		return json.Unmarshal(data, methodsAt[any](t.Type, p))
	default:
		return methodsAt[json.Unmarshaler](t.Type, p).UnmarshalJSON(data)
	}
}

// ignoredNull reports whether a type took null without keeping it, as most
// UnmarshalJSON methods do. A null price would then be read as a price of zero.
func ignoredNull(t *shape.Shape, written shape.Form, p unsafe.Pointer) bool {
	if written == shape.Plain || t.Kind == shape.Slice || t.Kind == shape.Map || !valueAt(t.Type, p).IsZero() {
		return false
	}
	data, err := marshal(t, written, p)
	return err != nil || string(data) != "null"
}

func textDecoder(t *shape.Shape) DecodeFunc {
	// Other CBOR writers send a UUID as its bytes.
	takesBytes := t.Kind == shape.Array && reflect.PointerTo(t.Type).Implements(reflect.TypeFor[encoding.BinaryUnmarshaler]())
	return func(d *wire.Decoder, p unsafe.Pointer) {
		if takesBytes && d.Peek() == wire.KindBytes {
			if data := d.Bytes(); !d.Failed() {
				d.FailWith(methodsAt[encoding.BinaryUnmarshaler](t.Type, p).UnmarshalBinary(data))
			}
		} else if text := d.Text(); !d.Failed() {
			d.FailWith(methodsAt[encoding.TextUnmarshaler](t.Type, p).UnmarshalText([]byte(text)))
		}
	}
}
