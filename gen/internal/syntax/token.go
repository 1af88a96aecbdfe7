package syntax

import (
	"fmt"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/diag"
)

type kind uint8

const (
	end kind = iota
	word
	number
	quoted    // with its quotes
	attribute // with its at signs
	symbol    // an operator, or any other character
	unclosed  // a string that does not end
)

type token struct {
	kind kind
	text string
	pos  diag.Pos
	lead

	garbled bool // holds a character that has been reported as unreadable
}

// lead describes the lines between a token and the one before it.
type lead struct {
	startsLine     bool
	afterBlank     bool
	afterComment   bool
	afterSignature bool // one of the comments is a procedure that was taken out
	doc            string
}

func (t token) is(text string) bool { return t.text == text }

func (t token) name() Name { return Name{t.text, t.pos} }

// endPos returns the place just after the token.
func (t token) endPos() diag.Pos { return t.pos.Advance(t.text) }

func (t token) unquoted() string {
	if len(t.text) >= 2*len(tripleQuote) && strings.HasPrefix(t.text, tripleQuote) {
		return t.text[len(tripleQuote) : len(t.text)-len(tripleQuote)]
	}
	return t.text[1 : len(t.text)-1]
}

// String describes the token as the thing found where another was expected.
func (t token) String() string {
	switch {
	case t.kind == end:
		return "the end of the file"
	case t.kind == unclosed:
		return "a string with no closing quote"
	case t.kind == quoted:
		return "a string"
	case t.kind == symbol && strings.ContainsAny(t.text, "“”„‘’"):
		return fmt.Sprintf("the curly quote %s; use a straight one", t.text)
	case t.is("#"), t.is("/*"):
		return fmt.Sprintf("%q; a comment starts with //", t.text)
	}
	return fmt.Sprintf("%.40q", t.text)
}

// joinTokens writes tokens on one line, the same however they were spaced.
func joinTokens(tokens []token) string {
	var text strings.Builder
	for i, t := range tokens {
		if i > 0 && spaceBetween(tokens[i-1], t) {
			text.WriteByte(' ')
		}
		text.WriteString(strings.ReplaceAll(t.text, "\n", " "))
	}
	return text.String()
}

func spaceBetween(before, after token) bool {
	switch before.text {
	case "(", "[", "{", ".", "::":
		return false
	}
	switch after.text {
	case ")", "]", "}", ".", ",", ":", "::":
		return false
	case "(", "[":
		return before.kind == symbol
	}
	return before.kind != quoted || after.kind != quoted // SQL doubles a quote: 'it''s'
}
