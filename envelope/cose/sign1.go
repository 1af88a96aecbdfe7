package cose

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/fxamacker/cbor/v2"
	gocose "github.com/veraison/go-cose"
)

// The CBOR modes are immutable. Their options are constant and valid.
var (
	encoding, _ = cbor.EncOptions{Sort: cbor.SortCoreDeterministic}.EncMode()

	externalEncoding, _ = cbor.EncOptions{
		String:        cbor.StringToByteString,
		NilContainers: cbor.NilContainerAsEmpty,
	}.EncMode()

	decoding, _ = cbor.DecOptions{
		DupMapKey:         cbor.DupMapKeyEnforcedAPF,
		IndefLength:       cbor.IndefLengthForbidden,
		FieldNameMatching: cbor.FieldNameMatchingCaseSensitive,
		IntDec:            cbor.IntDecConvertSigned,
	}.DecMode()
)

const (
	sign1Prefix = "\xd2\x84" // tag 18, then an array of four
	emptyMap    = "\xa0"

	majorBytes = 2
	majorMap   = 5
	majorTag   = 6
)

// sign1 is a COSE_Sign1 structure. Its slices point into the bytes it was read from.
//
// go-cose signs, verifies and encodes it, but does not read it: that library
// decodes both headers into maps, of any size and before any key is known, which
// also costs more than the rest of the envelope together.
type sign1 struct {
	protected, payload, signature []byte
}

func parseSign1(data []byte) (sign1, error) {
	rest, ok := bytes.CutPrefix(data, []byte(sign1Prefix))
	if !ok {
		return sign1{}, errors.New("the envelope is not a COSE_Sign1 with tag 18")
	}
	var s sign1
	for _, part := range [...]struct {
		name   string
		target any
	}{
		{"protected header", (*byteString)(&s.protected)},
		{"unprotected header", new(ignoredMap)},
		{"payload", (*byteString)(&s.payload)},
		{"signature", (*byteString)(&s.signature)},
	} {
		var err error
		if len(rest) > 0 && rest[0]>>5 == majorTag {
			return sign1{}, fmt.Errorf("the %s has a tag", part.name)
		}
		if rest, err = decoding.UnmarshalFirst(rest, part.target); err != nil {
			return sign1{}, fmt.Errorf("reading the %s: %w", part.name, err)
		}
	}
	if len(rest) > 0 {
		return sign1{}, fmt.Errorf("%d bytes follow the envelope", len(rest))
	}
	return s, nil
}

// verify checks the signature, given the algorithm that the protected header
// names. That must be the verifier's: the key decides, not the message.
func (s *sign1) verify(verifier gocose.Verifier, named gocose.Algorithm, external []byte) error {
	if named != verifier.Algorithm() {
		return fmt.Errorf("the key's algorithm is %d, but the protected header names %d", verifier.Algorithm(), named)
	}
	m, err := libraryMessage(named, s.protected, s.payload)
	if err != nil {
		return err
	}
	m.Signature = s.signature
	if m.Verify(external, verifier) != nil {
		return errors.New("the signature does not match: a signed part has changed, or was signed for another service or request")
	}
	return nil
}

func signMessage(signer gocose.Signer, protected, external, payload []byte) ([]byte, error) {
	m, err := libraryMessage(signer.Algorithm(), protected, payload)
	if err != nil {
		return nil, err
	}
	if err := m.Sign(rand.Reader, external, signer); err != nil {
		return nil, err
	}
	return m.MarshalCBOR()
}

func libraryMessage(algorithm gocose.Algorithm, protected, payload []byte) (gocose.Sign1Message, error) {
	if payload == nil {
		payload = []byte{} // to go-cose, nil is a detached payload
	}
	raw, err := encoding.Marshal(protected)
	return gocose.Sign1Message{
		Headers: gocose.Headers{
			RawProtected:   raw,
			Protected:      gocose.ProtectedHeader{gocose.HeaderLabelAlgorithm: algorithm},
			RawUnprotected: []byte(emptyMap),
		},
		Payload: payload,
	}, err
}

// byteString decodes from a byte string alone, where []byte would also take null
// or an array. It points into the input.
type byteString []byte

func (b *byteString) UnmarshalCBOR(item []byte) error {
	if item[0]>>5 != majorBytes {
		return errors.New("not a byte string")
	}
	// The decoder has checked that item is well formed, with a definite length.
	head := 1
	if info := item[0] & 0x1f; info >= 24 {
		head += 1 << (info - 24)
	}
	*b = item[head:len(item):len(item)]
	return nil
}

// ignoredMap decodes from any map, and keeps nothing.
type ignoredMap struct{}

func (*ignoredMap) UnmarshalCBOR(item []byte) error {
	if item[0]>>5 != majorMap {
		return errors.New("not a map")
	}
	return nil
}
