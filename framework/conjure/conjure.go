// Package conjure has the errors, credentials and types that a program needs to serve or
// call an API defined in Conjure, Palantir's language for HTTP APIs.
//
// The rest is generated. For a service S in a Conjure IR file, `cratewire gen`
// writes the interface S, RegisterS to serve an implementation of it on a
// framework.API, and NewSClient to call one. docs/reference/conjure.md shows the way.
// In generated code, a datetime is a time.Time that keeps its offset, a uuid is Google's
// uuid.UUID, and an any holds what [UnknownVariant] describes. An alias of text, a RID, a
// number, a boolean, binary or a collection is a Go type of its own. Any other is a Go
// alias, so that it keeps its target's methods.
//
// This package does not import Echo.
package conjure

// The formats of bodies. Servers and clients speak all three by default. To speak
// fewer, list them in framework.WithResponseTypes or client.WithAccept. A client that
// lists only MediaTypeBareJSON never sends the conjure parameter.
const (
	MediaTypeCBOR = "application/cbor; conjure=1"
	MediaTypeJSON = "application/json; conjure=1"
	// MediaTypeBareJSON is MediaTypeJSON as peers that do not negotiate name it.
	// A server answers them under the same name.
	MediaTypeBareJSON = "application/json"
)

// BinaryKey is a binary value as the key of a map: the bytes, not their base64.
type BinaryKey string

// UnknownVariant is a variant of a union that was added after this program was
// generated. It is sent on as it came.
type UnknownVariant struct {
	// Type is the variant's name.
	Type string
	// Value is as for Conjure's any: nil, bool, string, []byte, int64, uint64,
	// float64, json.Number, []any or map[string]any.
	Value any
}
