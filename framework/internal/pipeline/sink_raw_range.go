package pipeline

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/byterange"
	"github.com/cratewire/cratewire/framework/internal/conditional"
)

// measure reports whether a raw result has a known length, and can answer Range.
func (s rawSink) measure(x *Exchange, source io.Reader) (byterange.Content, bool) {
	seeker, canSeek := source.(io.ReadSeeker)
	isSealed := x.output.heldBytes(x) > 0 // The headers would be of another body than is sent.
	if !canSeek || isSealed || x.status != http.StatusOK {
		return byterange.Content{}, false
	}
	content, err := byterange.Measure(seeker)
	// Some files, as those in /proc, have content and no size.
	return content, err == nil && (content.Size > 0 || s.promisesSeeking)
}

// selectRanges sets the status and the headers for what the request asks of a content,
// and returns that. Its error is a 416.
func selectRanges(x *Exchange, content byterange.Content) (body io.Reader, err error) {
	header := x.writer.Header()
	var ranges []byterange.Range
	if isRead(x) {
		header.Set("Accept-Ranges", "bytes")
	}
	if x.Request.Method == http.MethodGet && conditional.AllowsRange(x.Request.Header, header) {
		ranges, err = byterange.Parse(strings.Join(x.Request.Header["Range"], ","), content.Size)
	}
	length := content.Size
	switch {
	case err != nil:
		header.Set("Content-Range", fmt.Sprintf("bytes */%d", content.Size))
		return nil, apierror.New(http.StatusRequestedRangeNotSatisfiable, "the Range header asks for none of the %d bytes: write it as bytes=0-99", content.Size)
	case len(ranges) == 0:
		body = content.Open(byterange.Range{Length: length})
	case len(ranges) == 1:
		body = content.Open(ranges[0])
		length = ranges[0].Length
		header.Set("Content-Range", ranges[0].ContentRange(content.Size))
	default:
		multipart := *x.responseType
		multipart.contentType = make([]string, 1)
		body, multipart.contentType[0], length = content.OpenAll(ranges, x.responseType.MediaType)
		x.responseType = &multipart
	}
	if len(ranges) > 0 {
		x.status = http.StatusPartialContent
	}
	header.Set("Content-Length", strconv.FormatInt(length, 10))
	return body, nil
}
