package glue

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"unsafe"

	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

// SetETag tags a response with a row's version.
func SetETag(header http.Header, version int64) {
	line := new(headerLine)
	header["Etag"] = line.of(append(strconv.AppendInt(append(line.room[:0], '"'), version, 10), '"'))
}

// SetLocation points the response to a create request at the new row.
func SetLocation[Key any](header http.Header, request *http.Request, key Key) {
	line := new(headerLine)
	text := append(append(line.room[:0], strings.TrimSuffix(request.URL.EscapedPath(), "/")...), '/')
	switch typed := any(key).(type) {
	case int64:
		text = strconv.AppendInt(text, typed, 10)
	case string:
		text = append(text, url.PathEscape(typed)...)
	default:
		text = append(text, url.PathEscape(listquery.Text(key))...)
	}
	header["Location"] = line.of(text)
}

// headerLine holds a header's list of values and, if it is short, the text of
// the one value, so that both take one allocation.
type headerLine struct {
	values [1]string
	room   [48]byte
}

// of returns the list. Nothing may write to text afterwards.
func (l *headerLine) of(text []byte) []string {
	l.values[0] = unsafe.String(unsafe.SliceData(text), len(text))
	return l.values[:]
}
