package call

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/charset"
)

// bodyError is an error in the text that the user gave.
type bodyError struct {
	// index counts the values before it.
	index int
	err   error
}

func (e *bodyError) Error() string {
	cause := strings.TrimPrefix(e.err.Error(), "jsontext: ")
	if e.index == 0 {
		return "the body is not valid JSON: " + cause
	}
	return fmt.Sprintf("value %d of the body is not valid JSON, so the call was cut off: %s", e.index+1, cause)
}

// attachBody sends one value whole, and several as a sequence while they are read.
// A sequence that turns out to be bad ends the call through cancel.
func attachBody(outgoing *http.Request, request Request, cancel context.CancelCauseFunc) error {
	contentType := cmp.Or(request.Header.Get("Content-Type"), codecs.MediaTypeCBOR)
	outgoing.Header.Set("Content-Type", contentType)
	format, known := formatOf(contentType)
	if !known || format.Framing == framing.Events {
		outgoing.Body = io.NopCloser(request.Body)
		return nil
	}
	reader, writer := io.Pipe()
	sent := bufio.NewWriter(writer)
	values := &valueReader{format: format, decoder: jsontext.NewDecoder(charset.NewReader(flushingReader{request.Body, sent}, ""))}
	var first []byte
	if !format.IsSequence() && !request.IsSequence {
		value, err := values.next(nil)
		if err != nil {
			return &bodyError{err: cmp.Or(withoutEOF(err), errors.New("it is empty"))}
		}
		if values.isAtEnd() {
			attachBytes(outgoing, value)
			return nil
		}
		first, err = values.next(value) // So that a slip after one value sends nothing.
		if err != nil {
			return &bodyError{err: err}
		}
	}
	if !format.IsSequence() {
		outgoing.Header.Set("Content-Type", framing.Formats(format.Codec)[1].MediaType)
	}
	outgoing.Body = reader
	go func() {
		err := values.copyTo(sent, first)
		if bad, ok := errors.AsType[*bodyError](err); ok {
			cancel(bad)
		}
		writer.CloseWithError(err)
	}()
	return nil
}

func withoutEOF(err error) error {
	if err == io.EOF {
		return nil
	}
	return err
}

func attachBytes(outgoing *http.Request, data []byte) {
	outgoing.Body = http.NoBody
	outgoing.ContentLength = int64(len(data))
	if len(data) > 0 {
		outgoing.Body = io.NopCloser(bytes.NewReader(data))
	}
}

// valueReader encodes the JSON values of a text, one after the other.
type valueReader struct {
	format  framing.Format
	decoder *jsontext.Decoder
	count   int
}

// next appends the next value, which in JSON ends its line. It returns io.EOF after the last.
func (r *valueReader) next(dst []byte) ([]byte, error) {
	value, err := r.decoder.ReadValue()
	if err != nil {
		return dst, err
	}
	if isCBOR(r.format) {
		dst, err = toCBOR(dst, value)
	} else {
		dst, err = jsontext.AppendFormat(dst, value, jsontext.PreserveRawStrings(true))
		dst = append(dst, '\n')
	}
	if err == nil {
		r.count++
	}
	return dst, err
}

func (r *valueReader) isAtEnd() bool {
	if r.decoder.PeekKind() != 0 {
		return false
	}
	return len(bytes.TrimSpace(r.decoder.UnreadBuffer())) == 0
}

// copyTo sends what was read already, and then all other values.
func (r *valueReader) copyTo(w *bufio.Writer, value []byte) (err error) {
	for {
		if _, err := w.Write(value); err != nil {
			return err
		}
		value, err = r.next(value[:0])
		switch {
		case err == io.EOF:
			return w.Flush()
		case errors.Is(err, io.ErrClosedPipe): // The service has answered, and reads no more.
			return err
		case err != nil:
			return &bodyError{index: r.count, err: err}
		}
	}
}

// flushingReader passes on what has been written before it waits for more to read.
type flushingReader struct {
	source  io.Reader
	written *bufio.Writer
}

func (r flushingReader) Read(p []byte) (int, error) {
	if err := r.written.Flush(); err != nil {
		return 0, err
	}
	return r.source.Read(p)
}
