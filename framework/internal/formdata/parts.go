package formdata

import (
	"io"
	"mime/multipart"

	"github.com/cratewire/cratewire/framework/internal/reqbody"
)

// maxHeaderBytes bounds what comes before the content of a part. Package multipart would
// take 10 MB for each, and many times that in memory.
const maxHeaderBytes = 64 << 10

// partReader is a multipart.Reader under that limit.
type partReader struct {
	source io.Reader
	parts  *multipart.Reader
	// headerLeft counts down while isInHeader.
	isInHeader bool
	headerLeft int
}

func newPartReader(source io.Reader, boundary string) *partReader {
	r := &partReader{source: source}
	r.parts = multipart.NewReader(r, boundary)
	return r
}

// next must follow the end of the part before.
func (r *partReader) next() (*multipart.Part, error) {
	r.isInHeader = true
	r.headerLeft = maxHeaderBytes
	part, err := r.parts.NextPart()
	r.isInHeader = false
	if r.headerLeft < 0 {
		return nil, reqbody.TooLarge("the header of a part of the form", maxHeaderBytes)
	}
	return part, err
}

// Read is for package multipart.
func (r *partReader) Read(p []byte) (int, error) {
	if r.headerLeft < 0 {
		return 0, multipart.ErrMessageTooLarge
	}
	n, err := r.source.Read(p)
	if r.isInHeader {
		r.headerLeft -= n
	}
	return n, err
}
