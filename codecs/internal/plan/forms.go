package plan

import (
	"encoding"
	"fmt"
	"reflect"
	"unicode/utf8"
	"unsafe"

	"github.com/go-json-experiment/json"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/structfields"
)

// ownEncoder calls the methods of a type that has a form of its own. What they
// write is checked, so that no type can break the message around it.
func (s *syntax) ownEncoder(t reflect.Type, form structfields.Form) EncodeFunc {
	if form == structfields.Generated {
		return generatedCodec(t).Encoder(s.format)
	}
	return func(dst []byte, p unsafe.Pointer, _ int) ([]byte, error) {
		data, err := marshal(t, form, p)
		switch {
		case err != nil:
		case form == structfields.CBOR:
			dst, err = append(dst, data...), reread(wire.CBOR, data, (*wire.Decoder).Skip)
		case form == structfields.Text || form == structfields.TextAppender:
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

func marshal(t reflect.Type, form structfields.Form, p unsafe.Pointer) ([]byte, error) {
	switch form {
	case structfields.CBOR:
		return methodsAt[structfields.CBORMarshaler](t, p).MarshalCBOR()
	case structfields.JSONStream:
		return json.Marshal(methodsAt[any](t, p))
	case structfields.JSON:
		return methodsAt[json.Marshaler](t, p).MarshalJSON()
	case structfields.Text:
		return methodsAt[encoding.TextMarshaler](t, p).MarshalText()
	default:
		return methodsAt[encoding.TextAppender](t, p).AppendText(nil)
	}
}

func ownDecoder(t reflect.Type, form structfields.Form) DecodeFunc {
	switch form {
	case structfields.Generated:
		return generatedCodec(t).Decode
	case structfields.Text:
		return textDecoder(t)
	}
	written := structfields.EncodingForm(t, wire.JSON)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		wasNull := d.Peek() == wire.KindNull
		var data []byte
		if d.Format() == wire.CBOR && form != structfields.CBOR {
			data = syntaxOf(wire.JSON).transcode(make([]byte, 0, 64), d)
		} else {
			data = d.Raw()
		}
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

func unmarshal(t reflect.Type, form structfields.Form, p unsafe.Pointer, data []byte) error {
	switch form {
	case structfields.CBOR:
		return methodsAt[structfields.CBORUnmarshaler](t, p).UnmarshalCBOR(data)
	case structfields.JSONStream:
		return json.Unmarshal(data, methodsAt[any](t, p))
	default:
		return methodsAt[json.Unmarshaler](t, p).UnmarshalJSON(data)
	}
}

// ignoredNull reports whether a type took null without keeping it, as most
// UnmarshalJSON methods do. A null price would then be read as a price of zero.
func ignoredNull(t reflect.Type, written structfields.Form, p unsafe.Pointer) bool {
	kind := t.Kind()
	if written == structfields.Shape || kind == reflect.Slice || kind == reflect.Map || !valueAt(t, p).IsZero() {
		return false
	}
	data, err := marshal(t, written, p)
	return err != nil || string(data) != "null"
}

func textDecoder(t reflect.Type) DecodeFunc {
	// Other CBOR writers send a UUID as its bytes.
	takesBytes := t.Kind() == reflect.Array && reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.BinaryUnmarshaler]())
	return func(d *wire.Decoder, p unsafe.Pointer) {
		if takesBytes && d.Peek() == wire.KindBytes {
			if data := d.Bytes(); !d.Failed() {
				d.FailWith(methodsAt[encoding.BinaryUnmarshaler](t, p).UnmarshalBinary(data))
			}
		} else if text := d.Text(); !d.Failed() {
			d.FailWith(methodsAt[encoding.TextUnmarshaler](t, p).UnmarshalText([]byte(text)))
		}
	}
}
