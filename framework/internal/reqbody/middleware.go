package reqbody

import (
	"compress/flate"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"regexp"
	"slices"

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
	case slices.Contains(r.TransferEncoding, "chunked") && badChunks.MatchString(err.Error()):
		return apierror.BadRequest("the body is not in the chunks that its Transfer-Encoding names")
	}
	return err
}

// badChunks matches net/http's errors for bad chunks and trailers, most of which have
// no type or variable. To tag them with a wrapper around the body is no way out:
// net/http goes by the body's type, and would then wait for one that is held back.
var badChunks = regexp.MustCompile(`^(malformed (chunked|MIME header)|header line too long|chunked encoding contains|http: .* trailer|[\w ]*chunk(ed line| length))`)
