package capabilities

import (
	"iter"
	"regexp"
	"strconv"
	"strings"

	"github.com/elnormous/contenttype"
)

// mediaRange is one entry of an Accept header.
type mediaRange struct {
	contenttype.MediaType
	weight float64
}

var weightSyntax = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)$`)

func parseRange(text string) (mediaRange, bool) {
	mediaType, ok := parseMediaType(text)
	if !ok {
		return mediaRange{}, false
	}
	q, weighted := mediaType.Parameters["q"]
	if !weighted {
		return mediaRange{mediaType, 1}, true
	}
	weight, err := strconv.ParseFloat(q, 64)
	return mediaRange{mediaType, weight}, err == nil && weight <= 1 && weightSyntax.MatchString(q)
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

// parseMediaType first mends what real clients send and contenttype refuses: a
// bare "*", empty or valueless parameters, spaces around "=", and unquoted
// values such as URLs.
func parseMediaType(text string) (contenttype.MediaType, bool) {
	var normal strings.Builder
	name, parameters, _ := strings.Cut(text, ";")
	if name = strings.TrimSpace(name); name == "*" {
		name = "*/*"
	}
	normal.WriteString(name)
	for parameter := range splitUnquoted(parameters, ';') {
		key, value, hasValue := strings.Cut(parameter, "=")
		if !hasValue {
			continue
		}
		if value = strings.TrimSpace(value); !strings.HasPrefix(value, `"`) {
			value = `"` + value + `"`
		}
		normal.WriteString(";" + strings.TrimSpace(key) + "=" + value)
	}
	mediaType, err := contenttype.ParseMediaType(normal.String())
	return mediaType, err == nil
}

// splitUnquoted yields the trimmed, non-empty parts of text, passing over
// separators inside quotes. A quote that is never closed quotes nothing.
func splitUnquoted(text string, separator byte) iter.Seq[string] {
	return func(yield func(string) bool) {
		start, quotesClose := 0, true
		for i := 0; i <= len(text); i++ {
			switch {
			case i == len(text) || text[i] == separator:
				if part := strings.TrimSpace(text[start:i]); part != "" && !yield(part) {
					return
				}
				start = i + 1
			case text[i] == '"' && quotesClose:
				var length int
				length, quotesClose = quotedLength(text[i:])
				i += length
			}
		}
	}
}

// quotedLength returns the offset of the quote that closes the one at text[0].
func quotedLength(text string) (offset int, closed bool) {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i, true
		}
	}
	return 0, false
}
