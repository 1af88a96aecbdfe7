package cose

import (
	"errors"
	"fmt"
	"net/http"
)

// message is a COSE_Sign1 whose protected header follows the format. It is not
// yet verified, and points into the bytes that it was parsed from.
type message struct {
	sign1
	header protectedHeader
}

// receive finds and parses the envelope of an HTTP message, and checks that it
// signs each of the guarded headers that is present.
func receive(header http.Header, body []byte, guarded ...[]string) (*message, error) {
	data, inHeader, err := detach(header, body)
	if err != nil {
		return nil, err
	}
	parsed, err := parseSign1(data)
	if err != nil {
		return nil, fmt.Errorf("the envelope is malformed: %w", err)
	}
	m := &message{sign1: parsed}
	if err := m.header.decode(m.protected); err != nil {
		return nil, fmt.Errorf("the protected header is not valid: %w", err)
	}
	if inHeader && len(m.payload) > 0 {
		return nil, errors.New("an envelope in a header must have an empty payload")
	}
	return m, checkSigned(header, m.header.Headers, guarded...)
}
