// Package formdata reads a body of the type multipart/form-data (RFC 7578).
package formdata

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
)

// The media types of forms.
const (
	Multipart  = "multipart/form-data"
	URLEncoded = "application/x-www-form-urlencoded"
)

// Limits bounds what a form holds, beside its length.
type Limits struct {
	Parts int
	// TextBytes is for the wanted parts that are not files, with the headers of all.
	TextBytes int64
}

func (l Limits) tooManyParts() error {
	return apierror.New(http.StatusRequestEntityTooLarge, "the form has more parts than the limit of %d", l.Parts)
}

func (l Limits) tooMuchText() error {
	return reqbody.TooLarge("the text of the form, without its files,", l.TextBytes)
}

// Part is a field of a form. File is nil for text.
type Part struct {
	Name, Text string
	File       *multipart.FileHeader
}

// Form is the parts of one request. The zero value is empty.
type Form struct {
	Parts []Part
	files files
}

// Read adds the parts of a body for whose names isWanted is true, and drops the others. A
// body that breaks the format or a limit gives an apierror. Call [Form.Remove] in any case.
func (f *Form) Read(body io.Reader, contentType string, limits Limits, isWanted func(name string) bool) error {
	_, parameters, _ := mime.ParseMediaType(contentType)
	if parameters["boundary"] == "" {
		return apierror.BadRequest("the Content-Type of the form has no boundary: let the program that writes the body set that header")
	}
	// Package multipart takes some cuts for a clean end. With this, only the last boundary is one.
	source := io.MultiReader(body, strings.NewReader("\r\n"), failing{errCut})
	parts := newPartReader(source, parameters["boundary"])
	r := &reading{Form: f, limits: limits, textLeft: limits.TextBytes}
	for count := 1; ; count++ {
		part, err := parts.next()
		switch {
		case err == io.EOF:
			_, err = io.Copy(io.Discard, body) // The request itself may still turn out to be cut.
			return err
		case err != nil:
			return malformed(err)
		case count > limits.Parts:
			return limits.tooManyParts()
		}
		if err := r.add(part, isWanted); err != nil {
			return malformed(err)
		}
	}
}

// Remove deletes the files that are on disk.
func (f *Form) Remove() { f.files.remove() }

type reading struct {
	*Form
	limits   Limits
	textLeft int64
}

func (r *reading) add(part *multipart.Part, isWanted func(string) bool) error {
	for key, lines := range part.Header {
		for _, line := range lines {
			const entryBytes = 64
			r.textLeft -= int64(entryBytes + len(key) + len(line))
		}
	}
	if r.textLeft < 0 {
		return r.limits.tooMuchText()
	}
	disposition, parameters, err := mime.ParseMediaType(part.Header.Get("Content-Disposition"))
	name, hasName := parameters["name"]
	if err != nil || disposition != "form-data" || !hasName {
		return apierror.BadRequest(`a part of the form lacks a well-formed header Content-Disposition: form-data; name="…"`)
	}
	if !isWanted(name) {
		_, err = io.Copy(io.Discard, part)
		return err
	}
	added := Part{Name: name}
	if fileName, isFile := parameters["filename"]; isFile {
		added.File, err = r.files.store(part, fileName)
	} else {
		var text []byte
		text, err = io.ReadAll(io.LimitReader(part, r.textLeft+1))
		r.textLeft -= int64(len(text))
		added.Text = string(text)
	}
	if err == nil && r.textLeft < 0 {
		return r.limits.tooMuchText()
	}
	r.Parts = append(r.Parts, added)
	return err
}

var errCut = apierror.BadRequest("the form was cut off before its last boundary, or has another boundary than its Content-Type says")

// malformed leaves an error that was made for the client as it is.
func malformed(err error) error {
	if known, ok := errors.AsType[*apierror.Error](err); ok {
		return known
	}
	return apierror.BadRequest("the form cannot be read: %.100s", strings.TrimPrefix(err.Error(), "multipart: "))
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }
