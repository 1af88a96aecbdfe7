// Package diag holds what every stage of the generator says about a schema:
// errors and warnings, each with its place in the source.
package diag

import (
	"cmp"
	"fmt"
	"slices"
)

// Pos is a place in a schema. Both numbers count from 1, and a column counts
// code points. The zero Pos means the whole file.
type Pos struct{ Line, Column int }

// IsZero reports whether p names no place.
func (p Pos) IsZero() bool { return p.Line == 0 }

// Compare orders places as they appear in the file.
func (p Pos) Compare(q Pos) int {
	return cmp.Or(cmp.Compare(p.Line, q.Line), cmp.Compare(p.Column, q.Column))
}

// Advance returns the place after text, if that starts at p.
func (p Pos) Advance(text string) Pos {
	for _, r := range text {
		p.Column++
		if r == '\n' {
			p = Pos{Line: p.Line + 1, Column: 1}
		}
	}
	return p
}

// Severity says whether a diagnostic stops the run.
type Severity int

// The severities.
const (
	Error Severity = iota
	Warning
)

// A Diagnostic is one error or warning. Its message starts in lower case,
// names the cause and, after a semicolon, the fix.
type Diagnostic struct {
	Pos      Pos
	Severity Severity
	Message  string
}

// List collects diagnostics. The zero List is ready to use.
type List []Diagnostic

// Errorf adds an error.
func (l *List) Errorf(pos Pos, format string, args ...any) {
	*l = append(*l, Diagnostic{Pos: pos, Severity: Error, Message: fmt.Sprintf(format, args...)})
}

// Warnf adds a warning.
func (l *List) Warnf(pos Pos, format string, args ...any) {
	*l = append(*l, Diagnostic{Pos: pos, Severity: Warning, Message: fmt.Sprintf(format, args...)})
}

// HasErrors reports whether l holds more than warnings.
func (l List) HasErrors() bool {
	return slices.ContainsFunc(l, func(d Diagnostic) bool { return d.Severity == Error })
}

// Sorted returns the diagnostics in source order, each once.
func (l List) Sorted() List {
	seen := make(map[Diagnostic]bool, len(l))
	sorted := slices.DeleteFunc(slices.Clone(l), func(d Diagnostic) bool {
		repeated := seen[d]
		seen[d] = true
		return repeated
	})
	slices.SortStableFunc(sorted, func(a, b Diagnostic) int { return a.Pos.Compare(b.Pos) })
	return sorted
}
