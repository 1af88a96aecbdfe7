// Package headerlist parses headers that list weighted choices, such as Accept,
// Accept-Encoding and Accept-Language. It takes what real clients send, and leaves
// it to its callers to reject an entry.
package headerlist

import (
	"regexp"
	"strconv"
	"strings"
)

// Entry is one choice of a list, such as "text/html;level=1;q=0.5".
type Entry struct {
	// Text is the whole entry, and Name the part before its parameters. Name may be empty.
	Text, Name string
	// Parameters includes the weight, and leaves out those without "=".
	Parameters []Parameter
	// Weight is the parameter q, or 1 if that is missing or not a number.
	Weight float64
	// BadWeight is set if q is anything but a decimal number from 0 to 1.
	BadWeight bool
}

// Parameter is a name and a value, as they were sent. The value keeps any quotes.
type Parameter struct{ Name, Value string }

// Parse returns the entries of a header in their order, without the empty ones.
func Parse(header string) []Entry {
	var entries []Entry
	for _, text := range splitUnquoted(header, ',') {
		entries = append(entries, ParseEntry(text))
	}
	return entries
}

// ParseEntry reads text as one entry, whatever commas it has.
func ParseEntry(text string) Entry {
	name, parameters, _ := strings.Cut(text, ";")
	entry := Entry{Text: text, Name: strings.TrimSpace(name), Weight: 1}
	for _, part := range splitUnquoted(parameters, ';') {
		key, value, hasValue := strings.Cut(part, "=")
		if !hasValue {
			continue
		}
		parameter := Parameter{Name: strings.TrimSpace(key), Value: strings.TrimSpace(value)}
		entry.Parameters = append(entry.Parameters, parameter)
		if strings.EqualFold(parameter.Name, "q") {
			entry.Weight, entry.BadWeight = parseWeight(strings.Trim(parameter.Value, `"`))
		}
	}
	return entry
}

// Contains reports whether a header of plain words, such as Vary, lists word in any
// letter case. lines are the header's lines.
func Contains(lines []string, word string) bool {
	for listed := range strings.SplitSeq(strings.Join(lines, ","), ",") {
		if strings.EqualFold(strings.TrimSpace(listed), word) {
			return true
		}
	}
	return false
}

var weightSyntax = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)$`)

func parseWeight(text string) (weight float64, bad bool) {
	weight, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 1, true
	}
	return weight, weight > 1 || !weightSyntax.MatchString(text)
}

// splitUnquoted returns the trimmed, non-empty parts of text, and skips separators
// inside quotes. A quote that is never closed quotes nothing.
func splitUnquoted(text string, separator byte) []string {
	var parts []string
	start := 0
	quotesClose := true // Once one does not, no later one does: searching again would be quadratic.
	for i := 0; i <= len(text); i++ {
		switch {
		case i == len(text) || text[i] == separator:
			if part := strings.TrimSpace(text[start:i]); part != "" {
				parts = append(parts, part)
			}
			start = i + 1
		case text[i] == '"' && quotesClose:
			var offset int
			offset, quotesClose = closingQuote(text[i:])
			i += offset
		}
	}
	return parts
}

// closingQuote returns the offset of the quote that closes the one at text[0].
func closingQuote(text string) (offset int, found bool) {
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
