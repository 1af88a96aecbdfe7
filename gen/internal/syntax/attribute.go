package syntax

import "strings"

func (p *parser) attribute() *Attribute {
	start := p.index
	name := p.next()
	parsed := &Attribute{Name: name.name()}
	switch {
	case strings.Trim(name.text, "@") == "":
		p.diagnostics.Errorf(name.pos, "expected a name right after %q", name.text)
		parsed.Broken = true
	case p.peek().kind == attribute && p.peek().pos == name.endPos():
		p.diagnostics.Errorf(p.peek().pos, "expected a space between %s and %s", name.text, p.peek().text)
		parsed.Broken = true
	case p.peek().is("("):
		parsed.Args, parsed.Broken = p.arguments()
	}
	if parsed.Broken {
		p.skipLine()
	}
	parsed.Text = joinTokens(p.tokens[start:p.index])
	return parsed
}

// arguments reads from "(" to its partner, which may be on a later line. If
// there is none, it moves past the "(" only.
func (p *parser) arguments() (args []Arg, broken bool) {
	open := p.next()
	first := p.index
	start := first
	depth := 0
	for {
		t := p.peek()
		switch {
		case t.kind == unclosed:
			p.diagnostics.Errorf(t.pos, "this string has no closing quote")
			return nil, true
		case t.kind == attribute, t.is("}") && (depth == 0 || t.startsLine), p.atDeclaration():
			p.diagnostics.Errorf(open.pos, `the brackets of %s do not match; this "(" is not closed`, p.tokens[first-2].text)
			p.index = first
			return nil, true
		case depth == 0 && (t.is(",") || t.is(")")):
			if p.index > start || t.is(",") {
				args = append(args, parseArg(p.tokens[start:p.index+1]))
			}
			p.next()
			if t.is(")") {
				return args, false
			}
			start = p.index
			continue
		case t.is("("), t.is("["), t.is("{"):
			depth++
		case t.is(")"), t.is("]"), t.is("}"):
			depth = max(0, depth-1)
		}
		p.next()
	}
}

// parseArg reads one argument. The last token is the one that ends it.
func parseArg(tokens []token) Arg {
	var key Name
	if len(tokens) > 2 && tokens[0].kind == word && (tokens[1].is(":") || tokens[1].is("=") && tokens[0].is("from")) {
		key = tokens[0].name()
		tokens = tokens[2:]
	}
	return Arg{Key: key, Value: parseExpr(tokens), Text: joinTokens(tokens[:len(tokens)-1])}
}
