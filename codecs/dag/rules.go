package dag

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
)

// rules refuses what go-ipld-prime would let through or change: it drops unknown
// tags, wraps the lowest integer, takes reserved maps, and allocates a string's
// declared length before reading it.
type rules struct {
	// target is the format that the value is read from or is to be written in.
	target   wire.Format
	isOutput bool
	maxDepth int
}

// spellingDepth is how many levels DAG-JSON takes to spell bytes.
const spellingDepth = 2

func (r rules) check(format wire.Format, data []byte) error {
	// This bound is loose. plainWriter holds the limit itself, once it is known
	// which maps are links and bytes.
	bound := r.maxDepth + spellingDepth
	err := walk(format, data, bound, func(d *wire.Decoder) { r.value(d) })
	if fault, ok := errors.AsType[*codecs.DecodeError](err); ok && fault.Message == tooDeep(bound) {
		fault.Message = tooDeep(r.maxDepth)
	}
	return err
}

func tooDeep(maxDepth int) string {
	return fmt.Sprintf("nests deeper than the limit of %d levels", maxDepth)
}

// outline is as much of a value as shows whether its map has a reserved form.
type outline struct {
	text   string
	isText bool
	keys   int
	// spellsBytes is set for a map whose lowest key is "bytes" and holds text.
	spellsBytes bool
}

func (r rules) value(d *wire.Decoder) outline {
	switch kind := d.Peek(); {
	case kind == wire.KindText:
		return outline{text: d.Text(), isText: true}
	case kind != wire.KindList && kind != wire.KindObject:
		checkScalar(d, kind)
	case kind == wire.KindObject:
		return r.object(d)
	default:
		for range d.Items() {
			r.value(d)
		}
	}
	return outline{}
}

func (r rules) object(d *wire.Decoder) outline {
	var keys int
	var lowestKey string
	var lowest outline
	for key := range d.Members() {
		if value := r.value(d); keys == 0 || key < lowestKey {
			lowestKey, lowest = key, value
		}
		keys++
	}
	if lowestKey == linkKey {
		r.checkReserved(d, keys == 1, lowest)
	}
	return outline{keys: keys, spellsBytes: lowestKey == "bytes" && lowest.isText}
}

// checkReserved checks a map whose lowest key is "/" and holds value.
func (r rules) checkReserved(d *wire.Decoder, isOnlyKey bool, value outline) {
	const reserved = `is a map in a form that is reserved for links and bytes: give its "/" key another name`
	isLink := false
	if isOnlyKey && value.isText {
		_, isLink = parseLink(value.text)
	}
	isBytes := isOnlyKey && value.spellsBytes && value.keys == 1
	switch {
	case r.target == wire.CBOR:
		if isLink && !r.isOutput {
			d.Fail(reserved)
		}
	case isLink, isBytes && !r.isOutput:
	case isOnlyKey && value.isText && !r.isOutput:
		d.Fail(fmt.Sprintf("is a link to %.70q, which is not a CID", value.text))
	case value.isText, value.spellsBytes:
		d.Fail(reserved)
	}
}

const (
	cborLinkTag  = "\xd8\x2a"
	cborUint64   = 0x1b
	cborNegative = 0x3b
	majorBytes   = 2
	majorTag     = 6

	outOfRange = "is out of range: integers and floats have 64 bits, with a sign"
)

func checkScalar(d *wire.Decoder, kind wire.Kind) {
	raw := d.Raw()
	switch {
	case d.Failed():
	case d.Format() == wire.JSON:
		if kind != wire.KindNumber {
			return
		}
		if _, err := numberToken(string(raw)); err != nil {
			d.Fail(outOfRange)
		}
	case raw[0]>>5 == majorTag:
		if content, isLink := bytes.CutPrefix(raw, []byte(cborLinkTag)); !isLink || content[0]>>5 != majorBytes {
			d.Fail("has a CBOR tag, and the only one allowed is 42 on the bytes of a link")
		}
	case (raw[0] == cborUint64 || raw[0] == cborNegative) && raw[1] >= 0x80:
		d.Fail(outOfRange)
	}
}
