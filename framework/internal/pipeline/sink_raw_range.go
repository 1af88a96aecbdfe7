package pipeline

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/byterange"
	"github.com/cratewire/cratewire/framework/internal/conditional"
	"github.com/cratewire/cratewire/internal/headerlist"
)

// isSentAsItIs reports whether a length or a range of a raw result is also that of the
// body. It is not under a seal, or where middleware may compress the response.
func isSentAsItIs(x *Exchange) bool {
	mayBeCompressed := x.hadCoding || x.variesByCoding && namesCoding(x.Request.Header)
	return x.status == http.StatusOK && !isSealed(x) && !mayBeCompressed
}

// namesCoding ignores weights, as Echo's Gzip does.
func namesCoding(request http.Header) bool {
	codings := headerlist.Parse(strings.Join(request["Accept-Encoding"], ","))
	return slices.ContainsFunc(codings, func(coding headerlist.Entry) bool {
		return !strings.EqualFold(coding.Name, "identity") && coding.Name != "*"
	})
}

// selectRanges sets the status and the headers for what the request asks of a source,
// and returns that, or a 416.
func selectRanges(x *Exchange, source io.ReadSeeker) (body io.Reader, err error) {
	content, err := byterange.Measure(source)
	if errors.Is(err, byterange.ErrCannotSeek) {
		return source, nil
	}
	if err != nil {
		return nil, err
	}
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
