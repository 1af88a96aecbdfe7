package pipeline

import (
	"bytes"
	"io"
	"slices"
	"sync"
	"time"
)

// lingerTime bounds net/http's wait for the rest of a body that we do not want.
const lingerTime = 500 * time.Millisecond

// wireReader reads a body under the limits on size and on stalling.
type wireReader struct {
	source           io.Reader
	limit, remaining int64
	deadlines        readDeadliner // nil where the connection has none
	stall            time.Duration
	notAfter         time.Time

	// mutex keeps a deadline from being set once the connection has moved on.
	mutex sync.Mutex
	ended error
}

// Read is safe while another goroutine ends the body.
func (r *wireReader) Read(p []byte) (int, error) {
	if err := r.beforeRead(); err != nil {
		return 0, err
	}
	n, err := r.readWithinLimit(p)
	return n, r.afterRead(err)
}

func (r *wireReader) beforeRead() error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.ended == nil {
		r.renewDeadline()
	}
	return r.ended
}

// afterRead clears the deadline: on HTTP/2 it would also end a body that waits
// for a slow handler.
func (r *wireReader) afterRead(err error) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.ended == nil {
		if r.ended = err; err == nil || err == io.EOF {
			r.setDeadline(time.Time{})
		}
	}
	return r.ended
}

// appendAll reads to the end, and must have the reader to itself. The buffer grows
// with the bytes that arrive, whatever length was declared.
func (r *wireReader) appendAll(buffer []byte, declared int64) ([]byte, error) {
	for start := len(buffer); r.ended == nil; {
		if len(buffer) == cap(buffer) {
			buffer = slices.Grow(buffer, max(bytes.MinRead, len(buffer)))
		}
		// A read past the declared length only finds the end.
		if declared <= 0 || int64(len(buffer)-start) != declared {
			r.renewDeadline()
		}
		n, err := r.readWithinLimit(buffer[len(buffer):cap(buffer)])
		if buffer = buffer[:len(buffer)+n]; r.ended == nil {
			r.ended = err
		}
	}
	if r.ended != io.EOF {
		return nil, r.ended
	}
	r.setDeadline(time.Time{})
	return buffer, nil
}

func (r *wireReader) readWithinLimit(p []byte) (int, error) {
	if int64(len(p)) > r.remaining {
		p = p[:r.remaining+1]
	}
	n, err := r.source.Read(p)
	if r.remaining -= int64(n); r.remaining < 0 {
		r.end(tooLarge("the body", r.limit), lingerTime)
		n--
	}
	return n, err
}

func (r *wireReader) renewDeadline() {
	if r.deadlines == nil {
		return
	}
	deadline := deadlineIn(r.stall)
	if !r.notAfter.IsZero() && r.notAfter.Before(deadline) {
		deadline = r.notAfter
	}
	r.setDeadline(deadline)
}

// end fails every later read, and within wait the one in progress.
func (r *wireReader) end(reason error, wait time.Duration) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.ended == nil {
		r.ended = reason
		r.setDeadline(deadlineIn(wait))
	}
}

func (r *wireReader) setDeadline(deadline time.Time) {
	if r.deadlines != nil {
		_ = r.deadlines.SetReadDeadline(deadline) // A connection that refuses it fails the read too.
	}
}

func (r *wireReader) state() error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.ended
}

func (r *wireReader) hasFailed() bool {
	ended := r.state()
	return ended != nil && ended != io.EOF
}

// isEmpty uses up a byte, so it is only for a body that is otherwise refused.
func (r *wireReader) isEmpty() bool {
	r.remaining = 1
	_, err := io.ReadFull(r, make([]byte, 1))
	return err == io.EOF
}
