package pipeline

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"hash"
	"io"
	"maps"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"slices"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/internal/keystore"
)

// hashBody hashes a request's content, out of its coding and its envelope. It moves a
// streamed one into the spool, from which the handler then reads.
func hashBody(x *Exchange, body *spool) (keystore.Digest, error) {
	if !x.content.isStreamed() {
		var data []byte
		if x.content != nil {
			data = x.content.data
		}
		return sha256.Sum256(data), nil
	}
	hasher := newBodyHasher(negotiation.ContentType(x.Request.Header), x.route.config.Limits.MultipartParts)
	size, err := io.Copy(io.MultiWriter(body, hasher), rawBody(x))
	if err != nil {
		return keystore.Digest{}, err
	}
	x.content.stream.reader = body.reader(size)
	if size == 0 && !isSealed(x) {
		err = writeParsedForm(hasher, x.Request)
	}
	return hasher.sum(), err
}

// writeParsedForm stands in for a body that middleware has used up by parsing it.
func writeParsedForm(w io.Writer, request *http.Request) error {
	_, err := io.WriteString(w, request.PostForm.Encode())
	if request.MultipartForm == nil {
		return err
	}
	files := request.MultipartForm.File
	for _, name := range slices.Sorted(maps.Keys(files)) {
		for _, file := range files[name] {
			err = cmp.Or(err, writeFile(w, name, file))
		}
	}
	return err
}

func writeFile(w io.Writer, name string, file *multipart.FileHeader) error {
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	fmt.Fprintf(w, "\n%q %q %d\n", name, file.Filename, file.Size)
	_, err = io.Copy(w, content)
	return err
}

// bodyHasher hashes bytes. Of a multipart body it leaves out the boundary, which clients
// draw anew for each attempt.
type bodyHasher struct {
	// whole takes the hash of each part.
	whole, part hash.Hash
	delimiter   []byte // nil unless the body is multipart
	// waiting may be the start of a delimiter.
	waiting []byte
	// partsLeft bounds the work for a body that is all delimiters.
	partsLeft int
}

func newBodyHasher(contentType string, maxParts int) *bodyHasher {
	const maxBoundary = 70 // RFC 2046, section 5.1.1
	h := &bodyHasher{whole: sha256.New(), part: sha256.New(), partsLeft: maxParts}
	_, parameters, _ := mime.ParseMediaType(contentType)
	if boundary := parameters["boundary"]; boundary != "" && len(boundary) <= maxBoundary {
		h.delimiter = []byte("\n--" + boundary)
		h.waiting = []byte("\n") // The first delimiter need not follow a line.
	}
	return h
}

func (h *bodyHasher) Write(data []byte) (int, error) {
	if h.delimiter == nil {
		return h.part.Write(data)
	}
	h.waiting = append(h.waiting, data...)
	rest := h.waiting
	for ; h.partsLeft >= 0; h.partsLeft-- {
		before, after, found := bytes.Cut(rest, h.delimiter)
		if !found {
			break
		}
		h.endPart(before)
		rest = after
	}
	settled := max(0, len(rest)-len(h.delimiter)+1)
	h.part.Write(rest[:settled])
	h.waiting = append(h.waiting[:0], rest[settled:]...)
	return len(data), nil
}

func (h *bodyHasher) endPart(last []byte) {
	h.part.Write(last)
	h.whole.Write(h.part.Sum(nil))
	h.part.Reset()
}

func (h *bodyHasher) sum() keystore.Digest {
	h.endPart(h.waiting)
	return keystore.Digest(h.whole.Sum(nil))
}

// spool holds a body: its start in memory, and the rest in a temporary file.
type spool struct {
	start []byte
	file  *os.File
}

func (s *spool) Write(data []byte) (n int, err error) {
	const memoryBytes = 1 << 20
	if s.file == nil && len(s.start)+len(data) <= memoryBytes {
		s.start = append(s.start, data...)
		return len(data), nil
	}
	if s.file == nil {
		s.file, err = os.CreateTemp("", "cratewire-body-")
	}
	if err == nil {
		n, err = s.file.Write(data)
	}
	if err != nil {
		return n, apierror.Unavailable("the upload cannot be stored just now").WithCause(err)
	}
	return n, nil
}

// reader returns the size bytes that were written.
func (s *spool) reader(size int64) io.Reader {
	if s.file == nil {
		return bytes.NewReader(s.start)
	}
	return io.MultiReader(bytes.NewReader(s.start), io.NewSectionReader(s.file, 0, size-int64(len(s.start))))
}

func (s *spool) remove() {
	if s.file != nil {
		s.file.Close()
		_ = os.Remove(s.file.Name()) // The request's result stays what it is.
	}
}
