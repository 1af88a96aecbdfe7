package reframe

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/dag"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framing"
)

// message is a keyed union: its one key says what its value is.
type message[T any] = map[string]T

const errorKey = "Error"

// errorFields has the text twice: the specification reads Method, and
// go-delegated-routing reads Code. Kind is ours.
type errorFields struct {
	Code   string        `json:",omitempty"`
	Method string        `json:",omitempty"`
	Kind   apierror.Code `json:",omitempty"`
}

func errorMessage(err *apierror.Error) any {
	text := cmp.Or(err.Message, string(err.Code))
	return message[errorFields]{errorKey: {Code: text, Method: text, Kind: err.Code}}
}

// messageCodec reads messages with one given key.
type messageCodec struct {
	dag       codecs.Codec
	mediaType string
	key       string
	// ending follows each message, where no framing adds it.
	ending string
}

// singleFormats returns the formats of a body with one message, DAG-CBOR first.
func singleFormats(key string) []framing.Format {
	return []framing.Format{
		{MediaType: MediaTypeCBOR, Codec: cborCodec(key)},
		{MediaType: MediaTypeJSON, Codec: jsonCodec(key, "\n")},
	}
}

// sequenceFormats is singleFormats for any number of messages.
func sequenceFormats(key string) []framing.Format {
	return []framing.Format{
		{MediaType: MediaTypeCBOR, Codec: cborCodec(key), Framing: framing.CBORSequence},
		{MediaType: MediaTypeJSON, Codec: jsonCodec(key, ""), Framing: framing.Lines},
	}
}

func cborCodec(key string) messageCodec { return messageCodec{dag.CBOR(), MediaTypeCBOR, key, ""} }

func jsonCodec(key, ending string) messageCodec {
	return messageCodec{dag.JSON(), MediaTypeJSON, key, ending}
}

func (c messageCodec) MediaType() string { return c.mediaType }

func (c messageCodec) Append(dst []byte, value any) ([]byte, error) {
	dst, err := c.dag.Append(dst, value)
	if err != nil {
		return dst, err
	}
	return append(dst, c.ending...), nil
}

func (c messageCodec) EncoderFor(t reflect.Type) (codecs.Encoder, error) {
	_, err := codecs.EncoderFor(c.dag, t)
	return c.Append, err
}

func (c messageCodec) DecoderFor(t reflect.Type) (codecs.Decoder, error) {
	_, err := codecs.DecoderFor(c.dag, t)
	return c.Decode, err
}

// Decode fills a message. For an error message it returns an [*Error], unless a
// request is expected.
func (c messageCodec) Decode(data []byte, target any, options codecs.DecodeOptions) error {
	err := c.dag.Decode(data, target, options)
	if read := reflect.ValueOf(target).Elem(); err == nil && read.Len() == 1 && read.MapIndex(reflect.ValueOf(c.key)).IsValid() {
		return nil
	}
	if invalid, ok := errors.AsType[*codecs.DecodeError](err); ok && invalid.ExceededLimit > 0 {
		return err
	}
	reflect.ValueOf(target).Elem().SetZero() // so that it is not held while data is read again
	// An error under another key is beside the point, so the keys come first.
	var cases message[skipped]
	if err := c.dag.Decode(data, &cases, options); err != nil {
		return err
	}
	if len(cases) != 1 {
		return &codecs.DecodeError{Message: fmt.Sprintf("must have the one key %q, not %d keys", c.key, len(cases))}
	}
	if key := slices.Collect(maps.Keys(cases))[0]; key != c.key {
		return c.otherCase(key, data, options)
	}
	return err
}

func (c messageCodec) otherCase(key string, data []byte, options codecs.DecodeOptions) error {
	if key != errorKey || strings.HasSuffix(c.key, requestSuffix) {
		return &codecs.DecodeError{Message: fmt.Sprintf("must have the key %q, not %.60q", c.key, key)}
	}
	var failure message[errorFields]
	if err := c.dag.Decode(data, &failure, options); err != nil {
		return err
	}
	fields := failure[errorKey]
	return &Error{Code: fields.Kind, Message: cmp.Or(fields.Code, fields.Method, "the method failed")}
}

// skipped takes any value, and keeps nothing of it.
type skipped struct{}

func (*skipped) UnmarshalCBOR([]byte) error { return nil }
