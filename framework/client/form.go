package client

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/textproto"
	"net/url"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"weak"

	"github.com/cratewire/cratewire/framework/internal/formdata"
)

// NewFile returns a file to upload, for a field of an input that is tagged form. The call
// reads content while it sends it, and does not close it. So use the file for one call,
// which cannot be repeated after a redirect. Its Header has the Content-Type of the name's
// extension, which may be changed.
//
// Only a client can read such a file: its method Open fails. A file that a handler has
// received can be sent on as it is.
func NewFile(name string, content io.Reader) *multipart.FileHeader {
	mediaType := cmp.Or(mime.TypeByExtension(filepath.Ext(name)), "application/octet-stream")
	file := &multipart.FileHeader{Filename: filepath.Base(name), Header: textproto.MIMEHeader{"Content-Type": {mediaType}}}
	key := weak.Make(file)
	contents.Store(key, content)
	runtime.AddCleanup(file, contents.Delete, any(key))
	return file
}

// contents has the io.Reader of each file from [NewFile], since a FileHeader has no room
// for one. An entry goes once its file is sent, or unreachable.
var contents sync.Map

// keepFiles takes the contents that more than one attempt can read, and reports whether
// that is all of them. A file that a handler has received can always be opened again.
func (c *call) keepFiles() (canRepeat bool) {
	if c.files != nil {
		return true // An attempt follows only where it was.
	}
	c.files = map[*multipart.FileHeader]*io.SectionReader{}
	canRepeat = true
	for _, part := range c.form {
		content, isNew := contents.Load(weak.Make(part.File))
		if !isNew {
			continue
		}
		section := rereadable(content.(io.Reader))
		if section == nil {
			canRepeat = false
			continue
		}
		contents.Delete(weak.Make(part.File))
		c.files[part.File] = section
	}
	return canRepeat
}

func (c *call) openFile(file *multipart.FileHeader) (io.ReadCloser, error) {
	if section := c.files[file]; section != nil {
		return fromStart(section), nil
	}
	if content, found := contents.LoadAndDelete(weak.Make(file)); found {
		return io.NopCloser(content.(io.Reader)), nil
	}
	content, err := file.Open()
	if err != nil {
		return nil, fmt.Errorf("the file %q cannot be read: make it with client.NewFile, anew for each call: %w", file.Filename, err)
	}
	return content, nil
}

// attachForm sends a form as multipart if its input has a field for files, or if the
// client asks for that type.
func (c *call) attachForm(request *http.Request) {
	if !c.plan.HasFiles() && c.config.RequestType != formdata.Multipart {
		var pairs []string
		for _, part := range c.form {
			pairs = append(pairs, url.QueryEscape(part.Name)+"="+url.QueryEscape(part.Text))
		}
		request.Header.Set("Content-Type", formdata.URLEncoded)
		c.encoded = []byte(strings.Join(pairs, "&"))
		attachBytes(request, c.encoded)
		return
	}
	c.bodyIsSpent = !c.mayRepeat() || !c.keepFiles()
	boundary := rand.Text()
	request.Header.Set("Content-Type", formdata.Multipart+"; boundary="+boundary)
	c.attachPipe(request, func(pipe io.Writer) error { return c.writeForm(pipe, boundary) })
}

// writeForm returns a file's error. A pipe that fails has lost its reader, and the
// response says why.
func (c *call) writeForm(pipe io.Writer, boundary string) error {
	out := &watchedWriter{Writer: pipe}
	form := multipart.NewWriter(out)
	err := form.SetBoundary(boundary)
	for i := 0; i < len(c.form) && err == nil; i++ {
		err = c.writePart(form, c.form[i])
	}
	if err == nil {
		err = form.Close()
	}
	if out.hasFailed {
		return nil
	}
	return err
}

func (c *call) writePart(form *multipart.Writer, part formdata.Part) error {
	if part.File == nil {
		return form.WriteField(part.Name, part.Text)
	}
	content, err := c.openFile(part.File)
	if err != nil {
		return err
	}
	defer content.Close()
	mediaType := cmp.Or(part.File.Header.Get("Content-Type"), "application/octet-stream")
	if strings.ContainsAny(mediaType, "\r\n") {
		return fmt.Errorf("the Content-Type of the file %q has a line break", part.File.Filename)
	}
	body, err := form.CreatePart(textproto.MIMEHeader{
		"Content-Disposition": {multipart.FileContentDisposition(part.Name, part.File.Filename)},
		"Content-Type":        {mediaType},
	})
	if err != nil {
		return err
	}
	_, err = io.Copy(body, content)
	return err
}

type watchedWriter struct {
	io.Writer
	hasFailed bool
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	w.hasFailed = w.hasFailed || err != nil
	return n, err
}
