package codecs

import (
	"github.com/fxamacker/cbor/v2"
	"github.com/go-json-experiment/json"
)

// CBOR returns the codec for application/cbor.
func CBOR() Codec { return cborCodec{} }

// JSON returns the codec for application/json.
func JSON() Codec { return jsonCodec{} }

type cborCodec struct{}

func (cborCodec) MediaType() string { return MediaTypeCBOR }

func (cborCodec) Append(dst []byte, value any) ([]byte, error) {
	data, err := cbor.Marshal(value)
	return append(dst, data...), err
}

func (cborCodec) Decode(data []byte, target any, _ DecodeOptions) error {
	if err := cbor.Unmarshal(data, target); err != nil {
		return &DecodeError{Message: "is not valid CBOR"}
	}
	return nil
}

type jsonCodec struct{}

func (jsonCodec) MediaType() string { return MediaTypeJSON }

func (jsonCodec) Append(dst []byte, value any) ([]byte, error) {
	data, err := json.Marshal(value)
	return append(dst, data...), err
}

func (jsonCodec) Decode(data []byte, target any, _ DecodeOptions) error {
	if err := json.Unmarshal(data, target); err != nil {
		return &DecodeError{Message: "is not valid JSON"}
	}
	return nil
}
