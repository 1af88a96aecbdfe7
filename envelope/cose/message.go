package cose

import (
	"errors"
	"fmt"
	"net/http"

	gocose "github.com/veraison/go-cose"
)

// message is a COSE_Sign1 whose protected header follows the format. It is not
// yet verified.
type message struct {
	sign1  gocose.Sign1Message
	header protectedHeader
	// protected is header as it was sent. It points into the message's bytes.
	protected []byte
}

// receive finds and parses the envelope of an HTTP message, and checks that it
// signs each of the guarded headers that is present.
func receive(header http.Header, body []byte, guarded ...[]string) (*message, error) {
	data, inHeader, err := detach(header, body)
	if err != nil {
		return nil, err
	}
	sign1, protected, err := parseSign1(data)
	if err != nil {
		return nil, fmt.Errorf("the envelope is malformed: %w", err)
	}
	m := &message{sign1: sign1, protected: protected}
	if err := m.header.decode(protected); err != nil {
		return nil, fmt.Errorf("the protected header is not valid: %w", err)
	}
	if inHeader && len(sign1.Payload) > 0 {
		return nil, errors.New("an envelope in a header must have an empty payload")
	}
	return m, checkSigned(header, m.header.Headers, guarded...)
}
