package reqbody

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
)

// CodingError reports a Content-Encoding other than gzip.
type CodingError struct{ coding string }

func (e *CodingError) Error() string {
	return fmt.Sprintf("the Content-Encoding %.100q is not supported: send the body as it is, or as gzip", e.coding)
}

func isGzipped(r *http.Request) (bool, error) {
	if IsAbsent(r) {
		return false, nil
	}
	isNamed, err := NamesGzip(r.Header)
	if !isNamed {
		return false, err
	}
	// Echo's Decompress inflates the body, drops its length and leaves the headers.
	_, isInflated := r.Body.(interface{ Multistream(bool) })
	lostLength := r.ContentLength < 0 && r.Header["Content-Length"] != nil
	return !isInflated && !lostLength, nil
}

// NamesGzip reads Content-Encoding. It fails with a [CodingError] for any other coding.
func NamesGzip(header http.Header) (bool, error) {
	coding := strings.ToLower(strings.TrimSpace(strings.Join(header["Content-Encoding"], ",")))
	switch coding {
	case "", "identity":
		return false, nil
	case "gzip", "x-gzip":
		return true, nil
	}
	return false, &CodingError{coding}
}

// inflater reads gzip. It reads nothing before it is read from.
type inflater struct {
	source *sharedReader
	// mayBeInflated is set where only the first bytes can tell whether middleware
	// has done the work.
	mayBeInflated bool
	content       io.Reader
	err           error
}

func (f *inflater) Read(p []byte) (n int, err error) {
	if f.content == nil && f.err == nil {
		f.content, f.err = f.start()
	}
	if f.err == nil {
		n, f.err = f.content.Read(p)
	}
	if f.err == nil || f.err == io.EOF || f.source.hasFailed() {
		return n, f.err
	}
	return n, apierror.BadRequest("the body is not valid gzip, which its Content-Encoding names: %v", f.err)
}

func (f *inflater) start() (io.Reader, error) {
	source := bufio.NewReader(f.source)
	magic, _ := source.Peek(2)
	if f.mayBeInflated && string(magic) != "\x1f\x8b" {
		return source, nil
	}
	return gzip.NewReader(source)
}
