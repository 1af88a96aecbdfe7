// Package charset turns text, as people save it, into UTF-8.
package charset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// Error reports text that is not in an encoding that can be read. Its message
// names the encoding and reads on from a subject, such as "the body".
type Error struct{ Message string }

func (e *Error) Error() string { return e.Message }

const sniffLength = 4

// ToUTF8 returns data as UTF-8 with no byte-order mark. A mark decides the
// encoding; else label, a charset parameter, does. Data that needs no change
// is returned as it is, unchecked: parsers find bad UTF-8 as they go.
func ToUTF8(data []byte, label string) ([]byte, error) {
	if label == "" && len(data) > 1 && data[0]-1 < 0x7f && data[1] != 0 {
		return data, nil
	}
	decoder, mark, err := detect(data, label)
	if err != nil || decoder == nil {
		return data[mark:], err
	}
	text, _, err := transform.Bytes(decoder, data[mark:])
	return text, err
}

// NewReader is ToUTF8 for a stream. It reads nothing until it is read from.
func NewReader(source io.Reader, label string) io.Reader {
	return &reader{source: source, label: label}
}

type reader struct {
	source io.Reader
	label  string
	text   io.Reader
}

func (r *reader) Read(p []byte) (int, error) {
	if r.text == nil {
		if err := r.start(); err != nil {
			return 0, err
		}
	}
	return r.text.Read(p)
}

func (r *reader) start() error {
	buffered := bufio.NewReaderSize(r.source, 16)
	// Wait for no more than the shortest line, unless it starts like a mark.
	head, err := buffered.Peek(2)
	if err == nil && (head[0] >= 0x80 || head[0] == 0 || head[1] == 0) {
		head, err = buffered.Peek(sniffLength)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	decoder, mark, err := detect(head, r.label)
	if err != nil {
		return err
	}
	_, _ = buffered.Discard(mark) // The mark was peeked, so it is there.
	r.text = buffered
	if decoder != nil {
		r.text = transform.NewReader(buffered, decoder)
	}
	return nil
}

// detect returns the decoder for text that starts with head, nil for UTF-8, and
// the length of the byte-order mark.
func detect(head []byte, label string) (transform.Transformer, int, error) {
	switch {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		return nil, 3, nil
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return nil, 0, &Error{"is UTF-32; save it as UTF-8"}
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return utf16Decoder{littleEndian: true}, 2, nil
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return utf16Decoder{}, 2, nil
	}
	zeroFirst := len(head) > 1 && head[0] == 0
	zeroSecond := len(head) > 1 && head[1] == 0
	switch strings.ToLower(label) {
	case "", "utf-8", "utf8", "us-ascii", "ascii":
		if zeroFirst || zeroSecond {
			return nil, 0, &Error{"looks like UTF-16 or UTF-32 with no byte-order mark; save it as UTF-8"}
		}
		return nil, 0, nil
	case "iso-8859-1", "iso8859-1", "iso_8859-1", "latin1":
		return charmap.ISO8859_1.NewDecoder(), 0, nil
	case "windows-1252", "cp1252":
		return charmap.Windows1252.NewDecoder(), 0, nil
	case "utf-16":
		return utf16Decoder{littleEndian: zeroSecond}, 0, nil
	case "utf-16le":
		return utf16Decoder{littleEndian: true}, 0, nil
	case "utf-16be":
		return utf16Decoder{}, 0, nil
	}
	return nil, 0, &Error{fmt.Sprintf("has the charset %.40q, which is not supported; use UTF-8, UTF-16, ISO-8859-1 or windows-1252", label)}
}
