package dag

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/cboritem"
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

// bytesDepth is how many levels DAG-JSON takes to write bytes.
const bytesDepth = 2

func (r rules) check(format wire.Format, data []byte) error {
	// This bound is loose. plainWriter holds the limit itself, once it is known
	// which maps are links and bytes.
	bound := r.maxDepth + bytesDepth
	err := walk(format, data, bound, func(d *wire.Decoder) { r.value(d) })
	if invalid, ok := errors.AsType[*codecs.DecodeError](err); ok && invalid.Message == tooDeep(bound) {
		invalid.Message = tooDeep(r.maxDepth)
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
	// looksLikeBytes is set for a map whose lowest key is "bytes" and holds text.
	looksLikeBytes bool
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
		value := r.value(d)
		if keys == 0 || key < lowestKey {
			lowestKey = key
			lowest = value
		}
		keys++
	}
	if lowestKey == linkKey {
		r.checkReserved(d, keys == 1, lowest)
	}
	return outline{keys: keys, looksLikeBytes: lowestKey == "bytes" && lowest.isText}
}

// checkReserved checks a map whose lowest key is "/" and holds value.
func (r rules) checkReserved(d *wire.Decoder, isOnlyKey bool, value outline) {
	const reserved = `is a map in a form that is reserved for links and bytes: give its "/" key another name`
	isLink := false
	if isOnlyKey && value.isText {
		_, isLink = parseLink(value.text)
	}
	isBytes := isOnlyKey && value.looksLikeBytes && value.keys == 1
	switch {
	case r.target == wire.CBOR:
		if isLink && !r.isOutput {
			d.Fail(reserved)
		}
	case isLink, isBytes && !r.isOutput:
	case isOnlyKey && value.isText && !r.isOutput:
		d.Fail(fmt.Sprintf("is a link to %.70q, which is not a CID", value.text))
	case value.isText, value.looksLikeBytes:
		d.Fail(reserved)
	}
}

const (
	cborLinkTag = "\xd8\x2a"

	outOfRange = "is out of range: integers and floats have 64 bits, with a sign"
)

// checkHeads takes well-formed CBOR, and refuses the two things that both package wire
// and go-ipld-prime read past: the tag that marks CBOR as such, and undefined.
func checkHeads(data []byte) error {
	const linkTag = 42
	for offset := 0; offset < len(data); {
		first := data[offset]
		argument, size := cboritem.ReadHead(data[offset:])
		switch major := cboritem.Major(first); {
		case first == cboritem.Undefined:
			return fmt.Errorf("it has undefined at byte %d; send null, or leave the field out", offset)
		case major == cboritem.MajorTag && argument != linkTag:
			return fmt.Errorf("it has CBOR tag %d at byte %d, and the only one allowed is 42 on the bytes of a link", argument, offset)
		case size == 0:
			return fmt.Errorf("it has an indefinite length at byte %d", offset)
		case major == cboritem.MajorBytes || major == cboritem.MajorText:
			offset += int(argument)
		}
		offset += size
	}
	return nil
}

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
	case cboritem.Major(raw[0]) == cboritem.MajorTag:
		if content, isLink := bytes.CutPrefix(raw, []byte(cborLinkTag)); !isLink || cboritem.Major(content[0]) != cboritem.MajorBytes {
			d.Fail("has a CBOR tag, and the only one allowed is 42 on the bytes of a link")
		}
	case cboritem.Major(raw[0]) <= cboritem.MajorNegative:
		if argument, _ := cboritem.ReadHead(raw); argument > math.MaxInt64 {
			d.Fail(outOfRange)
		}
	}
}
