// Package cstack holds the types that your code shares with a package that was generated
// from a .cstack schema. It does not link Echo.
//
// Start with [Query], which says what a list should return, and [Field], which makes its
// filters. [Page] is a part of a list, [Precondition] guards a write to a row with a
// version, and [Event] reports a change to a row.
//
// docs/reference/generated-code.md describes the generated package.
package cstack

import (
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

// ErrNotFound is what a store returns, wrapped or not, for a row that is
// missing or that the caller may not see. It is answered 404.
var ErrNotFound error = apierror.NotFound("not found")

// Model is a type that was generated from a model. Its method is not for use by hand.
type Model interface {
	// QueryFields says what lists of the model can be filtered and sorted by.
	QueryFields() *listquery.Fields
}

// Bytes is a schema's Bytes: a byte string in CBOR and, as CrateStack has it, a
// list of numbers in JSON.
type Bytes []byte

// WireCodec gives the codecs that form.
func (*Bytes) WireCodec() wire.Codec { return wire.For(appendBytesCBOR, appendBytesJSON, decodeBytes) }

// MarshalJSON gives encoding/json that form.
func (b Bytes) MarshalJSON() ([]byte, error) { return appendBytesJSON(nil, &b) }

// UnmarshalJSON is the inverse of [Bytes.MarshalJSON].
func (b *Bytes) UnmarshalJSON(data []byte) error {
	return wire.Unmarshal(wire.JSON, data, b, decodeBytes)
}

// Describe implements [codecs.Describer].
func (Bytes) Describe() codecs.Description {
	return codecs.Description{Doc: "Numbers from 0 to 255; in CBOR, a byte string.", Type: "array"}
}

func appendBytesCBOR(dst []byte, b *Bytes) ([]byte, error) { return wire.AppendCBORBytes(dst, *b), nil }
func appendBytesJSON(dst []byte, b *Bytes) ([]byte, error) { return wire.AppendJSONBytes(dst, *b), nil }
func decodeBytes(d *wire.Decoder) Bytes                    { return d.Bytes() }
