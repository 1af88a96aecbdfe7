package client

import (
	"bytes"
	"io"
	"io/fs"
	"net/http"
)

// rereadable returns what is left of source as a section, which each attempt can read
// anew while an earlier one is still at it. It returns nil for a source that can be read only once.
func rereadable(source io.Reader) *io.SectionReader {
	if buffer, ok := source.(*bytes.Buffer); ok {
		source = bytes.NewReader(buffer.Bytes())
	}
	file, ok := source.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok || isIrregularFile(source) {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil
	}
	return io.NewSectionReader(file, start, max(end-start, 0))
}

// isIrregularFile is true of a device, and of a file whose size says nothing, as in /proc.
func isIrregularFile(source io.Reader) bool {
	file, ok := source.(fs.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err != nil || !info.Mode().IsRegular() || info.Size() == 0
}

func fromStart(section *io.SectionReader) io.ReadCloser {
	if section.Size() == 0 {
		return http.NoBody
	}
	return io.NopCloser(io.NewSectionReader(section, 0, section.Size()))
}
