// Package live keeps a streaming request going for as long as it makes progress.
package live

import (
	"context"
	"errors"
	"net"
	"net/http"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/batch"
	"github.com/cratewire/cratewire/framework/internal/writers"
)

// ErrShuttingDown is the cause with which a shutdown ends a stream's context.
var ErrShuttingDown = apierror.Unavailable("the service is shutting down")

type writeDeadliner interface{ SetWriteDeadline(time.Time) error }

// Stream is the context and the writer of a request that may take any length of
// time. The context ends with the request's, and also when a write fails.
type Stream struct {
	context.Context

	cancel    context.CancelCauseFunc
	unhook    func() bool
	writer    http.ResponseWriter
	deadlines writeDeadliner // nil where the writer has none
	stall     time.Duration
	written   int64
}

// Start trades the server's WriteTimeout for a limit on the time without progress.
func Start(ctx context.Context, w http.ResponseWriter, stall time.Duration) *Stream {
	s := &Stream{writer: w, deadlines: writers.Find[writeDeadliner](w), stall: stall}
	s.Context, s.cancel = context.WithCancelCause(ctx)
	s.setDeadline(time.Time{})
	return s
}

// EndAt ends the context with [ErrShuttingDown] once shutdown has ended, and then
// calls interrupt, perhaps from another goroutine.
func (s *Stream) EndAt(shutdown context.Context, interrupt func(cause error)) {
	end := func() {
		s.cancel(ErrShuttingDown)
		interrupt(ErrShuttingDown)
	}
	s.unhook = context.AfterFunc(shutdown, end)
	if shutdown.Err() != nil {
		end()
	}
}

// Close ends the context. It must follow [Stream.EndAt].
func (s *Stream) Close() {
	s.unhook()
	s.cancel(nil)
}

// Write gives each piece of data a deadline of its own, so that only a peer which
// stalls is cut off.
func (s *Stream) Write(data []byte) error {
	for {
		piece := data[:min(len(data), batch.Size)]
		s.setDeadline(writers.DeadlineIn(s.stall))
		if _, err := s.writer.Write(piece); err != nil {
			s.cancel(err)
			return err
		}
		s.written += int64(len(piece))
		data = data[len(piece):]
		if len(data) == 0 {
			return nil
		}
	}
}

// Written returns how many bytes of the body have been written.
func (s *Stream) Written() int64 { return s.written }

// HasDeadlines reports whether the writer lets the stream outlive the server's timeouts.
func (s *Stream) HasDeadlines() bool { return s.deadlines != nil }

// Flush puts what was written on the wire, by way of w. It does nothing where w
// cannot flush.
func (s *Stream) Flush(w http.ResponseWriter) error {
	if writers.Find[http.Flusher](w) != nil {
		s.setDeadline(writers.DeadlineIn(s.stall))
		if err := http.NewResponseController(w).Flush(); err != nil {
			s.cancel(err)
			return err
		}
	}
	s.setDeadline(time.Time{}) // On HTTP/2 it would reset an idle stream.
	return nil
}

// Cut fails the rest of the response, its end included, and reports whether it could.
func (s *Stream) Cut() bool {
	if s.deadlines == nil {
		return false
	}
	err := s.deadlines.SetWriteDeadline(time.Unix(1, 0))
	return err == nil || errors.Is(err, net.ErrClosed)
}

func (s *Stream) setDeadline(deadline time.Time) {
	if s.deadlines != nil {
		_ = s.deadlines.SetWriteDeadline(deadline) // A connection that refuses it fails the write too.
	}
}
