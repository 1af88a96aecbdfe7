package keystore

import (
	"errors"
	"net/http"
	"slices"

	"github.com/fxamacker/cbor/v2"
)

// Answer is a response as it is kept. Its encoding is a stored format: a CBOR map with
// these keys, to which others may be added.
type Answer struct {
	Status int `cbor:"1,keyasint"`
	// Replaced has the headers that the handler set, or with no values deleted. Added has
	// the values that it put after those of middleware, which runs again for a replay.
	Replaced http.Header `cbor:"2,keyasint,omitempty"`
	Added    http.Header `cbor:"3,keyasint,omitempty"`
	Body     []byte      `cbor:"4,keyasint,omitempty"`
}

// NewAnswer returns the answer of a handler that changed the header from before to after.
func NewAnswer(status int, before, after http.Header, body []byte) Answer {
	answer := Answer{Status: status, Replaced: http.Header{}, Added: http.Header{}, Body: body}
	for name, values := range after {
		old := before[name]
		switch {
		case name == "Content-Length", slices.Equal(old, values):
		case len(old) < len(values) && slices.Equal(old, values[:len(old)]) && (len(old) > 0 || name == "Set-Cookie"):
			answer.Added[name] = values[len(old):]
		default:
			answer.Replaced[name] = values
		}
	}
	for name := range before {
		if _, isKept := after[name]; !isKept {
			answer.Replaced[name] = nil
		}
	}
	return answer
}

// ApplyTo makes the handler's changes to the header of a replay.
func (a Answer) ApplyTo(header http.Header) {
	for name, values := range a.Replaced {
		header[name] = values
		if len(values) == 0 {
			delete(header, name)
		}
	}
	for name, values := range a.Added {
		header[name] = slices.Concat(header[name], values)
	}
}

// The value of a header need not be UTF-8, so text is kept as byte strings.
var (
	encoding, _ = cbor.EncOptions{String: cbor.StringToByteString}.EncMode()
	decoding, _ = cbor.DecOptions{ByteStringToString: cbor.ByteStringToStringAllowed}.DecMode()
)

// Encode returns the answer as a store takes it.
func (a Answer) Encode() []byte {
	data, _ := encoding.Marshal(a) // No value of this type fails.
	return data
}

// DecodeAnswer is the inverse of [Answer.Encode].
func DecodeAnswer(data []byte) (answer Answer, err error) {
	if err := decoding.Unmarshal(data, &answer); err != nil {
		return answer, err
	}
	if answer.Status < http.StatusOK || answer.Status > 599 {
		return answer, errors.New("the stored answer has no valid status")
	}
	return answer, nil
}
