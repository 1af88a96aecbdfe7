package cose

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	gocose "github.com/veraison/go-cose"
)

const (
	version          = 1
	nonceSize        = 16
	maxProtectedSize = 4096
)

// message is a COSE_Sign1 whose protected header follows the format. It is not
// yet verified.
type message struct {
	sign1
	header protectedHeader
}

type protectedHeader struct {
	Algorithm   gocose.Algorithm `cbor:"1,keyasint"`
	Critical    []any            `cbor:"2,keyasint,omitempty"` // labels: int64 or string
	ContentType string           `cbor:"3,keyasint,omitempty"`
	KeyID       byteString       `cbor:"4,keyasint"`
	Version     int64            `cbor:"cratewire"`
	Time        int64            `cbor:"time"`
	Nonce       byteString       `cbor:"nonce,omitempty"`
	Headers     []string         `cbor:"headers,omitempty"`
}

func parseMessage(data []byte) (*message, error) {
	s, err := parseSign1(data)
	if err != nil {
		return nil, err
	}
	if err := checkProtectedSize(s.protected); err != nil {
		return nil, err
	}
	m := &message{sign1: s}
	if err := decoding.Unmarshal(s.protected, &m.header); err != nil {
		return nil, fmt.Errorf("reading the protected header: %w", err)
	}
	return m, m.header.check()
}

func (h *protectedHeader) check() error {
	if h.Version != version {
		return fmt.Errorf(`the format's version, "cratewire" in the protected header, must be %d, not %d`, version, h.Version)
	}
	if len(h.KeyID) != len(keyID{}) {
		return fmt.Errorf("the key id has %d bytes, not %d", len(h.KeyID), len(keyID{}))
	}
	if h.Critical != nil && len(h.Critical) == 0 {
		return errors.New("the list of critical headers is empty")
	}
	for _, label := range h.Critical {
		switch label {
		case gocose.HeaderLabelAlgorithm, gocose.HeaderLabelContentType, gocose.HeaderLabelKeyID, "cratewire", "time", "nonce", "headers":
		default:
			return fmt.Errorf("the critical header %q is unknown", fmt.Sprint(label))
		}
	}
	// With no name twice, the data to verify is no larger than the message.
	for i, name := range h.Headers {
		if name != strings.ToLower(name) || i > 0 && name <= h.Headers[i-1] {
			return fmt.Errorf("the names of the signed headers must be lowercase, sorted and distinct, but %q is not", name)
		}
	}
	return nil
}

// encode fails for a header that the receiver would refuse.
func (h *protectedHeader) encode() ([]byte, error) {
	if !utf8.ValidString(h.ContentType) {
		return nil, fmt.Errorf("the Content-Type %q is not UTF-8", h.ContentType)
	}
	protected, err := encoding.Marshal(h)
	if err != nil {
		return nil, err
	}
	return protected, checkProtectedSize(protected)
}

func checkProtectedSize(protected []byte) error {
	if len(protected) > maxProtectedSize {
		return fmt.Errorf("the protected header has %d bytes, and the limit is %d", len(protected), maxProtectedSize)
	}
	return nil
}
