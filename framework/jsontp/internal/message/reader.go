package message

import (
	"bufio"
	"errors"
	"io"
	"net/http"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/tailscale/hujson"

	"github.com/cratewire/cratewire/framework/apierror"
)

// DefaultMaxDepth is how deep a message may be nested unless a user says otherwise.
const DefaultMaxDepth = 64

// Object is a JSON object whose members have yet to be interpreted.
type Object map[string]jsontext.Value

// Reader splits a stream into messages. After any error from [Reader.Read] the
// start of the next message is unknown, and the stream must be given up.
type Reader struct {
	source   *bufio.Reader
	maxBytes int64
	scanner  scanner
}

// NewReader returns a reader of messages of at most maxBytes and maxDepth.
func NewReader(source io.Reader, maxBytes int64, maxDepth int) *Reader {
	return &Reader{source: bufio.NewReader(source), maxBytes: maxBytes, scanner: scanner{maxDepth: maxDepth}}
}

// Await skips white space, comments and byte-order marks until a message
// starts. It may be called again after a timeout.
func (r *Reader) Await() error {
	for {
		next, err := r.source.Peek(1)
		if err != nil {
			return err
		}
		if r.scanner.atMessage(next[0]) {
			return nil
		}
		if err := r.scanner.step(next[0]); err != nil {
			return err
		}
		_, _ = r.source.Discard(1) // It was peeked, so it is there.
	}
}

// ReadAhead buffers what follows the last message, losing none of it, until the
// source fails or the buffer is full, which is no error.
func (r *Reader) ReadAhead() error {
	_, err := r.source.Peek(r.source.Size())
	return err
}

// Read returns the next message, without waiting for a byte beyond its end. It
// returns [io.EOF] where the stream ends between messages.
func (r *Reader) Read() (Object, error) {
	if err := r.Await(); err != nil {
		return nil, err
	}
	text, err := r.readText()
	if err != nil {
		return nil, err
	}
	extended := r.scanner.extended
	r.scanner = scanner{maxDepth: r.scanner.maxDepth}
	return parse(text, extended)
}

func (r *Reader) readText() ([]byte, error) {
	var text []byte
	for r.scanner.want != wantNothing {
		_, err := r.source.Peek(1)
		if errors.Is(err, io.EOF) {
			return nil, apierror.BadRequest("the connection ended in the middle of a message")
		}
		if err != nil {
			return nil, err
		}
		room := r.maxBytes - int64(len(text))
		if room == 0 {
			return nil, apierror.New(http.StatusRequestEntityTooLarge, "the message is larger than the limit of %d bytes", r.maxBytes)
		}
		chunk, _ := r.source.Peek(int(min(int64(r.source.Buffered()), room)))
		used, err := r.scanner.scan(chunk)
		if err != nil {
			return nil, err
		}
		text = append(text, chunk[:used]...)
		_, _ = r.source.Discard(used) // They were peeked, so they are there.
	}
	return text, nil
}

func parse(text []byte, extended bool) (Object, error) {
	if extended {
		var err error
		text, err = hujson.Standardize(text)
		if err != nil {
			return nil, apierror.BadRequest("the message is not valid JSON: %.100s", errors.Unwrap(err).Error())
		}
	}
	var object Object
	err := json.Unmarshal(text, &object)
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return nil, apierror.BadRequest("the message is not valid JSON: %.100s at byte %d", syntax.Err.Error(), syntax.ByteOffset)
	}
	return object, err
}
