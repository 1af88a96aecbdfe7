package rpc

import (
	"bytes"
	"maps"
	"slices"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
)

// Raw is a value that a batch passes on as it was encoded. The zero value is absent.
type Raw struct {
	format wire.Format
	data   []byte
}

// CodecOf returns the built-in codec of a format.
func CodecOf(format wire.Format) codecs.Codec {
	if format == wire.JSON {
		return codecs.JSON()
	}
	return codecs.CBOR()
}

// maxDepth only guards the stack. A server has held the value to its own limit.
const maxDepth = 1000

// IsZero makes the option omitzero leave an absent value out.
func (r Raw) IsZero() bool { return r.data == nil }

func (r Raw) decode(target any) error {
	return CodecOf(r.format).Decode(r.data, target, codecs.DecodeOptions{MaxDepth: maxDepth, AllowUnknownFields: true, AllowNonFinite: true})
}

// hasByteString reports what cannot be translated without its type: JSON has Bytes as an array, and a Uuid as text.
func (r Raw) hasByteString() bool {
	var value any
	return r.format == wire.CBOR && r.decode(&value) == nil && holdsBytes(value)
}

func holdsBytes(value any) bool {
	switch value := value.(type) {
	case []byte:
		return true
	case []any:
		return slices.ContainsFunc(value, holdsBytes)
	case map[string]any:
		return slices.ContainsFunc(slices.Collect(maps.Values(value)), holdsBytes)
	}
	return false
}

// WireCodec hands the codecs the bytes, and has them keep those that they read.
func (*Raw) WireCodec() wire.Codec {
	return wire.For(appendRaw(wire.CBOR), appendRaw(wire.JSON), readRaw)
}

func readRaw(d *wire.Decoder) Raw {
	data := d.Raw()
	if !d.Reserve(int64(len(data))) {
		return Raw{}
	}
	return Raw{format: d.Format(), data: bytes.Clone(data)}
}

// appendRaw translates a value of the other format, as the answer to a repeated key can be.
func appendRaw(format wire.Format) func([]byte, *Raw) ([]byte, error) {
	return func(dst []byte, r *Raw) ([]byte, error) {
		if r.format == format {
			return append(dst, r.data...), nil
		}
		var value any
		if err := r.decode(&value); err != nil {
			return dst, err
		}
		return CodecOf(format).Append(dst, value)
	}
}

// MarshalJSON serves a codec that is built on encoding/json.
func (r Raw) MarshalJSON() ([]byte, error) { return appendRaw(wire.JSON)(nil, &r) }

// MarshalCBOR serves a codec that is built on fxamacker/cbor.
func (r Raw) MarshalCBOR() ([]byte, error) { return appendRaw(wire.CBOR)(nil, &r) }

// UnmarshalJSON is the inverse of MarshalJSON.
func (r *Raw) UnmarshalJSON(data []byte) error {
	*r = Raw{format: wire.JSON, data: bytes.Clone(data)}
	return nil
}

// UnmarshalCBOR is the inverse of MarshalCBOR.
func (r *Raw) UnmarshalCBOR(data []byte) error {
	*r = Raw{format: wire.CBOR, data: bytes.Clone(data)}
	return nil
}
