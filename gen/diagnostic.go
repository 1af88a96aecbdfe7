package gen

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/cratewire/cratewire/gen/internal/diag"
)

// ErrSchema is the error of [Generate] for a schema that has errors.
var ErrSchema = errors.New("the schema has errors")

// Diagnostic is an error or a warning about a schema.
type Diagnostic struct {
	File         string
	Line, Column int // from 1, in code points; both 0 if it concerns the whole file
	Warning      bool
	Message      string

	excerpt string
}

// String returns "file:line:column: message", with "warning: " before the
// message of a warning, and below it the source line with the column marked.
func (d Diagnostic) String() string {
	head := d.File
	if d.Line > 0 {
		head = fmt.Sprintf("%s:%d:%d", d.File, d.Line, d.Column)
	}
	if d.Warning {
		head += ": warning"
	}
	return strings.Map(printable, head+": "+d.Message) + d.excerpt
}

// Diagnostics lists what was found in a schema, in source order.
type Diagnostics []Diagnostic

// HasErrors reports whether there are more than warnings.
func (d Diagnostics) HasErrors() bool {
	return slices.ContainsFunc(d, func(d Diagnostic) bool { return !d.Warning })
}

// locate gives each diagnostic its file and its source line.
func (in *input) locate(found diag.List) Diagnostics {
	if len(found) == 0 {
		return nil
	}
	var (
		located Diagnostics
		lines   = strings.Split(in.text, "\n")
		line    []rune
		number  int
	)
	for _, item := range found.Sorted() {
		pos := item.Pos
		if pos.Line != number && pos.Line <= len(lines) {
			line = []rune(lines[pos.Line-1])
			number = pos.Line
		}
		d := Diagnostic{File: in.name, Line: pos.Line, Column: pos.Column, Warning: item.Severity == diag.Warning, Message: item.Message}
		if pos.Line == number && len(line) > 0 {
			d.excerpt = excerpt(line, pos)
		}
		located = append(located, d)
	}
	return located
}

// excerpt shows the part of a line around pos, with a caret below.
func excerpt(line []rune, pos diag.Pos) string {
	const reach = 120
	at := min(max(pos.Column-1, 0), len(line))
	from, to := max(at-reach, 0), min(at+reach, len(line))
	before, after := string(line[from:at]), string(line[at:to])
	if from > 0 {
		before = "..." + before
	}
	if to < len(line) {
		after += "..."
	}
	var indent strings.Builder
	for _, r := range before {
		switch kind := width.LookupRune(r).Kind(); {
		case r == '\t':
			indent.WriteByte('\t')
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			indent.WriteString("  ")
		case !unicode.Is(unicode.Mn, r):
			indent.WriteByte(' ')
		}
	}
	return fmt.Sprintf("\n%5d | %s\n      | %s^", pos.Line, strings.Map(printable, before+after), indent.String())
}

// printable keeps a schema's text from driving the terminal that shows it.
func printable(r rune) rune {
	if r == '\t' || unicode.IsGraphic(r) {
		return r
	}
	return unicode.ReplacementChar
}
