package gosrc

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Quote returns a Go string literal for any text, in backquotes where that
// saves escapes.
func Quote(text string) string {
	if strings.ContainsAny(text, `"\`) && strconv.CanBackquote(text) && !strings.ContainsFunc(text, isHidden) {
		return "`" + text + "`"
	}
	return strconv.Quote(text)
}

// QuoteAll returns the literals of several texts, with commas between them.
func QuoteAll(texts []string) string { return strings.Join(quoteEach(texts), ", ") }

// QuoteWrapped is [QuoteAll] with a line break where the line grows long.
func QuoteWrapped(texts []string) string { return JoinWrapped(quoteEach(texts), ", ") }

func quoteEach(texts []string) []string {
	literals := make([]string, len(texts))
	for i, text := range texts {
		literals[i] = Quote(text)
	}
	return literals
}

// Tag returns the literal of a struct tag with one key.
func Tag(key, value string) string {
	return Quote(key + ":" + strconv.Quote(value))
}

// commentWidth is where a comment's lines are broken, not counting its "// ".
const commentWidth = 77

// gofmt turns a little more of such a run into curly quotes each time it runs, so
// prose gets Markdown's other fence in its place.
var longBackquotes = regexp.MustCompile("`{3,}")

// commentLines turns any text into the lines of a comment, without their "//".
// A line that starts with a tab is code, and is not broken.
func commentLines(text string) []string {
	var lines []string
	for line := range strings.Lines(strings.TrimRightFunc(text, unicode.IsSpace)) {
		line = strings.Map(visible, strings.TrimRightFunc(line, unicode.IsSpace))
		if line == "" || line[0] == '\t' {
			lines = append(lines, line)
			continue
		}
		for _, part := range wrap(longBackquotes.ReplaceAllLiteralString(line, "~~~")) {
			lines = append(lines, " "+part)
		}
	}
	for i, line := range lines {
		// The one directive that may come after a space. gofmt would move it
		// to the top of the file, where it takes the file out of the build.
		if strings.HasPrefix(strings.TrimSpace(line), "+build") {
			lines[i] = strings.Replace(line, "+build", `\+build`, 1)
		}
	}
	return lines
}

// wrap leaves a line that is only a little too long as its author broke it.
func wrap(line string) []string {
	if len(line) <= commentWidth+20 {
		return []string{line}
	}
	var lines []string
	current := ""
	for word := range strings.FieldsSeq(line) {
		switch {
		case current == "":
			current = word
		case len(current)+1+len(word) > commentWidth:
			lines = append(lines, current)
			current = word
		default:
			current += " " + word
		}
	}
	return append(lines, current)
}

func visible(r rune) rune {
	if isHidden(r) {
		return unicode.ReplacementChar
	}
	return r
}

// isHidden reports the characters that Go refuses in source, or that make an
// editor show other code than the compiler reads.
func isHidden(r rune) bool {
	if r <= unicode.MaxLatin1 {
		return r != '\t' && unicode.IsControl(r)
	}
	return r == '\uFEFF' || unicode.In(r, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}
