// Package glue is called by the code that cratewire generates from Conjure IR, and
// by nothing else. Applications use package conjure instead.
//
// Each Conjure type has two generated functions, which serve every format:
//
//	func encodeRecipe(e *glue.Encoder, v Recipe)
//	func decodeRecipe(d *glue.Decoder) Recipe
//
// An [Endpoint] turns them into options for package framework, and into calls of
// package client.
package glue

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/charset"
)

// SupportsVersion1 is named by generated code, so that it fails to compile
// against a runtime that is too old for it.
const SupportsVersion1 = true

// Value is the type of a body or a result. The zero Value is none, or binary.
type Value struct {
	encode     func(e *Encoder, pointer any)
	decode     func(d *Decoder, pointer any)
	isOptional bool
}

// Required returns the Value of a type that is not optional.
func Required[T any](encode func(*Encoder, T), decode func(*Decoder) T) Value {
	memory := generatedMemoryOf[T]()
	return Value{
		encode: func(e *Encoder, pointer any) { encode(e, *pointer.(*T)) },
		decode: func(d *Decoder, pointer any) {
			d.memory = memory
			*pointer.(*T) = decode(d)
		},
	}
}

// Optional returns the Value of an optional type.
func Optional[T any](encode func(*Encoder, T), decode func(*Decoder) T) Value {
	value := Required(encode, decode)
	value.isOptional = true
	return value
}

// Codec is the body of a generated WireCodec method, which lets routes of other
// protocols carry the type.
func Codec[T any](encode func(*Encoder, T), decode func(*Decoder) T) wire.Codec {
	appender := func(form form) func([]byte, *T) ([]byte, error) {
		return func(dst []byte, value *T) ([]byte, error) { return write(dst, form, *value, encode) }
	}
	memory := generatedMemoryOf[T]()
	decodeStrictly := wire.Strictly(func(d *wire.Decoder) T { return decode(&Decoder{wire: d, memory: memory}) })
	return wire.For(appender(formCBOR), appender(formJSON), decodeStrictly)
}

// MarshalJSON is the body of a generated MarshalJSON method.
func MarshalJSON[T any](value T, encode func(*Encoder, T)) ([]byte, error) {
	data, err := write(nil, formJSON, value, encode)
	if err != nil {
		return nil, err
	}
	return data, nil
}

// UnmarshalJSON is the body of a generated UnmarshalJSON method. As in
// encoding/json, unknown fields are passed over and null leaves target as it is.
func UnmarshalJSON[T any](data []byte, target *T, decode func(*Decoder) T) error {
	value := *target
	err := read(wire.JSON, data, codecs.DecodeOptions{MaxDepth: maxDepth, AllowUnknownFields: true}, func(d *Decoder) {
		if !d.wire.Null() {
			value = decode(d)
		}
	})
	if err == nil {
		*target = value
	}
	return err
}

// read has decode take the one value in data, with no casting.
func read(format wire.Format, data []byte, options codecs.DecodeOptions, decode func(*Decoder)) (err error) {
	sent := len(data)
	if format == wire.JSON && options.Charset != "" {
		data, err = charset.ToUTF8(data, options.Charset)
		if err != nil {
			return &codecs.DecodeError{Message: err.Error()}
		}
	}
	limits := wire.Options{
		MaxDepth:           options.MaxDepth,
		AllowUnknownFields: options.AllowUnknownFields,
		AllowNonFinite:     true,
		MaxDecodedBytes:    options.MaxDecodedBytes,
		DecodedBytes:       options.DecodedBytes,
	}
	err = wire.Decode(format, data, limits, func(source *wire.Decoder) {
		if len(data) > sent { // It was converted from another charset.
			source.Reserve(int64(cap(data)))
		}
		d := Decoder{wire: source, isTolerant: options.AllowUnknownFields, memory: &uncounted}
		wire.Strictly(func(*wire.Decoder) (_ struct{}) { decode(&d); return })(source)
	})
	if invalid, ok := errors.AsType[*wire.Error](err); ok {
		return &codecs.DecodeError{Field: invalid.Field, Message: invalid.Message, ExceededLimit: invalid.ExceededLimit}
	}
	return err
}

// codec is one format at one end of one endpoint. Besides the endpoint's values,
// it knows errors.
type codec struct {
	format    wire.Format
	sent, got Value
}

// formats returns the formats with these media types, passing over foreign ones.
func formats(mediaTypes []string, sent, got Value) []framing.Format {
	known := make([]framing.Format, 0, len(mediaTypes))
	for _, mediaType := range mediaTypes {
		switch mediaType {
		case conjure.MediaTypeCBOR, codecs.MediaTypeCBOR:
			known = append(known, framing.Format{MediaType: mediaType, Codec: &codec{format: wire.CBOR, sent: sent, got: got}})
		case conjure.MediaTypeJSON, conjure.MediaTypeBareJSON:
			known = append(known, framing.Format{MediaType: mediaType, Codec: &codec{format: wire.JSON, sent: sent, got: got}})
		}
	}
	return known
}

func (c *codec) MediaType() string {
	if c.format == wire.CBOR {
		return codecs.MediaTypeCBOR
	}
	return codecs.MediaTypeJSON
}

func (c *codec) encoder(dst []byte) *Encoder {
	if c.format == wire.CBOR {
		return &Encoder{dst: dst, form: formCBOR}
	}
	return &Encoder{dst: dst, form: formJSON}
}

// EncoderFor returns the encoder of the value that is sent. An absent optional
// is an empty body.
func (c *codec) EncoderFor(reflect.Type) (codecs.Encoder, error) {
	return func(dst []byte, pointer any) ([]byte, error) {
		e := c.encoder(dst)
		c.sent.encode(e, pointer)
		if e.isNullFrom(len(dst)) {
			return dst, e.err
		}
		return e.dst, e.err
	}, nil
}

func (c *codec) Append(dst []byte, value any) ([]byte, error) {
	body, ok := value.(conjureError)
	if !ok {
		return dst, fmt.Errorf("%T is not a Conjure error", value)
	}
	e := c.encoder(dst)
	body.encode(e)
	return e.dst, e.err
}

func (c *codec) Decode(data []byte, target any, options codecs.DecodeOptions) error {
	if report, ok := target.(*report); ok {
		return report.read(c.format, data, options)
	}
	if len(data) == 0 && c.got.isOptional {
		return nil
	}
	return read(c.format, data, options, func(d *Decoder) {
		// Null means an empty collection only inside another value.
		if !c.got.isOptional && d.wire.Peek() == wire.KindNull {
			d.wire.Expected("a value")
		}
		c.got.decode(d, target)
	})
}
