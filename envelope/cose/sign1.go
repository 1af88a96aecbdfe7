package cose

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"

	gocose "github.com/veraison/go-cose"
)

const (
	sign1Prefix = "\xd2\x84" // tag 18, then an array of four
	emptyMap    = "\xa0"

	sign1Overhead = 96 // room for the heads and the signature
	maxPooledSize = 1 << 20
)

// sign1 is a COSE_Sign1 structure. Its slices point into the bytes it was read from.
type sign1 struct {
	protected, payload, signature []byte
}

func parseSign1(data []byte) (sign1, error) {
	rest, ok := bytes.CutPrefix(data, []byte(sign1Prefix))
	if !ok {
		return sign1{}, errors.New("the envelope is not a COSE_Sign1 with tag 18")
	}
	r := reader{rest: rest}
	s := sign1{protected: r.bytes()}
	// The unprotected header is ignored, as anyone could have written it.
	if r.nextIs(majorMap) && r.rest[0] != emptyMap[0] {
		r.skip()
	} else {
		r.head(majorMap)
	}
	s.payload = r.bytes()
	s.signature = r.bytes()
	if err := r.finish(); err != nil {
		return sign1{}, fmt.Errorf("the envelope is malformed: %w", err)
	}
	return s, nil
}

// verify checks the signature, given the algorithm that the protected header
// names. That must be the verifier's: the key decides, not the message.
func (s *sign1) verify(verifier gocose.Verifier, named gocose.Algorithm, external []byte) error {
	if named != verifier.Algorithm() {
		return fmt.Errorf("the key's algorithm is %d, but the protected header names %d", verifier.Algorithm(), named)
	}
	content := toBeSigned(s.protected, external, s.payload)
	defer release(content)
	if verifier.Verify(*content, s.signature) != nil {
		return errors.New("the signature does not match: a signed part has changed, or was signed for another service or request")
	}
	return nil
}

// signSign1 returns an encoded COSE_Sign1.
func signSign1(signer gocose.Signer, protected, external, payload []byte) ([]byte, error) {
	content := toBeSigned(protected, external, payload)
	defer release(content)
	signature, err := signer.Sign(rand.Reader, *content)
	if err != nil {
		return nil, err
	}
	data := append(make([]byte, 0, sign1Overhead+len(protected)+len(payload)), sign1Prefix...)
	data = append(appendBytes(data, protected), emptyMap...)
	return appendBytes(appendBytes(data, payload), signature), nil
}

// toBeSigned returns the Sig_structure of RFC 9052, section 4.4. Release it after use.
func toBeSigned(protected, external, payload []byte) *[]byte {
	buffer := buffers.Get().(*[]byte)
	data := appendText(appendArray((*buffer)[:0], 4), "Signature1")
	*buffer = appendBytes(appendBytes(appendBytes(data, protected), external), payload)
	return buffer
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

func release(buffer *[]byte) {
	if cap(*buffer) <= maxPooledSize {
		buffers.Put(buffer)
	}
}
