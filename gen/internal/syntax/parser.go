package syntax

import (
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/diag"
)

// maxDepth bounds the nesting of types and expressions.
const maxDepth = 64

var keywords = []string{
	"auth", "datasource", "enum", "extension", "mcp", "mixin", "model", "mutation", "procedure", "transport", "type", "view",
}

// cursor walks over tokens, and stays on the last.
type cursor struct {
	tokens []token
	index  int
}

func (c *cursor) peek() token { return c.ahead(0) }

func (c *cursor) ahead(n int) token { return c.tokens[max(0, min(c.index+n, len(c.tokens)-1))] }

func (c *cursor) next() token {
	t := c.peek()
	c.index = min(c.index+1, len(c.tokens)-1)
	return t
}

func (c *cursor) accept(text string) bool {
	found := c.peek().is(text)
	if found {
		c.next()
	}
	return found
}

type parser struct {
	cursor
	file        File
	diagnostics diag.List
	suggester   diag.Suggester
}

// Parse reads a schema whose lines end in "\n". After an error it goes on with
// the next line or declaration, so that one run finds them all.
func Parse(text string) (*File, diag.List) {
	var p parser
	p.tokens = lex(text, &p.diagnostics)
	for p.peek().kind != end {
		p.declaration()
	}
	return &p.file, p.diagnostics
}

func (p *parser) declaration() {
	switch t := p.peek(); {
	case t.is("transport"):
		p.next()
		if name, ok := p.nameOnLine(`"rest" or "rpc"`); ok {
			p.file.Transports = append(p.file.Transports, name)
			p.endLine()
		} else {
			p.skipDeclaration()
		}
	case t.is("procedure"), t.is("mutation"):
		p.procedure()
	case slices.Contains(keywords, t.text):
		p.block()
	case t.kind == attribute:
		p.diagnostics.Errorf(t.pos, "%s belongs to nothing; put it inside a model, or after a procedure's signature", t.text)
		p.next()
		p.skipDeclaration()
	default:
		hint := ""
		if t.kind == word {
			hint = p.suggester.Hint(t.text, slices.Values(keywords), "")
		}
		p.unexpected("a declaration, such as model, type, enum or procedure", hint)
		p.next()
		p.skipDeclaration()
	}
}

// atDeclaration reports whether the line ahead can only be a new declaration.
// A keyword alone does not tell, for it may be the name of a field.
func (p *parser) atDeclaration() bool {
	first, second, third := p.peek(), p.ahead(1), p.ahead(2)
	switch {
	case first.kind == end:
		return true
	case !first.startsLine || first.kind != word:
		return false
	case first.is("mutation"):
		return second.is("procedure") && !third.startsLine
	case first.is("procedure"):
		return third.is("(") && !second.is("Vector")
	case first.is("transport"):
		return !second.startsLine && (second.is("rest") || second.is("rpc"))
	case first.is("view") && third.is("from") && !third.startsLine:
		return !second.startsLine
	case first.is("mcp"):
		return second.is("{")
	}
	return second.kind == word && third.is("{") && slices.Contains(keywords, first.text)
}

// skipDeclaration moves past the rest of a declaration that cannot be read.
func (p *parser) skipDeclaration() {
	for !p.atDeclaration() {
		t := p.next()
		if t.is("}") && t.startsLine {
			return
		}
	}
}

// atLineEnd reports whether the line, or the block on it, has no more.
func (p *parser) atLineEnd() bool { return p.peek().startsLine || p.peek().is("}") }

// skipLine moves to the end of the line, past any braces that open on it.
func (p *parser) skipLine() {
	for depth := 0; !p.peek().startsLine && (depth > 0 || !p.peek().is("}")); {
		switch p.next().text {
		case "{":
			depth++
		case "}":
			depth--
		}
	}
}

func (p *parser) endLine() bool {
	if p.atLineEnd() {
		return true
	}
	p.unexpected("the end of the line", "")
	p.skipLine()
	return false
}

func (p *parser) nameOnLine(what string) (Name, bool) {
	if t := p.peek(); t.kind != word || t.startsLine {
		p.missing(what)
		return Name{}, false
	}
	return p.next().name(), true
}

func (p *parser) expect(text string) bool {
	found := p.accept(text)
	if !found {
		p.missing(`"` + text + `"`)
	}
	return found
}

// missing reports that the line should have gone on with something else.
func (p *parser) missing(what string) {
	if last := p.ahead(-1); p.peek().startsLine {
		p.diagnostics.Errorf(last.endPos(), "expected %s after %s", what, last)
	} else {
		p.unexpected(what, "")
	}
}

func (p *parser) unexpected(what, hint string) {
	t := p.peek()
	if !t.garbled {
		p.diagnostics.Errorf(t.pos, "expected %s, found %s%s", what, t, hint)
	}
}

func isBlockAttribute(t token) bool { return t.kind == attribute && strings.HasPrefix(t.text, "@@") }
