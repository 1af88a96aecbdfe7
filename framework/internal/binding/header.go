package binding

import (
	"errors"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/cratewire/cratewire/framework/internal/scalartext"
	"github.com/cratewire/cratewire/internal/shape"
)

// blanks is the white space that HTTP drops around a value.
const blanks = " \t"

// headerTexts follows RFC 9110: several lines are one comma-separated list.
func (p *Parameter) headerTexts(request *http.Request) []string {
	lines := request.Header[p.Name]
	switch p.Name { // net/http moves these two out of the header.
	case "Host":
		lines = []string{request.Host}
	case "Transfer-Encoding":
		lines = request.TransferEncoding
	}
	switch {
	case len(lines) == 0:
		return nil
	case p.isList:
		var items []string
		for _, line := range lines {
			items = append(items, splitList(headerAsUTF8(line))...)
		}
		return items
	case len(lines) == 1 && utf8.ValidString(lines[0]):
		return lines
	}
	return []string{headerAsUTF8(strings.Join(lines, ", "))}
}

// headerAsUTF8 reads text that is not UTF-8 as Latin-1, in which browsers send headers.
func headerAsUTF8(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	characters := make([]rune, len(text))
	for i := range len(text) {
		characters[i] = rune(text[i])
	}
	return string(characters)
}

// The parts of a list's item in which a comma does not end it.
const (
	quotedString = `"(?:[^"\\]|\\.)*"`
	dateStart    = `[A-Z][a-z]+, \d\d[ -][A-Z][a-z]{2}[ -]\d+ \d\d:`
	linkTarget   = `<[a-z]*:?/[^<> ]*>`
)

// listItem lets a quote open only where a value begins, as in "a", W/"a" and
// name="a". The one in 5" quotes nothing.
var listItem = regexp.MustCompile(`(?:` + quotedString + `|` + dateStart + `|` + linkTarget + `|[^, \t])(?:[=/]` + quotedString + `|[^,])*`)

// splitList returns the items that are not empty. They keep their quotes, which
// are part of an entity tag.
func splitList(line string) []string {
	items := listItem.FindAllString(line, -1)
	for i, item := range items {
		items[i] = strings.TrimRight(item, blanks)
	}
	return items
}

// checkHeader fails for values that would arrive as others.
func (p *Parameter) checkHeader(texts []string) error {
	for _, text := range texts {
		switch {
		case !utf8.ValidString(text):
			return errors.New("the text is not valid UTF-8")
		case strings.Trim(text, blanks) != text:
			return errors.New("the text begins or ends with white space, which HTTP drops")
		}
	}
	// A proxy may join the lines.
	if p.isList && !slices.Equal(splitList(strings.Join(texts, ", ")), texts) {
		return errors.New("the list would arrive changed: an item is empty, has a comma outside quotes, or leaves a quote open")
	}
	return nil
}

// dateHeaders are those whose times HTTP wants as dates.
var dateHeaders = []string{
	"Accept-Datetime", "Date", "Expires", "If-Modified-Since", "If-Range", "If-Unmodified-Since", "Last-Modified", "Retry-After",
}

// IsHTTPDate reports whether the parameter is a time that is written as an HTTP
// date. Other times are written as in RFC 3339, which keeps fractions of a second.
func (p *Parameter) IsHTTPDate() bool {
	return p.Source == shape.Header && p.Shape.Indirect().Type == reflect.TypeFor[time.Time]() && slices.Contains(dateHeaders, p.Name)
}

func parseHeaderTime(text string, target reflect.Value) error {
	value, ok := scalartext.RFC3339(text)
	if !ok {
		value, ok = scalartext.HTTPDate(strings.Trim(text, `"`))
	}
	if !ok {
		return mustBe("an HTTP date such as Sat, 31 Jan 2026 09:30:00 GMT, or an RFC 3339 time", text)
	}
	*target.Addr().Interface().(*time.Time) = value
	return nil
}
