package measure

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/cratewire/cratewire/bench/internal/contenders"
)

func inProcess(handler http.Handler, call contenders.Call) (*Trial, error) {
	return newReplay(handler, call).trial(), nil
}

// replay sends one request through ServeHTTP again and again, and allocates nothing itself.
type replay struct {
	handler http.Handler
	call    contenders.Call
	request *http.Request
	reader  bytes.Reader
	body    io.ReadCloser
	writer  discardingWriter
}

func newReplay(handler http.Handler, call contenders.Call) *replay {
	r := &replay{handler: handler, call: call, request: call.Request(), body: http.NoBody}
	r.writer.header = http.Header{}
	if len(call.Body) > 0 {
		r.body = io.NopCloser(&r.reader)
	}
	return r
}

func (r *replay) trial() *Trial {
	return &Trial{Once: r.once, Items: 1}
}

func (r *replay) once() error {
	r.request.Pattern = "" // A new request has none, and routing sets it.
	r.reader.Reset(r.call.Body)
	r.request.Body = r.body // a handler may have wrapped it
	clear(r.writer.header)
	r.writer.status = 0
	r.writer.written = 0

	r.handler.ServeHTTP(&r.writer, r.request)

	if r.writer.status != r.call.Status || r.writer.written == 0 {
		return fmt.Errorf("%s %s answered %d with %d bytes", r.call.Method, r.call.Path, r.writer.status, r.writer.written)
	}
	return nil
}

// discardingWriter counts a response and drops it. It flushes and takes deadlines
// as net/http's writer does, so that no contender is sent down an error path.
type discardingWriter struct {
	header  http.Header
	status  int
	written int
}

func (w *discardingWriter) Header() http.Header { return w.header }

func (w *discardingWriter) WriteHeader(status int) {
	if w.status == 0 {
		w.status = status
	}
}

func (w *discardingWriter) Write(data []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	w.written += len(data)
	return len(data), nil
}

func (*discardingWriter) Flush()                           {}
func (*discardingWriter) SetReadDeadline(time.Time) error  { return nil }
func (*discardingWriter) SetWriteDeadline(time.Time) error { return nil }
