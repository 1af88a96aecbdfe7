package reqbody

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/writers"
)

// lingerTime bounds net/http's wait for the rest of a body that we do not want.
const lingerTime = 500 * time.Millisecond

// Limit bounds a body.
type Limit struct {
	// Subject names what is bounded. The default is "the body".
	Subject string
	Bytes   int64
	// Overhead is allowed on top of Bytes, and left out of the error.
	Overhead int64
	// Stall bounds the time without progress.
	Stall time.Duration
}

// Exceeded returns the error for a body past the limit.
func (l *Limit) Exceeded() *apierror.Error {
	return TooLarge(cmp.Or(l.Subject, "the body"), l.Bytes)
}

// Apply returns a reader of source that fails past the limit's size.
func (l *Limit) Apply(source io.Reader) io.Reader {
	return &limitedReader{source: source, limit: l, remaining: l.Bytes}
}

// TooLarge returns a 413 that names a limit.
func TooLarge(subject string, limit int64) *apierror.Error {
	return apierror.New(http.StatusRequestEntityTooLarge, "%s is larger than the limit of %s", subject, FormatSize(limit))
}

// FormatSize writes a number of bytes for a message, with a unit if one fits exactly.
func FormatSize(n int64) string {
	for i, unit := range []string{"GiB", "MiB", "KiB"} {
		size := int64(1) << (30 - 10*i)
		if n >= size && n%size == 0 {
			return fmt.Sprintf("%d %s (%d bytes)", n/size, unit, n)
		}
	}
	return fmt.Sprintf("%d bytes", n)
}

// Explain says why the connection did not give a body. That is never a server error.
func Explain(err error, stall time.Duration) *apierror.Error {
	if exceeded, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return TooLarge("the body", exceeded.Limit)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return apierror.New(http.StatusRequestTimeout, "the body did not arrive in time: the limit without progress is %v", stall)
	}
	return apierror.BadRequest("the body was cut off before its end")
}

type readDeadliner interface{ SetReadDeadline(time.Time) error }

// limitedReader reads under a limit. It is for one goroutine at a time.
type limitedReader struct {
	source    io.Reader
	limit     *Limit
	remaining int64
	deadlines readDeadliner // nil where the source is no connection, or has none
	notAfter  time.Time
}

func newLimitedReader(w http.ResponseWriter, r *http.Request, limit *Limit) limitedReader {
	reader := limitedReader{source: r.Body, limit: limit, remaining: limit.Bytes + limit.Overhead}
	if IsAbsent(r) {
		reader.source = http.NoBody
	} else if r.ContentLength != 0 {
		reader.deadlines = writers.Find[readDeadliner](w)
	}
	return reader
}

// keepReadTimeout is for a single value: only a stream may outlive the server's own timeout.
func (r *limitedReader) keepReadTimeout(request *http.Request) {
	server, _ := request.Context().Value(http.ServerContextKey).(*http.Server)
	if server != nil && server.ReadTimeout > 0 {
		r.notAfter = writers.DeadlineIn(server.ReadTimeout)
	}
}

// Read leaves the deadline to its caller.
func (r *limitedReader) Read(p []byte) (int, error) {
	if r.remaining < 0 {
		return 0, r.limit.Exceeded()
	}
	if int64(len(p)) > r.remaining {
		p = p[:r.remaining+1]
	}
	n, err := r.source.Read(p)
	r.remaining -= int64(n)
	if r.remaining < 0 {
		return n - 1, r.limit.Exceeded()
	}
	return n, err
}

// appendAll reads to the end. The declared length is never a reason to allocate.
func (r *limitedReader) appendAll(buffer []byte, declared int64) ([]byte, error) {
	for start := len(buffer); ; {
		if len(buffer) == cap(buffer) {
			buffer = slices.Grow(buffer, max(bytes.MinRead, len(buffer)))
		}
		// A read past the declared length only finds the end.
		if declared <= 0 || int64(len(buffer)-start) != declared {
			r.renewDeadline()
		}
		n, err := r.Read(buffer[len(buffer):cap(buffer)])
		buffer = buffer[:len(buffer)+n]
		if err != nil {
			r.afterRead(err)
		}
		if err == io.EOF {
			return buffer, nil
		}
		if err != nil {
			return nil, err
		}
	}
}

// afterRead clears the deadline of a read that went well: on HTTP/2 it would also
// end a body that waits for a slow handler.
func (r *limitedReader) afterRead(err error) {
	if err == nil || err == io.EOF {
		r.setDeadline(time.Time{})
	} else if r.remaining < 0 {
		r.setDeadline(writers.DeadlineIn(lingerTime))
	}
}

func (r *limitedReader) renewDeadline() {
	if r.deadlines == nil {
		return
	}
	deadline := writers.DeadlineIn(r.limit.Stall)
	if !r.notAfter.IsZero() && r.notAfter.Before(deadline) {
		deadline = r.notAfter
	}
	r.setDeadline(deadline)
}

func (r *limitedReader) setDeadline(deadline time.Time) {
	if r.deadlines != nil {
		_ = r.deadlines.SetReadDeadline(deadline) // A connection that refuses it fails the read too.
	}
}
