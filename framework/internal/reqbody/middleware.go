package reqbody

import (
	"compress/flate"
	"compress/gzip"
	"errors"
	"io"
	"net"
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
)

// Middleware that reads a body, as Echo's Decompress and BodyDump do, returns the
// bare error of reading it. This file keeps such an error from becoming a 500.

// ExplainMiddlewareError returns a 400 if err comes from a bad body, and else err.
func ExplainMiddlewareError(err error, r *http.Request) error {
	_, isCorrupt := errors.AsType[flate.CorruptInputError](err)
	isShort := errors.Is(err, io.ErrUnexpectedEOF)
	isBadGzip := isCorrupt || isShort || errors.Is(err, gzip.ErrHeader) || errors.Is(err, gzip.ErrChecksum)
	switch {
	case isBadGzip && r.Header.Get("Content-Encoding") == "gzip":
		return apierror.BadRequest("the body is not valid gzip, which its Content-Encoding names")
	case isShort && r.ContentLength != 0 && r.Context().Err() != nil:
		return apierror.BadRequest("the body was cut off before its end")
	}
	return err
}

// WatchChunks makes a chunked body report bad chunks as a 400, until
// [UnwatchChunks]. The errors that net/http has for them are only text.
func WatchChunks(r *http.Request) {
	if !isWrapped(r) {
		r.Body = &chunkWatcher{ReadCloser: r.Body, request: r}
	}
}

// UnwatchChunks gives a request its own body back. net/http looks at the body's
// type to decide whether a connection can be reused.
func UnwatchChunks(r *http.Request) {
	watcher, ok := r.Body.(*chunkWatcher)
	if ok {
		r.Body = watcher.ReadCloser
		watcher.request.Body = watcher.ReadCloser
	}
}

type chunkWatcher struct {
	io.ReadCloser
	// request is the server's, of which middleware may pass on a copy.
	request *http.Request
}

func (w *chunkWatcher) Read(p []byte) (int, error) {
	n, err := w.ReadCloser.Read(p)
	_, isNetwork := errors.AsType[net.Error](err)
	if err == nil || err == io.EOF || isNetwork || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, http.ErrBodyReadAfterClose) {
		return n, err
	}
	return n, apierror.BadRequest("the body is not in the chunks that its Transfer-Encoding names")
}
