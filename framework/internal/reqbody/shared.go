package reqbody

import (
	"context"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/cratewire/cratewire/framework/internal/writers"
)

// sharedReader is a body that one goroutine reads while another may end it.
type sharedReader struct {
	wire    limitedReader
	reading sync.Mutex // held during a read

	// mutex keeps a deadline from being set once the connection has moved on.
	mutex sync.Mutex
	ended error
}

func (r *sharedReader) Read(p []byte) (int, error) {
	r.reading.Lock()
	defer r.reading.Unlock()
	if err := r.beforeRead(); err != nil {
		return 0, err
	}
	n, err := r.wire.Read(p)
	return n, r.afterRead(err)
}

func (r *sharedReader) beforeRead() error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.ended == nil {
		r.wire.renewDeadline()
	}
	return r.ended
}

func (r *sharedReader) afterRead(err error) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.ended == nil {
		r.ended = err
		r.wire.afterRead(err)
	}
	return r.ended
}

// end fails every later read, and within wait the one in progress.
func (r *sharedReader) end(cause error, wait time.Duration) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.ended == nil {
		r.ended = cause
		r.wire.setDeadline(writers.DeadlineIn(wait))
	}
}

// awaitRead waits for a read that end has bounded, and reports whether it is over. It
// gives up on one that waits for something else than the connection's deadline.
func (r *sharedReader) awaitRead() bool {
	for start := time.Now(); !r.reading.TryLock(); time.Sleep(time.Millisecond) {
		if r.wire.deadlines == nil || time.Since(start) > 4*lingerTime {
			return false
		}
	}
	r.reading.Unlock()
	return true
}

func (r *sharedReader) drain(ctx context.Context, patience time.Duration) {
	const paceBytes = 16 << 10 // in each lingerTime
	// Whoever else reads must not be given what is left between the gaps.
	r.end(http.ErrBodyReadAfterClose, lingerTime)
	if r.wire.deadlines == nil || !r.awaitRead() {
		return
	}
	for start := time.Now(); ctx.Err() == nil && time.Since(start) < patience; {
		if _, err := io.CopyN(io.Discard, &r.wire, paceBytes); err != nil {
			return
		}
		r.wire.setDeadline(writers.DeadlineIn(lingerTime))
	}
}

// state returns nil while the body can be read, io.EOF after its end, and else why it cannot.
func (r *sharedReader) state() error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.ended
}

func (r *sharedReader) hasFailed() bool {
	state := r.state()
	return state != nil && state != io.EOF
}
