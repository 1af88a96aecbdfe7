package conjureir

import (
	"errors"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cratewire/cratewire/gen/internal/diag"
)

// maxDepth is far above what a compiler writes, and bounds every recursion.
const maxDepth = 100

// node is a JSON value with its place in the file.
type node struct {
	kind    jsontext.Kind
	pos     diag.Pos
	text    string // of a string or a number
	items   []*node
	members map[string]*node
}

type parser struct {
	text    string
	decoder *jsontext.Decoder
	// pos is the place of offset. Both only move forward.
	offset int
	pos    diag.Pos
}

// parse returns the one value in text, or nil after an error.
func parse(text string, diagnostics *diag.List) *node {
	p := &parser{text: text, decoder: jsontext.NewDecoder(strings.NewReader(text)), pos: diag.Pos{Line: 1, Column: 1}}
	root, err := p.value()
	if err == nil {
		if end := int(p.decoder.InputOffset()); strings.Trim(text[end:], " \t\r\n") != "" {
			p.advancePast(end, " \t\r\n")
			err = errors.New("more follows the end of the value")
		}
	}
	if err == nil {
		return root
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && syntax.Err != nil {
		p.advancePast(int(syntax.ByteOffset), "")
		err = syntax.Err
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it ends too soon")
	}
	diagnostics.Errorf(p.pos, "the file is not valid JSON: %v", err)
	return nil
}

// advancePast moves to offset, and on past any of the characters in skipped.
func (p *parser) advancePast(offset int, skipped string) {
	offset = len(p.text) - len(strings.TrimLeft(p.text[min(max(offset, p.offset), len(p.text)):], skipped))
	p.pos = p.pos.Advance(p.text[p.offset:offset])
	p.offset = offset
}

func (p *parser) value() (*node, error) {
	p.advancePast(int(p.decoder.InputOffset()), " \t\r\n,:")
	token, err := p.decoder.ReadToken()
	if err != nil {
		return nil, err
	}
	n := &node{kind: token.Kind(), pos: p.pos}
	switch {
	case p.decoder.StackDepth() > maxDepth:
		return nil, errors.New("it nests too deeply")
	case n.kind == '{':
		return n, p.members(n)
	case n.kind == '[':
		return n, p.items(n)
	}
	n.text = token.String()
	return n, nil
}

func (p *parser) members(object *node) error {
	object.members = map[string]*node{}
	for p.decoder.PeekKind() != '}' {
		key, err := p.value()
		if err != nil {
			return err
		}
		object.members[key.text], err = p.value()
		if err != nil {
			return err
		}
	}
	_, err := p.decoder.ReadToken()
	return err
}

func (p *parser) items(list *node) error {
	for p.decoder.PeekKind() != ']' {
		item, err := p.value()
		if err != nil {
			return err
		}
		list.items = append(list.items, item)
	}
	_, err := p.decoder.ReadToken()
	return err
}
