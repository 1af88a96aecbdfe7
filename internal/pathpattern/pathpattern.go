// Package pathpattern reads route paths such as "/products/{id}".
package pathpattern

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Segment is the text between two slashes.
type Segment struct {
	// Text is a literal, or the name of a parameter.
	Text        string
	IsParameter bool
	// IsRest marks a last parameter, written {name...}, that takes slashes too.
	IsRest bool
	// Ending is the literal text after a parameter, such as ":cancel" or ".pdf".
	Ending string
}

// Path is a parsed route path.
type Path []Segment

// A client reads its pattern on every call, so these checks use no regular expression.

func isMethod(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < 'A' || r > 'Z' })
}

func isName(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsNumber(r) && r != '_' && r != '-'
	})
}

// isEnding reports whether text is one or more names, each after a colon or a dot. One
// after a colon starts with a letter, so that a time of day is no ending.
func isEnding(text string) bool {
	first, verbs, hasVerbs := strings.Cut(text, ":")
	extensions, hasDot := strings.CutPrefix(first, ".")
	if first != "" && (!hasDot || !areNames(extensions)) {
		return false
	}
	return !hasVerbs || !slices.ContainsFunc(strings.Split(verbs, ":"), func(verb string) bool { return !isVerb(verb) })
}

// isVerb reports whether text can follow a colon in an ending, up to the next one.
func isVerb(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return unicode.IsLetter(first) && areNames(text)
}

// areNames reports whether text is names with dots between them.
func areNames(text string) bool {
	for name := range strings.SplitSeq(text, ".") {
		if !isName(name) {
			return false
		}
	}
	return true
}

// Split takes "GET /products/{id}" apart. The path may be empty, for the
// route at a group's own prefix.
func Split(pattern string) (method, path string, err error) {
	method, path, _ = strings.Cut(strings.TrimSpace(pattern), " ")
	path = strings.TrimSpace(path)
	if !isMethod(method) || path != "" && path[0] != '/' {
		return "", "", errors.New(`write the pattern as a method in capitals and a path, such as "GET /products/{id}"`)
	}
	return method, path, nil
}

// Parse reads a path. Its error says how to fix it.
func Parse(path string) (Path, error) {
	if !strings.HasPrefix(path, "/") {
		return nil, errors.New(`start the path with "/"`)
	}
	var parsed Path
	for text := range strings.SplitSeq(path[1:], "/") {
		if len(parsed) > 0 && parsed[len(parsed)-1].IsRest {
			return nil, errors.New("a {name...} parameter must come last")
		}
		segment, err := parseSegment(text)
		if err != nil {
			return nil, err
		}
		if segment.IsParameter && slices.Contains(parsed.Parameters(), segment.Text) {
			return nil, fmt.Errorf("the parameter {%s} appears twice: rename one", segment.Text)
		}
		parsed = append(parsed, segment)
	}
	return parsed, nil
}

func parseSegment(text string) (Segment, error) {
	if inner, ending, isClosed := strings.Cut(text, "}"); isClosed && strings.HasPrefix(inner, "{") {
		name, isRest := strings.CutSuffix(inner[1:], "...")
		if isName(name) && (ending == "" || !isRest && isEnding(ending)) {
			return Segment{Text: name, IsParameter: true, IsRest: isRest, Ending: ending}, nil
		}
	}
	switch {
	case strings.HasPrefix(text, ":"):
		return Segment{}, fmt.Errorf("write the parameter %s as {%s}", text, text[1:])
	case strings.ContainsAny(text, "{}"):
		return Segment{}, fmt.Errorf("in %q, a parameter must be a whole segment, such as /{id}, or have an ending such as /{id}:cancel or /{id}.pdf", text)
	case strings.Contains(text, "*"):
		return Segment{}, errors.New("write a wildcard as {name...}")
	case strings.ContainsAny(text, `%?#\`):
		return Segment{}, fmt.Errorf(`the segment %q holds one of %% ? # \: write the path unescaped, with no query`, text)
	}
	return Segment{Text: text}, nil
}

// Parameters returns the parameters' names, in order.
func (p Path) Parameters() []string {
	var names []string
	for _, segment := range p {
		if segment.IsParameter {
			names = append(names, segment.Text)
		}
	}
	return names
}

// HasEnding reports whether any parameter has one.
func (p Path) HasEnding() bool {
	return slices.ContainsFunc(p, func(segment Segment) bool { return segment.Ending != "" })
}

// Join returns the path with each segment written by format.
func (p Path) Join(format func(Segment) string) string {
	var path strings.Builder
	for _, segment := range p {
		path.WriteByte('/')
		path.WriteString(format(segment))
	}
	return path.String()
}

// Shape is the same for two paths that match the same requests.
func (p Path) Shape() string {
	return p.Join(func(segment Segment) string {
		switch {
		case segment.IsRest:
			return "{...}"
		case segment.IsParameter:
			return "{}" + segment.Ending
		}
		return segment.Text
	})
}

// Expand returns the path to send, with each value escaped by escape.
func (p Path) Expand(values map[string]string, escape func(string) string) string {
	return p.Join(func(segment Segment) string {
		if !segment.IsParameter {
			return escapeLiteral(segment.Text)
		}
		value := values[segment.Text]
		if value == "." || value == ".." {
			return strings.Repeat("%2E", len(value)) + escapeLiteral(segment.Ending)
		}
		return escape(value) + escapeLiteral(segment.Ending)
	})
}

// EscapeEndings is [url.PathEscape], and also escapes each colon that a server could take for the
// start of an ending. It leaves the others, since a plain Echo handler would get them still escaped.
func EscapeEndings(value string) string {
	end := len(value)
	for {
		colon := strings.LastIndexByte(value[:end], ':')
		if colon < 0 || !isVerb(value[colon+1:end]) {
			break
		}
		end = colon
	}
	return url.PathEscape(value[:end]) + strings.ReplaceAll(url.PathEscape(value[end:]), ":", "%3A")
}

func escapeLiteral(text string) string {
	if text == "" {
		return ""
	}
	return (&url.URL{Path: "/" + text}).EscapedPath()[1:]
}
