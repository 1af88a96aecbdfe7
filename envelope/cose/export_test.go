package cose

import (
	"crypto"
	"time"
)

// WithClock replaces the clock.
func WithClock(now func() time.Time) Option {
	return option(func(s *settings) { s.now = now })
}

// WithNonce makes a client use one nonce for every request.
func WithNonce(nonce []byte) Option {
	return option(func(s *settings) { s.newNonce = func() []byte { return nonce } })
}

// VerifySign1 runs the code that parses and verifies every envelope, without the
// checks of this format's own header parameters, and returns the payload.
func VerifySign1(data, external []byte, public crypto.PublicKey) ([]byte, error) {
	key, err := newTrustedKey(public)
	if err != nil {
		return nil, err
	}
	m, err := parseSign1(data)
	if err != nil {
		return nil, err
	}
	var header protectedHeader
	_ = header.decode(m.protected) // No example has a version, but its algorithm is read.
	return m.payload, m.verify(key.verifier, header.Algorithm, external)
}
