package formdata

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"mime/multipart"
	"strings"
	"unicode"

	"github.com/cratewire/cratewire/framework/apierror"
)

// memoryBytes is how much of a request's files is held in memory. The rest is on disk.
const memoryBytes = 1 << 20

// files keeps the files of one form.
type files struct {
	held   int64
	stored []*multipart.Form
}

// store returns nil for a file input that was left empty.
//
// Only ReadForm can make a FileHeader that opens, and its own limits are fixed. So it is
// given each file as a form of its own.
func (f *files) store(part *multipart.Part, fileName string) (*multipart.FileHeader, error) {
	boundary := rand.Text()
	alone := io.MultiReader(
		strings.NewReader("--"+boundary+"\r\nContent-Disposition: form-data; name=file; filename=file\r\n\r\n"),
		part,
		strings.NewReader("\r\n--"+boundary+"--\r\n"),
	)
	form, err := multipart.NewReader(alone, boundary).ReadForm(memoryBytes - f.held)
	if _, isDisk := errors.AsType[*fs.PathError](err); isDisk {
		return nil, apierror.Unavailable("the upload cannot be stored just now").WithCause(err)
	}
	if err != nil {
		return nil, err
	}
	f.stored = append(f.stored, form)
	file := form.File["file"][0]
	if file.Size <= memoryBytes-f.held {
		f.held += file.Size
	}
	if fileName == "" && file.Size == 0 {
		return nil, nil
	}
	file.Filename = lastElement(fileName)
	file.Header = part.Header
	return file, nil
}

func (f *files) remove() {
	for _, form := range f.stored {
		_ = form.RemoveAll() // The handler may have moved a file away.
	}
	f.stored = nil
}

// lastElement returns a name that leads into no other folder, on any system.
func lastElement(path string) string {
	name := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, path[strings.LastIndexAny(path, `/\`)+1:])
	if strings.Trim(name, ". ") == "" { // Windows drops the spaces at a name's end.
		return "file"
	}
	return name
}
