package cose

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	gocose "github.com/veraison/go-cose"
)

const (
	version          = 1
	nonceSize        = 16
	maxProtectedSize = 4096
	maxLabels        = 32
)

// label names a header parameter by an integer or by text.
type label struct {
	number int64
	text   string
	isText bool
}

var (
	labelAlgorithm   = label{number: gocose.HeaderLabelAlgorithm}
	labelCritical    = label{number: gocose.HeaderLabelCritical}
	labelContentType = label{number: gocose.HeaderLabelContentType}
	labelKeyID       = label{number: gocose.HeaderLabelKeyID}
	labelTime        = label{text: "time", isText: true}
	labelNonce       = label{text: "nonce", isText: true}
	labelHeaders     = label{text: "headers", isText: true}
	labelVersion     = label{text: "cratewire", isText: true}

	knownLabels = []label{labelAlgorithm, labelContentType, labelKeyID, labelTime, labelNonce, labelHeaders, labelVersion}
)

func (l label) String() string {
	if l.isText {
		return strconv.Quote(l.text)
	}
	return strconv.FormatInt(l.number, 10)
}

func (l label) appendTo(dst []byte) []byte {
	if l.isText {
		return appendText(dst, l.text)
	}
	return appendInt(dst, l.number)
}

func readLabel(r *reader) label {
	if r.nextIs(majorText) {
		return label{text: r.text(), isText: true}
	}
	return label{number: r.int()}
}

// message is a COSE_Sign1 whose protected header follows the format. It is not
// yet verified.
type message struct {
	sign1
	protectedHeader
}

func parseMessage(data []byte) (m message, err error) {
	if m.sign1, err = parseSign1(data); err != nil {
		return message{}, err
	}
	if m.protectedHeader, err = parseProtected(m.protected); err != nil {
		return message{}, fmt.Errorf("the protected header is not valid: %w", err)
	}
	return m, nil
}

type protectedHeader struct {
	algorithm   gocose.Algorithm
	contentType string
	keyID       []byte
	time        int64
	nonce       []byte
	headers     []string // the names of the signed HTTP headers
	version     int64
}

// encode writes the labels in the order of CBOR's deterministic encoding. It
// fails for a header that the receiver would refuse.
func (h *protectedHeader) encode() ([]byte, error) {
	if !utf8.ValidString(h.contentType) {
		return nil, fmt.Errorf("the Content-Type %q is not UTF-8", h.contentType)
	}
	data := append(make([]byte, 0, 192), emptyMap...)
	add := func(l label) []byte {
		data[0]++ // the length of a short map is in its first byte
		return l.appendTo(data)
	}
	data = appendInt(add(labelAlgorithm), int64(h.algorithm))
	if h.contentType != "" {
		data = appendText(add(labelContentType), h.contentType)
	}
	data = appendBytes(add(labelKeyID), h.keyID)
	data = appendInt(add(labelTime), h.time)
	if h.nonce != nil {
		data = appendBytes(add(labelNonce), h.nonce)
	}
	if len(h.headers) > 0 {
		data = appendArray(add(labelHeaders), len(h.headers))
		for _, name := range h.headers {
			data = appendText(data, name)
		}
	}
	data = appendInt(add(labelVersion), h.version)
	if len(data) > maxProtectedSize {
		return nil, fmt.Errorf("the Content-Type and the names of the signed headers must fit in %d bytes", maxProtectedSize)
	}
	return data, nil
}

func parseProtected(data []byte) (protectedHeader, error) {
	var h protectedHeader
	r := reader{rest: data}
	count := r.length(majorMap)
	if len(data) > maxProtectedSize || count > maxLabels {
		return h, fmt.Errorf("it is past the limit of %d bytes and %d labels", maxProtectedSize, maxLabels)
	}
	seen := make([]label, 0, 8)
	for range count {
		l := readLabel(&r)
		if slices.Contains(seen, l) {
			r.fail(fmt.Errorf("it has the label %v twice", l))
		}
		seen = append(seen, l)
		h.readValue(&r, l)
	}
	switch err := r.finish(); {
	case err != nil:
		return h, err
	case h.version != version:
		return h, fmt.Errorf("the version, %v, must be %d, not %d", labelVersion, version, h.version)
	case len(h.keyID) != len(keyID{}):
		return h, fmt.Errorf("the key id has %d bytes, not %d", len(h.keyID), len(keyID{}))
	}
	return h, nil
}

func (h *protectedHeader) readValue(r *reader, l label) {
	switch l {
	case labelAlgorithm:
		h.algorithm = gocose.Algorithm(r.int())
	case labelCritical:
		readCritical(r)
	case labelContentType:
		h.contentType = r.text()
	case labelKeyID:
		h.keyID = r.bytes()
	case labelTime:
		h.time = r.int()
	case labelNonce:
		h.nonce = r.bytes()
	case labelHeaders:
		h.headers = readHeaderNames(r)
	case labelVersion:
		h.version = r.int()
	default:
		r.skip()
	}
}

func readCritical(r *reader) {
	count := r.length(majorArray)
	if count == 0 {
		r.fail(errors.New("its list of critical labels is empty"))
	}
	for range count {
		if l := readLabel(r); r.err == nil && !slices.Contains(knownLabels, l) {
			r.fail(fmt.Errorf("the critical label %v is unknown", l))
		}
	}
}

// readHeaderNames refuses a name that stands twice, so that the data to verify
// is never much larger than the message.
func readHeaderNames(r *reader) []string {
	names := make([]string, r.length(majorArray))
	for i := range names {
		names[i] = r.text()
		if names[i] != strings.ToLower(names[i]) || i > 0 && names[i] <= names[i-1] {
			r.fail(fmt.Errorf("the signed headers must be lowercase, sorted and distinct, but %q is not", names[i]))
			return nil
		}
	}
	return names
}
