package syntax

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/cratewire/cratewire/gen/internal/diag"
)

const tripleQuote = `"""`

var (
	signatureComment = regexp.MustCompile(`^/+\s*(mutation\s+)?procedure\s+[\pL\d_]+\s*\(`)
	// What follows the last quote of an attribute's only argument.
	attributeEnd = regexp.MustCompile(`^(\s*\)[ \t]*($|\n|@|//|\}|,\s|\)\s*:)|\s*,\s*\w+:)`)
)

type lexer struct {
	rest        string
	pos         diag.Pos
	tokens      []token
	diagnostics *diag.List

	lead       lead
	doc        []string
	lineIsUsed bool
	plainLine  int // a line known to have no more ends of verbatim strings
}

// lex splits text into tokens, the last of which has the kind end.
func lex(text string, diagnostics *diag.List) []token {
	l := lexer{rest: text, pos: diag.Pos{Line: 1, Column: 1}, diagnostics: diagnostics, lead: lead{startsLine: true}}
	for l.rest != "" {
		r, size := utf8.DecodeRuneInString(l.rest)
		switch {
		case r == '\n':
			l.endLine()
		case isSpace(r):
			l.take(size)
		case strings.HasPrefix(l.rest, "//"):
			l.comment()
		default:
			l.emit(l.measure(r, size))
		}
	}
	l.lead.startsLine = true
	l.emit(end, 0)
	return l.tokens
}

// measure returns the kind and the length of the token that starts with r.
func (l *lexer) measure(r rune, size int) (kind, int) {
	switch {
	case r == '_' || unicode.IsLetter(r):
		return word, span(l.rest, isWordPart)
	case isDigit(r), r == '-' && len(l.rest) > 1 && isDigit(rune(l.rest[1])):
		return number, 1 + span(l.rest[1:], func(r rune) bool { return isWordPart(r) || r == '.' })
	case r == '@':
		signs := span(l.rest, func(r rune) bool { return r == '@' })
		return attribute, signs + span(l.rest[signs:], func(r rune) bool { return isWordPart(r) || r == '.' || r == '-' })
	case r == '"' || r == '\'':
		return l.measureString()
	}
	for _, operator := range [...]string{"==", "!=", "&&", "||", "<=", ">=", "::", "/*"} {
		if strings.HasPrefix(l.rest, operator) {
			return symbol, len(operator)
		}
	}
	return symbol, size
}

func (l *lexer) measureString() (kind, int) {
	if body, ok := strings.CutPrefix(l.rest, tripleQuote); ok {
		length := strings.Index(body, tripleQuote)
		if length < 0 {
			return unclosed, len(l.rest)
		}
		// The text itself may end in a quote, as SQL does after a quoted name.
		return quoted, len(tripleQuote) + length + span(body[length:], func(r rune) bool { return r == '"' })
	}
	if l.wantsVerbatim() {
		if length := l.stringLength(attributeEnd.MatchString); length > 0 {
			return quoted, length
		}
		l.plainLine = l.pos.Line
	}
	if length := l.stringLength(func(string) bool { return true }); length > 0 {
		return quoted, length
	}
	return unclosed, l.lineLength()
}

// wantsVerbatim reports whether the next string is one that may hold bare
// quotes, as in @regex("^[^"]+$"), and so runs to the end of its attribute.
func (l *lexer) wantsVerbatim() bool {
	n := len(l.tokens)
	if n < 2 || !l.tokens[n-1].is("(") || l.plainLine == l.pos.Line {
		return false
	}
	switch l.tokens[n-2].text {
	case "@regex", "@deprecated", "@@sql", "@@server_sql", "@@embedded_sql":
		return true
	}
	return false
}

// stringLength measures up to the first quote on the line that has no backslash
// before it and is followed by text that ends accepts. It returns 0 for none.
func (l *lexer) stringLength(ends func(after string) bool) int {
	for i := 1; i < len(l.rest) && l.rest[i] != '\n'; i++ {
		switch {
		case l.rest[i] == '\\' && !strings.HasPrefix(l.rest[i+1:], "\n"):
			i++
		case l.rest[i] == l.rest[0] && ends(l.rest[i+1:]):
			return i + 1
		}
	}
	return 0
}

func (l *lexer) emit(kind kind, length int) {
	l.lead.doc = strings.Trim(strings.Join(l.doc, "\n"), "\n")
	t := token{kind: kind, pos: l.pos, lead: l.lead}
	t.text = l.take(length)
	t.garbled = (kind == quoted || kind == symbol) && !l.checkText(t.pos, t.text)
	l.tokens = append(l.tokens, t)
	l.lead = lead{}
	l.doc = nil
	l.lineIsUsed = true
}

func (l *lexer) endLine() {
	if !l.lineIsUsed {
		l.lead.afterBlank = true
		l.doc = nil
	}
	l.lead.startsLine = true
	l.lineIsUsed = false
	l.take(1)
}

func (l *lexer) comment() {
	pos := l.pos
	trailing := l.lineIsUsed
	text := l.take(l.lineLength())
	l.lineIsUsed = true
	if trailing {
		return
	}
	l.lead.afterComment = true
	l.lead.afterSignature = l.lead.afterSignature || signatureComment.MatchString(text)
	if doc, ok := strings.CutPrefix(text, "///"); ok && !strings.HasPrefix(doc, "/") {
		doc = strings.TrimRightFunc(doc, isSpace)
		l.checkText(pos.Advance("///"), doc)
		// Text that reads the same gives the same code, however an editor stored it.
		l.doc = append(l.doc, norm.NFC.String(strings.Join(strings.FieldsFunc(doc, isSpace), " ")))
	} else {
		l.doc = nil
	}
}

// checkText refuses characters that cannot be carried into Go source. Plain
// comments go nowhere, and so may be in any code page.
func (l *lexer) checkText(pos diag.Pos, text string) bool {
	for i, r := range text {
		switch {
		case r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)):
			l.diagnostics.Errorf(pos.Advance(text[:i]), "the byte 0x%02X is not UTF-8; save the file as UTF-8", text[i])
			return false
		case r == byteOrderMark, unicode.IsControl(r) && r != '\t' && r != '\n':
			l.diagnostics.Errorf(pos.Advance(text[:i]), "the control character %U cannot stand in a schema; remove it", r)
			return false
		}
	}
	return true
}

func (l *lexer) take(length int) string {
	text := l.rest[:length]
	l.rest = l.rest[length:]
	l.pos = l.pos.Advance(text)
	return text
}

func (l *lexer) lineLength() int { return span(l.rest, func(r rune) bool { return r != '\n' }) }

// span returns the length of the longest prefix whose characters all pass.
func span(text string, pass func(rune) bool) int {
	return len(text) - len(strings.TrimLeftFunc(text, pass))
}

const (
	byteOrderMark  = '\uFEFF'
	zeroWidthSpace = '\u200B'
)

func isSpace(r rune) bool    { return unicode.IsSpace(r) || r == byteOrderMark || r == zeroWidthSpace }
func isDigit(r rune) bool    { return '0' <= r && r <= '9' }
func isWordPart(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
