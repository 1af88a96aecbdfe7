package cose

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	gocose "github.com/veraison/go-cose"

	"github.com/cratewire/cratewire/internal/cboritem"
)

const (
	version          = 1
	nonceSize        = 16
	maxProtectedSize = 4096
	maxLabels        = 32
	usualLabels      = 8
)

// label names a header parameter. As in go-cose, it is an int64 or a string.
type label any

// knownLabels are the parameters of protectedHeader.
var knownLabels = []label{
	gocose.HeaderLabelAlgorithm, gocose.HeaderLabelContentType, gocose.HeaderLabelKeyID, "time", "nonce", "headers", "cratewire",
}

// protectedHeader is the signed map of a message.
type protectedHeader struct {
	Algorithm   gocose.Algorithm
	ContentType string // empty if there is none
	KeyID       []byte
	Time        int64
	Nonce       []byte   // empty in a response
	Headers     []string // the names of the signed HTTP headers
	Version     int64
}

// encode writes the labels in the order of CBOR's deterministic encoding. It fails for a
// header that the receiver would refuse.
func (h *protectedHeader) encode() ([]byte, error) {
	if !utf8.ValidString(h.ContentType) {
		return nil, fmt.Errorf("the Content-Type %q is not UTF-8", h.ContentType)
	}
	const usualSize = 160
	data := append(make([]byte, 0, usualSize), emptyMap)
	labels := byte(4) // those that every message has

	data = cboritem.AppendInt(cboritem.AppendInt(data, gocose.HeaderLabelAlgorithm), int64(h.Algorithm))
	if h.ContentType != "" {
		labels++
		data = appendText(cboritem.AppendInt(data, gocose.HeaderLabelContentType), h.ContentType)
	}
	data = appendBytes(cboritem.AppendInt(data, gocose.HeaderLabelKeyID), h.KeyID)
	data = cboritem.AppendInt(appendText(data, "time"), h.Time)
	if len(h.Nonce) > 0 {
		labels++
		data = appendBytes(appendText(data, "nonce"), h.Nonce)
	}
	if len(h.Headers) > 0 {
		labels++
		data = appendArray(appendText(data, "headers"), len(h.Headers))
		for _, name := range h.Headers {
			data = appendText(data, name)
		}
	}
	data = cboritem.AppendInt(appendText(data, "cratewire"), h.Version)
	data[0] |= labels // A length below 24 is part of the map's first byte.

	if len(data) > maxProtectedSize {
		return nil, fmt.Errorf("the Content-Type and the names of the signed headers must fit in %d bytes", maxProtectedSize)
	}
	return data, nil
}

// decode reads an encoded map into h, and checks it against the format.
func (h *protectedHeader) decode(data []byte) error {
	pairs, err := splitProtected(make([]item, 0, 2*usualLabels), data)
	if err != nil {
		return err
	}
	present := make([]label, 0, usualLabels)
	var critical []label
	for pair := range slices.Chunk(pairs, 2) {
		name, err := readLabel(pair[0])
		if err != nil {
			return err
		}
		if slices.Contains(present, name) {
			return fmt.Errorf("it has the label %#v twice", name)
		}
		present = append(present, name)
		if name == gocose.HeaderLabelCritical {
			critical, err = readCritical(pair[1])
		} else {
			err = h.set(name, pair[1])
		}
		if err != nil {
			return err
		}
	}
	for _, name := range critical {
		if !slices.Contains(present, name) {
			return fmt.Errorf("the critical label %#v is absent", name) // RFC 9052, section 3.1
		}
	}
	if h.Version != version {
		return fmt.Errorf(`the version, "cratewire", must be %d, not %d`, version, h.Version)
	}
	if len(h.KeyID) != len(keyID{}) {
		return fmt.Errorf("the key id has %d bytes, not %d", len(h.KeyID), len(keyID{}))
	}
	return nil
}

var errHeaderTooLarge = fmt.Errorf("it is past the limit of %d bytes and %d labels", maxProtectedSize, maxLabels)

// splitProtected appends the labels and values of an encoded map to pairs, by turns.
func splitProtected(pairs []item, data []byte) ([]item, error) {
	if len(data) > maxProtectedSize {
		return nil, errHeaderTooLarge
	}
	pairs, rest, err := cutChildren(pairs, data, kindMap)
	switch {
	case err != nil:
		return nil, err
	case len(rest) > 0:
		return nil, fmt.Errorf("%d more bytes follow it", len(rest))
	case len(pairs) > 2*maxLabels:
		return nil, errHeaderTooLarge
	}
	return pairs, nil
}

// set ignores a label that it does not know.
func (h *protectedHeader) set(name label, value item) (err error) {
	switch name {
	case gocose.HeaderLabelAlgorithm:
		var number int64
		number, err = value.int()
		h.Algorithm = gocose.Algorithm(number)
	case gocose.HeaderLabelContentType:
		h.ContentType, err = value.text()
	case gocose.HeaderLabelKeyID:
		h.KeyID, err = value.bytes()
	case "time":
		h.Time, err = value.int()
	case "nonce":
		h.Nonce, err = value.bytes()
	case "headers":
		h.Headers, err = readHeaderNames(value)
	case "cratewire":
		h.Version, err = value.int()
	}
	return err
}

func readLabel(key item) (label, error) {
	if key.kind() != kindText {
		return key.int()
	}
	text, _ := key.content(kindText) // An error is reported below.
	for _, known := range knownLabels {
		if name, ok := known.(string); ok && name == string(text) {
			return known, nil // with no allocation
		}
	}
	return key.text()
}

// readCritical returns the labels that a receiver must understand, if it knows them all.
func readCritical(list item) ([]label, error) {
	elements, _, err := cutChildren(nil, list, kindArray)
	if err != nil {
		return nil, err
	}
	if len(elements) == 0 {
		return nil, errors.New("its list of critical labels is empty")
	}
	names := make([]label, len(elements))
	for i, element := range elements {
		name, err := readLabel(element)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(knownLabels, name) {
			return nil, fmt.Errorf("the critical label %#v is unknown", name)
		}
		names[i] = name
	}
	return names, nil
}

// readHeaderNames refuses a repeated name, so that the data to verify is never
// much larger than the message.
func readHeaderNames(list item) ([]string, error) {
	elements, _, err := cutChildren(make([]item, 0, 8), list, kindArray)
	if err != nil {
		return nil, err
	}
	names := make([]string, len(elements))
	for i, element := range elements {
		name, err := element.text()
		if err != nil {
			return nil, err
		}
		if name != strings.ToLower(name) || i > 0 && name <= names[i-1] {
			return nil, fmt.Errorf("the signed headers must be lowercase, sorted and distinct, but %q is not", name)
		}
		names[i] = name
	}
	return names, nil
}
