// Package dag has codecs for DAG-CBOR and DAG-JSON, the formats of IPFS and IPLD that add
// links and bytes to the values of JSON. Package reframe uses them, and
// framework.WithCodec adds them to ordinary routes.
//
// They take the Go types that package codecs does, with fields named by `json` tags. A
// [cid.Cid] is a link, or null if it is zero, and a []byte is bytes. Integers must fit an
// int64. Floats must be finite, and DAG-JSON writes a whole one as 1.0.
//
// As in an IPLD schema, input must have every field of a struct. A field is optional if it
// is a pointer or a [codecs.Optional], or is tagged omitempty or omitzero. A nil pointer
// without such a tag is written as null. For a keyed union, use a struct of optional
// fields, or a map. A type that holds a struct with `cbor` tags of its own is refused.
// Inside an any, such a struct is written in its CBOR layout, and fails if that has
// integer keys.
//
// Output is canonical: equal values give equal bytes. Input may have its keys in any order,
// and DAG-CBOR may have short floats. A repeated key, a tag other than 42, undefined, an
// indefinite length and an integer that is longer than it needs to be are refused.
//
// In a free-form value a link is map[string]any{"/": "bafy…"}. That form is always written
// as a link, and DAG-CBOR input with a real map of it is refused. DAG-JSON can neither
// write nor read any other map whose lowest key is "/" and holds text, or holds a map
// whose lowest key is "bytes" with text.
package dag

// Go values are not mapped here. They pass through the CBOR codec, in "plain
// form": CBOR in which a link is the map that cid.Cid's JSON methods know. This
// package converts between that and the two formats.

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/ipfs/go-cid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// The media types of the two codecs.
const (
	MediaTypeCBOR = "application/vnd.ipld.dag-cbor"
	MediaTypeJSON = "application/vnd.ipld.dag-json"
)

// CBOR returns the codec for DAG-CBOR.
func CBOR() codecs.Codec { return codec{wire.CBOR} }

// JSON returns the codec for DAG-JSON.
func JSON() codecs.Codec { return codec{wire.JSON} }

type codec struct{ format wire.Format }

func (c codec) MediaType() string {
	if c.format == wire.CBOR {
		return MediaTypeCBOR
	}
	return MediaTypeJSON
}

func (c codec) Append(dst []byte, value any) ([]byte, error) {
	if value != nil {
		if err := checkNoCBORTags(reflect.TypeOf(value), (*shape.Shape).Encoding); err != nil {
			return dst, err
		}
	}
	return c.encode(dst, value)
}

func (c codec) encode(dst []byte, value any) ([]byte, error) {
	plain, err := codecs.CBOR().Append(nil, value)
	if err != nil {
		return dst, err
	}
	return c.fromPlain(dst, plain)
}

func (c codec) EncoderFor(t reflect.Type) (codecs.Encoder, error) {
	if _, err := codecs.EncoderFor(codecs.CBOR(), t); err != nil {
		return nil, err
	}
	if err := checkNoCBORTags(t, (*shape.Shape).Encoding); err != nil {
		return nil, err
	}
	return c.encode, nil
}

func (c codec) Decode(data []byte, target any, options codecs.DecodeOptions) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return fmt.Errorf("cannot decode into %T: pass a pointer that is not nil", target)
	}
	decode, err := c.DecoderFor(pointer.Type().Elem())
	if err != nil {
		return err
	}
	return decode(data, target, options)
}

func (c codec) DecoderFor(t reflect.Type) (codecs.Decoder, error) {
	decodePlain, err := codecs.DecoderFor(codecs.CBOR(), t)
	if err != nil {
		return nil, err
	}
	if err := checkNoCBORTags(t, (*shape.Shape).Decoding); err != nil {
		return nil, err
	}
	checker := checkerOf(shape.Of(t))
	return func(data []byte, pointer any, options codecs.DecodeOptions) error {
		if options.MaxDepth <= 0 {
			options.MaxDepth = defaultMaxDepth
		}
		plain, err := c.toPlain(data, options)
		if err != nil {
			return err
		}
		options.MaxDepth++ // for a link's map
		if err := walk(wire.CBOR, plain, options.MaxDepth, checker.check); err != nil {
			return err
		}
		// The plain form is held beside the value, and can be three times as long as the input.
		extra := int64(max(0, len(plain)-len(data)))
		if options.DecodedBytes == nil {
			options.DecodedBytes = new(int64)
		}
		*options.DecodedBytes += extra
		err = decodePlain(plain, pointer, options)
		*options.DecodedBytes -= extra
		return err
	}, nil
}

const defaultMaxDepth = 64

// walk has read take the value in data, and returns its error as a codec would.
func walk(format wire.Format, data []byte, maxDepth int, read func(*wire.Decoder)) error {
	err := wire.Decode(format, data, wire.Options{MaxDepth: maxDepth, AllowUnknownFields: true}, read)
	if invalid, ok := errors.AsType[*wire.Error](err); ok {
		return &codecs.DecodeError{Field: invalid.Field, Message: invalid.Message, Null: invalid.Null}
	}
	return err
}

// linkKey is the one key of the map that represents a link.
const linkKey = "/"

func parseLink(text string) (cid.Cid, bool) {
	// Only base32, which links are written in, is sure to take linear time.
	const maxBytesInOtherBases = 256
	if len(text) > maxBytesInOtherBases && text[0] != 'b' {
		return cid.Undef, false
	}
	link, err := cid.Decode(text)
	return link, err == nil
}
