package cose

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"

	"github.com/fxamacker/cbor/v2"
	gocose "github.com/veraison/go-cose"
)

var (
	sign1Prefix  = []byte{0xd2, 0x84} // tag 18, then an array of four
	emptyHeaders = []byte{0x40, 0xa0} // an empty byte string, then an empty map
)

// signSign1 returns an encoded COSE_Sign1 with an empty unprotected header.
func signSign1(signer gocose.Signer, protected, external, payload []byte) ([]byte, error) {
	rawProtected, err := cbor.Marshal(protected)
	if err != nil {
		return nil, err
	}
	if payload == nil {
		payload = []byte{} // To go-cose, nil is a detached payload.
	}
	return gocose.Sign1(rand.Reader, signer, gocose.Headers{RawProtected: rawProtected}, payload, external)
}

// parseSign1 returns a message and the encoded map of its protected header.
//
// go-cose is given the message without its headers. It would decode them whatever
// their size, before any signature is checked. It would also refuse some that the
// format allows, such as a content type with a URL in a parameter.
func parseSign1(data []byte) (sign1 gocose.Sign1Message, protected []byte, err error) {
	rest, ok := bytes.CutPrefix(data, sign1Prefix)
	if !ok {
		return sign1, nil, errors.New("it is not a COSE_Sign1 with tag 18")
	}
	rawProtected, rest, err := cutItem(rest)
	if err != nil {
		return sign1, nil, err
	}
	protected, err = rawProtected.bytes()
	if err != nil {
		return sign1, nil, err
	}
	// The unprotected header is ignored, as anyone could have written it.
	unprotected, rest, err := cutItem(rest)
	if err != nil {
		return sign1, nil, err
	}
	if err := unprotected.checkKind(kindMap); err != nil {
		return sign1, nil, err
	}

	if err := sign1.UnmarshalCBOR(slices.Concat(sign1Prefix, emptyHeaders, rest)); err != nil {
		return sign1, nil, explain(err)
	}
	if sign1.Payload == nil {
		return sign1, nil, errors.New("it has a null payload where a byte string belongs")
	}
	sign1.Headers.RawProtected = cbor.RawMessage(rawProtected)
	return sign1, protected, nil
}

// verifySign1 checks the signature, given the algorithm that the protected header
// names. That must be the verifier's: the key decides, not the message.
func verifySign1(sign1 *gocose.Sign1Message, verifier gocose.Verifier, named gocose.Algorithm, external []byte) error {
	sign1.Headers.Protected.SetAlgorithm(named)
	err := sign1.Verify(external, verifier)
	switch {
	case errors.Is(err, gocose.ErrAlgorithmMismatch):
		return fmt.Errorf("the key's algorithm is %d, but the protected header names %d", verifier.Algorithm(), named)
	case err != nil:
		return errors.New("the signature does not match: a signed part has changed, or was signed for another service or request")
	}
	return nil
}
