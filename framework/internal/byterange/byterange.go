// Package byterange reads the Range header (RFC 9110, section 14), and the parts of a
// file that it asks for. http.ServeContent would also write the response, with errors
// as plain text, and past the limits on a stalled client.
package byterange

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// maxRanges is how many a request may ask for. With more it gets the whole.
const maxRanges = 64

// ErrNotSatisfiable is for a header that is malformed, or whose ranges all lie past the end.
var ErrNotSatisfiable = errors.New("no range lies within the content")

// Range is some bytes of a content.
type Range struct{ Start, Length int64 }

// ContentRange returns that header for a content of this size.
func (r Range) ContentRange(size int64) string {
	return fmt.Sprintf("bytes %d-%d/%d", r.Start, r.Start+r.Length-1, size)
}

// Parse returns the ranges of a content of this size, or none if the whole is to be sent:
// for another unit than bytes, and for ranges that are too many or larger than the whole.
func Parse(header string, size int64) ([]Range, error) {
	unit, list, _ := strings.Cut(header, "=")
	if !strings.EqualFold(unit, "bytes") || size == 0 || strings.Count(list, ",") >= maxRanges {
		return nil, nil
	}
	var ranges []Range
	left := size
	for text := range strings.SplitSeq(list, ",") {
		text = strings.Trim(text, " \t")
		if text == "" {
			continue
		}
		r, ok := parseRange(text, size)
		switch {
		case !ok:
			return nil, ErrNotSatisfiable
		case r.Length > left:
			return nil, nil
		case r.Length > 0:
			ranges = append(ranges, r)
			left -= r.Length
		}
	}
	if ranges == nil {
		return nil, ErrNotSatisfiable
	}
	return ranges, nil
}

// parseRange gives no length to one that lies past the end.
func parseRange(text string, size int64) (Range, bool) {
	firstText, lastText, hasDash := strings.Cut(text, "-")
	first, hasFirst := parsePosition(firstText)
	last, hasLast := parsePosition(lastText)
	switch {
	case firstText == "" && lastText != "":
		length := min(last, size)
		return Range{Start: size - length, Length: length}, hasLast
	case !hasDash || !hasFirst || lastText != "" && (!hasLast || last < first):
		return Range{}, false
	case lastText == "":
		last = size
	}
	return Range{Start: first, Length: max(min(last, size-1)-first+1, 0)}, true
}

// parsePosition reads a number that is too large as the largest.
func parsePosition(text string) (int64, bool) {
	position, err := strconv.ParseUint(text, 10, 63)
	return int64(position), !errors.Is(err, strconv.ErrSyntax)
}

// Content is the rest of something that can seek, from where it stood.
type Content struct {
	source       io.ReadSeeker
	offset, Size int64
}

// ErrCannotSeek is for a source that cannot seek after all, such as a pipe. It can still be read.
var ErrCannotSeek = errors.New("the source cannot seek")

// Measure leaves the source where it stood, unless it fails with another error than [ErrCannotSeek].
func Measure(source io.ReadSeeker) (Content, error) {
	offset, err := source.Seek(0, io.SeekCurrent)
	if err != nil {
		return Content{}, ErrCannotSeek
	}
	end, err := source.Seek(0, io.SeekEnd)
	if err != nil {
		return Content{}, ErrCannotSeek
	}
	_, err = source.Seek(offset, io.SeekStart)
	return Content{source: source, offset: offset, Size: max(end-offset, 0)}, err
}

// Open returns a reader of one range. That fails if the content has become shorter.
func (c Content) Open(r Range) io.Reader { return &section{content: c, left: r} }

// OpenAll returns a body of the type multipart/byteranges, with its whole type and its length.
func (c Content) OpenAll(ranges []Range, partType string) (body io.Reader, mediaType string, length int64) {
	boundary := rand.Text()
	var pieces []io.Reader
	add := func(text string) {
		pieces = append(pieces, strings.NewReader(text))
		length += int64(len(text))
	}
	for _, r := range ranges {
		add(fmt.Sprintf("--%s\r\nContent-Type: %s\r\nContent-Range: %s\r\n\r\n", boundary, partType, r.ContentRange(c.Size)))
		pieces = append(pieces, c.Open(r))
		length += r.Length
		add("\r\n")
	}
	add("--" + boundary + "--\r\n")
	return io.MultiReader(pieces...), "multipart/byteranges; boundary=" + boundary, length
}

// section seeks when it is first read, so that several can share a source in turn.
type section struct {
	content  Content
	left     Range
	hasBegun bool
}

func (s *section) Read(p []byte) (int, error) {
	if s.left.Length == 0 {
		return 0, io.EOF
	}
	if !s.hasBegun {
		s.hasBegun = true
		if _, err := s.content.source.Seek(s.content.offset+s.left.Start, io.SeekStart); err != nil {
			return 0, err
		}
	}
	n, err := s.content.source.Read(p[:min(int64(len(p)), s.left.Length)])
	s.left.Length -= int64(n)
	switch {
	case s.left.Length == 0:
		return n, io.EOF
	case err == io.EOF:
		return n, fmt.Errorf("the content ended %d bytes early: %w", s.left.Length, io.ErrUnexpectedEOF)
	}
	return n, err
}
