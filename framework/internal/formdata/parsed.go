package formdata

import (
	"maps"
	"mime/multipart"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/reqbody"
)

// Take is [Form.Read] for a body that package multipart has read already. It holds all
// text and files together to the limit whole.
func (f *Form) Take(parsed *multipart.Form, whole *reqbody.Limit, limits Limits, isWanted func(name string) bool) error {
	f.files.stored = append(f.files.stored, parsed)
	parts := partsOf(parsed)
	if len(parts) > limits.Parts {
		return limits.tooManyParts()
	}
	var bytes, textBytes int64
	for _, part := range parts {
		bytes += int64(len(part.Text))
		if part.File != nil {
			bytes += part.File.Size
		}
		if isWanted(part.Name) {
			textBytes += int64(len(part.Text))
			f.Parts = append(f.Parts, part)
		}
	}
	switch {
	case bytes > whole.Bytes:
		return whole.Exceeded()
	case textBytes > limits.TextBytes:
		return limits.tooMuchText()
	}
	return nil
}

func partsOf(parsed *multipart.Form) (parts []Part) {
	for _, name := range slices.Sorted(maps.Keys(parsed.Value)) {
		for _, text := range parsed.Value[name] {
			parts = append(parts, Part{Name: name, Text: text})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(parsed.File)) {
		for _, file := range parsed.File[name] {
			renamed := *file
			renamed.Filename = lastElement(file.Filename)
			parts = append(parts, Part{Name: name, File: &renamed})
		}
	}
	return parts
}
