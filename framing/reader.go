package framing

import (
	"errors"
	"io"
	"slices"

	"github.com/cratewire/cratewire/codecs"
)

// ErrItemTooLarge is returned for an item past a [Reader]'s limit.
var ErrItemTooLarge = errors.New("framing: the item is too large")

const (
	firstReadSize = 4 << 10
	fullReadSize  = 64 << 10
)

// A splitter finds the next item at the start of data. It is called again with
// more data until it does, and keeps its place, so that no byte is read twice.
// It may consume bytes and give no item. At the end of the input it must give an
// item or an error, which is io.EOF where the body may end there.
type splitter interface {
	split(data []byte, atEOF bool) (consumed int, item []byte, err error)
}

// Reader finds the items of a sequence, or of an array, as they arrive. Its
// memory follows the bytes received, never a declared length.
type Reader struct {
	source       io.Reader
	splitter     splitter
	maxItemBytes int
	buffer       []byte
	start        int
	readErr      error
	err          error
}

// NewReader returns a reader of the items in source. The format must be one
// that [Format.Streams], and text must be UTF-8. A limit of zero is 64 MiB.
func NewReader(format Format, source io.Reader, maxItemBytes int) *Reader {
	if maxItemBytes <= 0 {
		maxItemBytes = 64 << 20
	}
	r := &Reader{source: source, maxItemBytes: maxItemBytes}
	if format.Streams() {
		r.splitter = format.layout().newSplitter()
	} else {
		r.err = errors.New("framing: " + format.MediaType + " cannot be read item by item")
	}
	return r
}

// Next returns the next item, which is valid until the following call. Only a
// clean end gives io.EOF. A body that ends too early gives io.ErrUnexpectedEOF,
// and one whose items cannot be told apart a [*codecs.DecodeError].
//
// A sequence that failed on its server ends cleanly: ask [Format.Failure] of each item.
func (r *Reader) Next() ([]byte, error) {
	for r.err == nil {
		waiting := r.buffer[r.start:]
		consumed, item, err := r.splitter.split(waiting, r.readErr == io.EOF)
		r.start += consumed
		switch {
		case err != nil:
			r.err = err
		case len(item) > r.maxItemBytes:
			r.err = ErrItemTooLarge
		case item != nil:
			return item, nil
		case consumed > 0:
		case len(waiting)-len("\r\n") > r.maxItemBytes:
			r.err = ErrItemTooLarge
		case r.readErr != nil:
			r.err = r.readErr
		default:
			r.fill()
		}
	}
	return nil, r.err
}

// LastEventID returns the id of the last server-sent event that [Reader.Next] has read. Send
// it as Last-Event-ID to resume. It is empty before the first id, and for other framings.
func (r *Reader) LastEventID() string {
	if events, ok := r.splitter.(*eventSplitter); ok {
		return events.lastID
	}
	return ""
}

func (r *Reader) fill() {
	wasFull := len(r.buffer) == cap(r.buffer)
	if r.start > 0 {
		r.buffer = r.buffer[:copy(r.buffer, r.buffer[r.start:])]
		r.start = 0
	}
	if wasFull && (cap(r.buffer) < fullReadSize || len(r.buffer) > cap(r.buffer)/2) {
		r.buffer = slices.Grow(r.buffer, max(firstReadSize, 2*cap(r.buffer))-len(r.buffer))
	}
	n, err := r.source.Read(r.buffer[len(r.buffer):cap(r.buffer)])
	r.buffer = r.buffer[:len(r.buffer)+n]
	r.readErr = err
}

// needMore is a splitter's answer in the middle of an item.
func needMore(atEOF bool) (int, []byte, error) {
	if atEOF {
		return 0, nil, io.ErrUnexpectedEOF
	}
	return 0, nil, nil
}

// mayEnd is a splitter's answer where the body is complete so far.
func mayEnd(atEOF bool) (int, []byte, error) {
	if atEOF {
		return 0, nil, io.EOF
	}
	return 0, nil, nil
}

func malformed(message string) (int, []byte, error) {
	return 0, nil, &codecs.DecodeError{Message: message}
}
