package plan

import (
	"github.com/cratewire/cratewire/codecs/wire"
)

// transcoder writes the values of a Decoder in a syntax, and keeps the order of their keys.
type transcoder struct {
	*syntax
	source *wire.Decoder
	// isCounted has the output's memory count against the source's limit, of which
	// it has taken reserved.
	isCounted bool
	reserved  int64
}

// transcode appends the next value of d.
func (s *syntax) transcode(dst []byte, d *wire.Decoder) []byte {
	t := transcoder{syntax: s, source: d}
	return t.value(dst)
}

// asJSON returns the next value of d, which reads CBOR, as JSON. That can be seven
// times as long, so its memory counts against the limit while it is written.
func asJSON(d *wire.Decoder) []byte {
	t := transcoder{syntax: syntaxOf(wire.JSON), source: d, isCounted: true}
	data := t.value(nil)
	d.Reserve(-t.reserved)
	return data
}

func (t *transcoder) value(dst []byte) []byte {
	d := t.source
	start := len(dst)
	n := 0
	kind := d.Peek()
	switch {
	case kind == wire.KindList:
		dst = t.openList(dst, 0)
		for range d.Items() {
			dst = t.value(t.item(t.makeRoom(dst, "")))
			n++
		}
		return t.closeList(dst, start, n)
	case kind == wire.KindObject:
		dst = t.openObject(dst)
		for key := range d.Members() {
			dst = t.value(t.withRoom(dst, key, t.key))
			n++
		}
		return t.closeObject(dst, start, n)
	case d.Format() == t.format:
		return append(dst, d.Raw()...)
	case kind == wire.KindText:
		return t.withRoom(dst, d.Text(), t.text)
	}
	dst, err := t.any(t.makeRoom(dst, ""), d.Any())
	d.FailWith(err)
	return dst
}

// withRoom has write append text, unless that would pass the limit.
func (t *transcoder) withRoom(dst []byte, text string, write func([]byte, string) []byte) []byte {
	dst = t.makeRoom(dst, text)
	if t.source.Failed() {
		return dst
	}
	return write(dst, text)
}

// makeRoom grows counted output for text and an everyday number, if the limit allows.
func (t *transcoder) makeRoom(dst []byte, text string) []byte {
	// A lone number or an empty container is left to append, which allocates less.
	if !t.isCounted || dst == nil && text == "" {
		return dst
	}
	const numberRoom = 32
	needed := len(dst) + numberRoom + len(text)
	for _, c := range []byte(text) {
		if c < ' ' || c == '"' || c == '\\' {
			needed += len(`\u0000`) - 1
		}
	}
	if needed <= cap(dst) {
		return dst
	}
	capacity := int64(max(needed, 2*cap(dst)))
	isAllowed := t.source.Reserve(capacity - t.reserved)
	t.reserved = capacity
	if !isAllowed {
		return dst
	}
	return append(make([]byte, 0, capacity), dst...)
}
