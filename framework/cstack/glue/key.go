package glue

import (
	"encoding/hex"
	"errors"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/cstack"
)

// BytesKey is a key of the type Bytes, which a URL has in hex.
type BytesKey struct{ Value cstack.Bytes }

// MarshalText writes small letters.
func (k BytesKey) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, k.Value), nil }

// UnmarshalText takes either case.
func (k *BytesKey) UnmarshalText(text []byte) (err error) {
	k.Value, err = hex.AppendDecode(nil, text)
	if err != nil {
		return errors.New("must be bytes in hex, such as 00ff")
	}
	return nil
}

// Describe implements [codecs.Describer].
func (BytesKey) Describe() codecs.Description {
	return codecs.Description{Doc: "Bytes in hex.", Type: "string", Pattern: "^([0-9a-fA-F]{2})+$"}
}
