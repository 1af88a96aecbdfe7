package gosrc

import (
	"fmt"
	"strings"
)

// Literal is the elements of a composite literal, as code. The methods for text,
// flags, numbers and lists add nothing for a zero value.
type Literal []string

// Add adds an element whose value is code.
func (l *Literal) Add(key, code string) { *l = append(*l, key+": "+code) }

// Text adds a string.
func (l *Literal) Text(key, value string) {
	if value != "" {
		l.Add(key, Quote(value))
	}
}

// Texts adds a []string.
func (l *Literal) Texts(key string, values []string) {
	if len(values) > 0 {
		l.Add(key, "[]string{"+QuoteAll(values)+"}")
	}
}

// Flag adds a bool.
func (l *Literal) Flag(key string, value bool) {
	if value {
		l.Add(key, "true")
	}
}

// Bound adds a *int64.
func (l *Literal) Bound(key string, value *int64) {
	if value != nil {
		l.Add(key, fmt.Sprintf("new(int64(%d))", *value))
	}
}

// String returns the elements in braces, on one line.
func (l Literal) String() string { return "{" + strings.Join(l, ", ") + "}" }

// Lines returns the elements in braces, each on a line of its own.
func (l Literal) Lines() string {
	var lines strings.Builder
	for _, element := range l {
		lines.WriteString(element + ",\n")
	}
	return "{\n" + lines.String() + "}"
}

// JoinWrapped joins pieces of code, and breaks the line after a separator where
// it grows long.
func JoinWrapped(parts []string, separator string) string {
	const maxWidth = 100
	var joined strings.Builder
	width := 0
	for i, part := range parts {
		if i > 0 {
			joined.WriteString(separator)
		}
		width += len(part) + len(separator)
		if i > 0 && width > maxWidth {
			joined.WriteByte('\n')
			width = len(part)
		}
		joined.WriteString(part)
	}
	return joined.String()
}
