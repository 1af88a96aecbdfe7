package capabilities

import (
	"strings"

	"github.com/elnormous/contenttype"

	"github.com/cratewire/cratewire/internal/headerlist"
)

// mediaRange is one entry of an Accept header.
type mediaRange struct {
	contenttype.MediaType
	text   string
	weight float64
	// readable is false for a malformed entry, which matches nothing.
	readable bool
}

func parseRanges(header string) []mediaRange {
	var ranges []mediaRange
	for _, entry := range headerlist.Parse(header) {
		mediaType, ok := parseMediaType(entry)
		ranges = append(ranges, mediaRange{
			MediaType: mediaType,
			text:      entry.Text,
			weight:    entry.Weight,
			readable:  ok && !entry.BadWeight,
		})
	}
	return ranges
}

// specificity ranks */* below type/* below a full type.
func (r mediaRange) specificity() int {
	switch {
	case r.Type == "*":
		return 0
	case r.Subtype == "*":
		return 1
	}
	return 2
}

// parseMediaType first fixes what real clients send and contenttype rejects: a
// bare "*", empty or valueless parameters, spaces around "=", and unquoted
// values such as URLs.
func parseMediaType(entry headerlist.Entry) (contenttype.MediaType, bool) {
	var normal strings.Builder
	if entry.Name == "*" {
		entry.Name = "*/*"
	}
	normal.WriteString(entry.Name)
	for _, parameter := range entry.Parameters {
		value := parameter.Value
		if !strings.HasPrefix(value, `"`) {
			value = `"` + value + `"`
		}
		normal.WriteString(";" + parameter.Name + "=" + value)
	}
	mediaType, err := contenttype.ParseMediaType(normal.String())
	return mediaType, err == nil
}
