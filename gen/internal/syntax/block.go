package syntax

import (
	"slices"
	"strings"
)

func (p *parser) block() {
	keyword := p.next()
	block := &Block{Keyword: keyword.text, Name: keyword.name(), Doc: keyword.doc}
	if !keyword.is("mcp") {
		var ok bool
		block.Name, ok = p.nameOnLine("a name")
		if !ok {
			p.skipDeclaration()
			return
		}
	}
	p.file.Blocks = append(p.file.Blocks, block)
	if keyword.is("view") && !p.sources(block) || !p.expect("{") {
		block.Broken = true
		p.skipLine()
	}
	for !p.accept("}") {
		if p.atDeclaration() {
			p.diagnostics.Errorf(keyword.pos, `this %s block is not closed; end it with "}"`, keyword.text)
			return
		}
		if !p.member(block) {
			block.Broken = true
			p.skipLine()
		}
	}
}

func (p *parser) sources(view *Block) bool {
	if !p.accept("from") {
		p.missing(`"from" and the models that the view reads`)
		return false
	}
	for {
		if p.peek().kind != word {
			p.missing("the name of a model")
			return false
		}
		view.Sources = append(view.Sources, p.next().name())
		if !p.accept(",") || p.peek().is("{") {
			return true
		}
	}
}

// member reads one line of a block, and at least one token.
func (p *parser) member(block *Block) bool {
	switch {
	case p.peek().kind == attribute:
		parsed := p.attribute()
		block.Attributes = append(block.Attributes, parsed)
		return !parsed.Broken && (isBlockAttribute(p.peek()) || p.endLine())
	case block.Keyword == "extension", block.Keyword == "mcp":
		p.next()
		p.skipLine()
		return true
	case p.peek().kind != word:
		p.unexpected(`a name or "}"`, "")
		p.next()
		return false
	case block.Keyword == "datasource":
		return p.setting(block)
	case block.Keyword == "enum":
		return p.variant(block)
	}
	return p.field(block)
}

func (p *parser) setting(block *Block) bool {
	key := p.next().name()
	if !p.expect("=") {
		return false
	}
	start := p.index
	p.skipLine()
	if p.index == start {
		p.missing("a value")
		return false
	}
	block.Settings = append(block.Settings, Setting{key, parseExpr(p.tokens[start : p.index+1])})
	return true
}

func (p *parser) variant(block *Block) bool {
	name := p.next()
	block.Fields = append(block.Fields, &Field{Name: name.name(), Doc: name.doc})
	if !p.atLineEnd() {
		p.unexpected("the end of the line", "; an enum has one variant on each line, with no commas, values or attributes")
		return false
	}
	return true
}

func (p *parser) field(block *Block) bool {
	name := p.next()
	if p.peek().is("(") && slices.Contains([]string{"allow", "deny"}, strings.ToLower(name.text)) {
		p.diagnostics.Errorf(name.pos, "a rule starts with two at signs; write @@%s", strings.ToLower(name.text))
		return false
	}
	field := &Field{Name: name.name(), Doc: name.doc}
	block.Fields = append(block.Fields, field)
	if p.peek().is(":") {
		p.diagnostics.Errorf(p.next().pos, `a field is written "name Type", with no colon`)
	}
	if p.peek().startsLine {
		p.missing("a type")
		return false
	}
	field.Type = p.typeReference(0)
	if field.Type == nil {
		return false
	}
	for t := p.peek(); t.kind == attribute && !t.startsLine; t = p.peek() {
		if isBlockAttribute(t) {
			return true
		}
		parsed := p.attribute()
		field.Attributes = append(field.Attributes, parsed)
		if parsed.Broken {
			return false
		}
	}
	if !p.atLineEnd() {
		p.unexpected("an attribute or the end of the line", "")
		return false
	}
	return true
}

// typeReference returns nil after an error.
func (p *parser) typeReference(depth int) *Type {
	if p.peek().kind != word || p.atDeclaration() || depth > maxDepth {
		p.missing("a type")
		return nil
	}
	t := &Type{Name: p.next().name()}
	switch {
	case p.accept("<"):
		t.Parameter = p.typeReference(depth + 1)
		if t.Parameter == nil || !p.expect(">") {
			return nil
		}
	case p.accept("("):
		if p.peek().kind != number {
			p.missing("a number")
			return nil
		}
		t.Size = new(p.next().name())
		if !p.expect(")") {
			return nil
		}
	}
	t.Optional = p.accept("?")
	t.List = !t.Optional && p.accept("[")
	if t.List && !p.expect("]") {
		return nil
	}
	if extra := p.peek(); extra.is("?") || extra.is("[") {
		p.diagnostics.Errorf(extra.pos, `a type takes one "?" or one "[]", and no more; a list that is left out is empty`)
		return nil
	}
	return t
}
