package cose

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"

	gocose "github.com/veraison/go-cose"

	"github.com/cratewire/cratewire/internal/cboritem"
)

// go-cose makes and checks the signatures, but the two arrays around them are written and
// read here. Its message type handles headers as general maps, which is too slow for a
// signed call's target. It also decodes them whatever their size before any signature is
// checked, and refuses some that the format allows, such as a content type with a URL in a
// parameter. The tests compare both directions with that type.

const (
	sign1Prefix      = "\xd2\x84"           // tag 18, then an array of four
	toBeSignedPrefix = "\x84\x6aSignature1" // an array of four, then its first item
)

// sign1 is a COSE_Sign1 (RFC 9052, section 4.2) with an empty unprotected header.
type sign1 struct {
	protected []byte // an encoded map
	payload   []byte
	signature []byte
}

// toBeSigned returns the Sig_structure of RFC 9052, section 4.4.
func (s *sign1) toBeSigned(external []byte) []byte {
	size := len(toBeSignedPrefix) + 3*cboritem.MaxHeadSize + len(s.protected) + len(external) + len(s.payload)
	data := append(make([]byte, 0, size), toBeSignedPrefix...)
	data = appendBytes(data, s.protected)
	data = appendBytes(data, external)
	return appendBytes(data, s.payload)
}

// sign sets the signature.
func (s *sign1) sign(signer gocose.Signer, external []byte) (err error) {
	s.signature, err = signer.Sign(rand.Reader, s.toBeSigned(external))
	if err == nil && len(s.signature) == 0 {
		return gocose.ErrEmptySignature
	}
	return err
}

// verify checks the signature, given the algorithm that the protected header names. That
// must be the verifier's: the key decides, not the message.
func (s *sign1) verify(verifier gocose.Verifier, named gocose.Algorithm, external []byte) error {
	if named != verifier.Algorithm() {
		return fmt.Errorf("the key's algorithm is %d, but the protected header names %d", verifier.Algorithm(), named)
	}
	if verifier.Verify(s.toBeSigned(external), s.signature) != nil {
		return errors.New("the signature does not match: a signed part has changed, or was signed for another service or request")
	}
	return nil
}

func (s *sign1) encode() []byte {
	size := len(sign1Prefix) + 4*cboritem.MaxHeadSize + len(s.protected) + len(s.payload) + len(s.signature)
	data := append(make([]byte, 0, size), sign1Prefix...)
	data = appendBytes(data, s.protected)
	data = append(data, emptyMap)
	data = appendBytes(data, s.payload)
	return appendBytes(data, s.signature)
}

// parseSign1 returns a message whose parts point into data.
func parseSign1(data []byte) (s sign1, err error) {
	rest, ok := bytes.CutPrefix(data, []byte(sign1Prefix))
	if !ok {
		return s, errors.New("it is not a COSE_Sign1 with tag 18")
	}
	s.protected, rest, err = cutBytes(rest)
	if err != nil {
		return s, err
	}
	// The unprotected header is ignored, as anyone could have written it.
	unprotected, rest, err := cutItem(rest)
	if err != nil {
		return s, err
	}
	if err := unprotected.checkKind(kindMap); err != nil {
		return s, err
	}
	s.payload, rest, err = cutBytes(rest)
	if err != nil {
		return s, err
	}
	s.signature, rest, err = cutBytes(rest)
	switch {
	case err != nil:
		return s, err
	case len(rest) > 0:
		return s, fmt.Errorf("%d more bytes follow it", len(rest))
	case len(s.signature) == 0:
		return s, errors.New("its signature is empty")
	}
	return s, nil
}
