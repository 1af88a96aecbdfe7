package rpc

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

// Message is a keyed union: its one key says what its value is.
type Message[T any] = map[string]T

const errorKey = "Error"

// errorFields has the text twice: the specification reads Method, and
// go-delegated-routing reads Code. Kind is ours.
type errorFields struct {
	Code   string        `json:",omitempty"`
	Method string        `json:",omitempty"`
	Kind   apierror.Code `json:",omitempty"`
}

// ErrorMessage returns the message that reports err.
func ErrorMessage(err *apierror.Error) any {
	text := cmp.Or(err.Message, string(err.Code))
	return Message[errorFields]{errorKey: {Code: text, Method: text, Kind: err.Code}}
}

// ReportedError is what an error message says.
type ReportedError struct {
	Code    apierror.Code
	Message string
}

func (e *ReportedError) Error() string { return e.Message }

// codec reads messages with one given key.
type codec struct {
	dag       codecs.Codec
	mediaType string
	key       string
	// ending follows each message, where no framing adds it.
	ending string
}

// SingleFormats returns the formats of a body with one message, DAG-CBOR first.
func SingleFormats(key string) []framing.Format {
	return []framing.Format{
		{MediaType: MediaTypeCBOR, Codec: CBORCodec(key)},
		{MediaType: MediaTypeJSON, Codec: JSONCodec(key, "\n")},
	}
}

// SequenceFormats is SingleFormats for any number of messages.
func SequenceFormats(key string) []framing.Format {
	return []framing.Format{
		{MediaType: MediaTypeCBOR, Codec: CBORCodec(key), Framing: framing.CBORSequence},
		{MediaType: MediaTypeJSON, Codec: JSONCodec(key, ""), Framing: framing.Lines},
	}
}

// CBORCodec reads and writes the messages with this key as DAG-CBOR.
func CBORCodec(key string) codecs.Codec { return codec{dag.CBOR(), MediaTypeCBOR, key, ""} }

// JSONCodec is [CBORCodec] for DAG-JSON. It writes ending after each message.
func JSONCodec(key, ending string) codecs.Codec {
	return codec{dag.JSON(), MediaTypeJSON, key, ending}
}

func (c codec) MediaType() string { return c.mediaType }

func (c codec) Append(dst []byte, value any) ([]byte, error) {
	dst, err := c.dag.Append(dst, value)
	if err != nil {
		return dst, err
	}
	return append(dst, c.ending...), nil
}

func (c codec) EncoderFor(t reflect.Type) (codecs.Encoder, error) {
	_, err := codecs.EncoderFor(c.dag, t)
	return c.Append, err
}

func (c codec) DecoderFor(t reflect.Type) (codecs.Decoder, error) {
	_, err := codecs.DecoderFor(c.dag, t)
	return c.Decode, err
}

// Decode fills a message. For an error message it returns an [*ReportedError], unless a
// request is expected.
func (c codec) Decode(data []byte, target any, options codecs.DecodeOptions) error {
	err := c.dag.Decode(data, target, options)
	if read := reflect.ValueOf(target).Elem(); err == nil && read.Len() == 1 && read.MapIndex(reflect.ValueOf(c.key)).IsValid() {
		return nil
	}
	if invalid, ok := errors.AsType[*codecs.DecodeError](err); ok && invalid.ExceededLimit > 0 {
		return err
	}
	reflect.ValueOf(target).Elem().SetZero() // so that it is not held while data is read again
	// An error under another key is beside the point, so the keys come first.
	var cases Message[Skipped]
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

func (c codec) otherCase(key string, data []byte, options codecs.DecodeOptions) error {
	if key != errorKey || strings.HasSuffix(c.key, requestSuffix) {
		return &codecs.DecodeError{Message: fmt.Sprintf("must have the key %q, not %.60q", c.key, key)}
	}
	var failure Message[errorFields]
	if err := c.dag.Decode(data, &failure, options); err != nil {
		return err
	}
	fields := failure[errorKey]
	return &ReportedError{Code: fields.Kind, Message: cmp.Or(fields.Code, fields.Method, "the method failed")}
}

// Skipped takes any value, and keeps nothing of it.
type Skipped struct{}

// UnmarshalCBOR implements cbor.Unmarshaler.
func (*Skipped) UnmarshalCBOR([]byte) error { return nil }
