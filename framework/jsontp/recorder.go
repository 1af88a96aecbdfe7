package jsontp

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
)

// recorder is the http.ResponseWriter of a request. It holds the whole response,
// since a message has no way to follow up.
type recorder struct {
	header http.Header
	limit  int64
	cancel context.CancelFunc

	status   int
	sent     http.Header // header, as it was when the status was written
	body     []byte
	overflow error
}

func (w *recorder) Header() http.Header { return w.header }

func (w *recorder) WriteHeader(status int) {
	// jsontp has no place for an interim response, such as 103 Early Hints.
	if w.status == 0 && status/100 != 1 {
		w.status = status
		w.sent = w.header.Clone()
	}
}

func (w *recorder) Write(data []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	if len(data) > 0 && isBodiless(w.status) {
		return 0, http.ErrBodyNotAllowed
	}
	if w.overflow == nil && int64(len(w.body)+len(data)) > w.limit {
		w.body = nil
		w.overflow = fmt.Errorf("the response is larger than the limit of %d bytes for jsontp", w.limit)
		w.cancel()
	}
	if w.overflow != nil {
		return 0, w.overflow
	}
	w.body = append(w.body, data...)
	return len(data), nil
}

// Flush sends nothing, but lets a handler that streams run as it is.
func (w *recorder) Flush() { w.WriteHeader(http.StatusOK) }

// EnableFullDuplex has nothing to do: the request was read before the handler ran.
func (w *recorder) EnableFullDuplex() error { return nil }

func isBodiless(status int) bool {
	return status == http.StatusNoContent || status == http.StatusNotModified
}

// result returns the response, unless it is not whole.
func (w *recorder) result(handlerReturned bool) (*reply, error) {
	w.WriteHeader(http.StatusOK)
	length := strconv.Itoa(len(w.body))
	switch declared := cmp.Or(w.sent.Get("Content-Length"), length); {
	case w.overflow != nil:
		return nil, apierror.New(http.StatusInternalServerError, "%v", w.overflow).WithCause(w.overflow)
	case !handlerReturned:
		return nil, apierror.Internal(nil)
	case declared != length && !isBodiless(w.status):
		return nil, fmt.Errorf("its Content-Length is %s, but it has %s bytes", declared, length)
	case w.status < http.StatusOK || w.status > 599:
		return nil, fmt.Errorf("its status is %d", w.status)
	}
	w.addTrailers()
	if _, typed := w.sent["Content-Type"]; !typed && len(w.body) > 0 && w.sent.Get("Content-Encoding") == "" {
		w.sent.Set("Content-Type", http.DetectContentType(w.body))
	}
	return &reply{status: w.status, header: w.sent, body: w.body}, nil
}

// addTrailers makes headers of them: they are known before anything is sent.
func (w *recorder) addTrailers() {
	for _, name := range splitList(w.sent.Values("Trailer")) {
		w.sent[http.CanonicalHeaderKey(name)] = w.header.Values(name)
	}
	for name, lines := range w.header {
		if name, ok := strings.CutPrefix(name, http.TrailerPrefix); ok {
			w.sent[http.CanonicalHeaderKey(name)] = lines
		}
	}
}

// splitList returns the items of a header that is a list of words.
func splitList(lines []string) []string {
	return strings.Fields(strings.ReplaceAll(strings.Join(lines, ","), ",", " "))
}
