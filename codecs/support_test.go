package codecs_test

import (
	"encoding/hex"
	"encoding/json"
	"strings"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/codecs"
)

type rawJSON = json.RawMessage

var both = []codecs.Codec{codecs.CBOR(), codecs.JSON()}

func nameOf(codec codecs.Codec) string { return strings.TrimPrefix(codec.MediaType(), "application/") }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func unhex(text string) []byte { return must(hex.DecodeString(strings.ReplaceAll(text, " ", ""))) }

// show returns JSON as it is, and CBOR in diagnostic notation, spaced as JSON.
func show(codec codecs.Codec, data []byte) string {
	if codec == codecs.JSON() {
		return string(data)
	}
	return strings.NewReplacer(`": `, `":`, ", ", ",").Replace(must(cbor.Diagnose(data)))
}

// decodeResult is the message of the error, or else the value as JSON.
func decodeResult[T any](codec codecs.Codec, data []byte, options codecs.DecodeOptions, view func(T) any) string {
	var value T
	err := codec.Decode(data, &value, options)
	if invalid, ok := err.(*codecs.DecodeError); ok { //nolint:errorlint // The codecs return it bare.
		if invalid.Null {
			return "422 " + invalid.Error()
		}
		return "400 " + invalid.Error()
	}
	return string(must(codecs.JSON().Append(nil, view(must(value, err)))))
}

func itself[T any](value T) any { return value }
