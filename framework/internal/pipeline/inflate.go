package pipeline

import (
	"bufio"
	"compress/gzip"
	"io"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
)

func (x *Exchange) isGzipped() (bool, error) {
	lines := x.request.Header["Content-Encoding"]
	if len(lines) == 0 || x.isBodiless() {
		return false, nil
	}
	switch coding := strings.ToLower(strings.TrimSpace(joinedHeader(lines))); coding {
	case "", "identity":
		return false, nil
	case "gzip", "x-gzip":
		// Echo's Decompress inflates the body, drops its length and leaves the headers.
		_, isInflated := x.request.Body.(interface{ Multistream(bool) })
		lostLength := x.request.ContentLength < 0 && x.request.Header["Content-Length"] != nil
		return !isInflated && !lostLength, nil
	default:
		x.writer.Header().Set("Accept-Encoding", "gzip")
		return false, x.refuseType(apierror.New(http.StatusUnsupportedMediaType,
			"the Content-Encoding %.100q is not supported: send the body as it is, or as gzip", coding))
	}
}

// inflater reads gzip. It reads nothing before it is read from.
type inflater struct {
	source *wireReader
	// mayBeInflated is set where only the first bytes can tell whether middleware
	// has done the work.
	mayBeInflated bool
	content       io.Reader
}

func (f *inflater) start() error {
	source := bufio.NewReader(f.source)
	if magic, _ := source.Peek(2); f.mayBeInflated && string(magic) != "\x1f\x8b" {
		f.content = source
		return nil
	}
	content, err := gzip.NewReader(source)
	if err == nil {
		f.content = content
	}
	return err
}

func (f *inflater) Read(p []byte) (n int, err error) {
	if f.content == nil {
		err = f.start()
	}
	if err == nil {
		n, err = f.content.Read(p)
	}
	if err == nil || err == io.EOF || f.source.hasFailed() {
		return n, err
	}
	return n, apierror.BadRequest("the body is not valid gzip, which its Content-Encoding names: %v", err)
}
