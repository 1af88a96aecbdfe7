package codecs

import (
	"fmt"
	"reflect"
	"sync"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/internal/plan"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/charset"
)

// CBOR returns the codec for application/cbor (RFC 8949).
//
// A struct is a map with the keys of its `json` tags. If its `cbor` tags say something
// else, or it embeds such a struct, it is laid out as by fxamacker/cbor, which is slower:
//
//	cbor:"p"            the key is the text "p"
//	cbor:"1,keyasint"   the key is the integer 1
//	cbor:"-"            the field is left out of CBOR
//	cbor:"p,omitempty"  omitempty and omitzero; those of the json tag do not count
//	cbor:",toarray"     on a field named _: an array of all the fields
//
// In such a struct, a field with no cbor tag follows its json tag, except for the option
// string. A field tagged json:"-" is included if it has a cbor tag. An array must arrive
// with exactly one item for each field, and an absent [Optional] in it is undefined. A
// field that is a map keeps integer keys as integers. Values are otherwise written and
// limited as usual, and marshal methods win over tags. Errors name fields as in JSON.
func CBOR() Codec { return builtin(wire.CBOR) }

// JSON returns the codec for application/json (RFC 8259). It writes UTF-8 on one line. It
// also reads input that starts with a byte-order mark, or whose [DecodeOptions.Charset] is
// UTF-16, ISO-8859-1 or windows-1252.
func JSON() Codec { return builtin(wire.JSON) }

type builtin wire.Format

func (b builtin) MediaType() string {
	if wire.Format(b) == wire.CBOR {
		return MediaTypeCBOR
	}
	return MediaTypeJSON
}

func (b builtin) Append(dst []byte, value any) ([]byte, error) {
	out, err := plan.Append(wire.Format(b), dst, value)
	return appended(dst, out, err)
}

func (b builtin) EncoderFor(t reflect.Type) (Encoder, error) {
	encode, err := plan.Encoder(wire.Format(b), t)
	if err != nil {
		return nil, fmt.Errorf("cannot encode %v: %w", t, err)
	}
	want := pointerTo(t)
	return func(dst []byte, pointer any) ([]byte, error) {
		p := want.address(pointer)
		if p == nil {
			return dst, want.mismatch(pointer)
		}
		out, err := encode(dst, p, 0)
		return appended(dst, out, err)
	}, nil
}

// appended drops the part of a value that was written before an error.
func appended(before, after []byte, err error) ([]byte, error) {
	if err != nil {
		return before, err
	}
	return after, nil
}

func (b builtin) Decode(data []byte, target any, options DecodeOptions) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return fmt.Errorf("cannot decode into %T: pass a pointer that is not nil", target)
	}
	decode, err := b.decodeFunc(pointer.Type().Elem(), options.ApplyTags)
	if err != nil {
		return err
	}
	return b.run(decode, data, pointer.UnsafePointer(), options)
}

func (b builtin) DecoderFor(t reflect.Type) (Decoder, error) {
	decode, err := b.decodeFunc(t, false)
	if err != nil {
		return nil, err
	}
	withTags := sync.OnceValues(func() (plan.DecodeFunc, error) { return b.decodeFunc(t, true) })
	want := pointerTo(t)
	return func(data []byte, pointer any, options DecodeOptions) error {
		p := want.address(pointer)
		switch {
		case p == nil:
			return want.mismatch(pointer)
		case !options.ApplyTags:
			return b.run(decode, data, p, options)
		}
		decode, err := withTags()
		if err != nil {
			return err
		}
		return b.run(decode, data, p, options)
	}, nil
}

func (b builtin) decodeFunc(t reflect.Type, appliesTags bool) (plan.DecodeFunc, error) {
	planOf := plan.Decoder
	if appliesTags {
		planOf = plan.DecoderWithTags
	}
	decode, err := planOf(wire.Format(b), t)
	if err != nil {
		return nil, fmt.Errorf("cannot decode %v: %w", t, err)
	}
	return decode, nil
}

func (b builtin) run(decode plan.DecodeFunc, data []byte, p unsafe.Pointer, options DecodeOptions) (err error) {
	sent := len(data)
	if wire.Format(b) == wire.JSON {
		data, err = charset.ToUTF8(data, options.Charset)
		if err != nil {
			return &DecodeError{Message: err.Error()}
		}
	}
	err = wire.Decode(wire.Format(b), data, wire.Options{
		MaxDepth:           options.MaxDepth,
		AllowUnknownFields: options.AllowUnknownFields,
		AllowNonFinite:     options.AllowNonFinite,
		MaxDecodedBytes:    options.MaxDecodedBytes,
		DecodedBytes:       options.DecodedBytes,
	}, func(d *wire.Decoder) {
		if len(data) > sent { // It was converted from another charset.
			d.Reserve(int64(cap(data)))
		}
		decode(d, p)
	})
	if err != nil {
		return explain(err)
	}
	return nil
}

// pointerType makes the one check that keeps a plan's untyped pointers safe. It
// compares the first word of two interface values, as a type assertion does.
type pointerType struct{ nilPointer any }

type interfaceWords struct{ dynamicType, value unsafe.Pointer }

func wordsOf(value any) interfaceWords { return *(*interfaceWords)(unsafe.Pointer(&value)) }

func pointerTo(t reflect.Type) pointerType {
	return pointerType{reflect.Zero(reflect.PointerTo(t)).Interface()}
}

// address returns nil for a pointer of any other type.
func (t pointerType) address(pointer any) unsafe.Pointer {
	if words := wordsOf(pointer); words.dynamicType == wordsOf(t.nilPointer).dynamicType {
		return words.value
	}
	return nil
}

func (t pointerType) mismatch(pointer any) error {
	return fmt.Errorf("got %T where a %T that is not nil is needed", pointer, t.nilPointer)
}
