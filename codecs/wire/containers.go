package wire

import (
	"fmt"
	"iter"
	"strings"
	"unsafe"

	"github.com/cratewire/cratewire/internal/cboritem"
)

const givenTwice = "is given twice"

// Items reads a list and yields each index, for the loop's body to read the item.
// An item that it does not read is skipped.
func (d *Decoder) Items() iter.Seq[int] {
	return func(yield func(int) bool) { d.items(yield) }
}

func (d *Decoder) items(yield func(int) bool) {
	wanted := true
	for i, n := 0, d.open(KindList); d.more(i, n, ']'); i++ {
		start := d.begin()
		wanted = wanted && yield(i)
		if !d.finish(start) {
			d.atIndex(i)
		}
	}
}

// Members reads an object with any keys and yields each, for the loop's body to
// read the value. A value that it does not read is skipped. A key that is
// repeated or is not text is an error.
func (d *Decoder) Members() iter.Seq[string] {
	return func(yield func(string) bool) {
		d.members(func(key string) bool { return yield(d.keep(key)) })
	}
}

// members yields keys that may be part of the input.
func (d *Decoder) members(yield func(string) bool) {
	n := d.open(KindObject)
	var seen keySet
	seen.declared = n
	wanted := true
	for i := 0; d.more(i, n, '}'); i++ {
		key := d.key()
		if d.Failed() {
			return
		}
		if !seen.add(d, key) {
			d.FailAt(key, givenTwice)
			return
		}
		start := d.begin()
		if d.absent() {
			continue
		}
		wanted = wanted && yield(key)
		if !d.finish(start) {
			d.atKey(key)
		}
	}
	seen.release(d)
}

// open enters a list or an object, and returns its length or untilBreak.
func (d *Decoder) open(kind Kind) int {
	major := byte(cboritem.MajorMap)
	if kind == KindList {
		major = cboritem.MajorArray
	}
	if n := int(d.peek() - major); d.format == CBOR && n < cboritem.Follows8 && n < len(d.data)-d.pos && d.depth < d.options.MaxDepth {
		d.pos++
		d.depth++
		return n
	}
	return d.openAny(kind)
}

// openAny is open for every encoding, and for the errors.
func (d *Decoder) openAny(kind Kind) int {
	if d.Peek() != kind {
		d.Expected(d.describe(kind))
		return 0
	}
	d.depth++
	if d.depth > d.options.MaxDepth {
		d.failWhole(fmt.Sprintf("nests deeper than the limit of %d levels", d.options.MaxDepth))
		return 0
	}
	if d.format == CBOR {
		return d.length()
	}
	d.pos++
	return untilBreak
}

// more moves to entry i of a container of length n. If there is none, it leaves
// the container, which in JSON ends with closer.
func (d *Decoder) more(i, n int, closer byte) bool {
	return i < n && d.err == nil || d.moreOrLeave(i, n, closer)
}

func (d *Decoder) moreOrLeave(i, n int, closer byte) bool {
	switch {
	case n != untilBreak || d.Failed():
	case d.format == CBOR:
		if d.peek() != cboritem.Break {
			return true
		}
		d.pos++
	default:
		d.skipSpace()
		switch c := d.peek(); {
		case c == closer:
			d.pos++
		case i == 0:
			return true
		case c == ',':
			d.pos++
			d.skipSpace()
			return true
		default:
			d.unexpected(fmt.Sprintf("',' or %q", closer))
		}
	}
	d.depth--
	return false
}

// begin returns where the next value starts. No Peek moves past that place, so
// finish can tell whether the value was read.
func (d *Decoder) begin() int {
	if d.peek() >= cboritem.MajorTag {
		d.skipSelfDescribed()
	}
	return d.pos
}

// finish skips the value at start if nobody read it, and reports whether all is well.
func (d *Decoder) finish(start int) bool {
	if d.pos == start {
		d.Skip()
	}
	return d.err == nil
}

// key reads a key, up to its value. The result may be part of the input.
func (d *Decoder) key() string {
	if d.format == CBOR && d.peekMajor() == cboritem.MajorText && !cboritem.IsIndefinite(d.peek()) {
		return d.text("text")
	}
	var key string
	switch kind := d.Peek(); {
	case kind == KindText:
		key = d.text("text")
	case d.format == JSON:
		d.unexpected("a key in double quotes")
	case kind == KindInvalid:
		d.failNoValue()
	default:
		d.Fail("must have text for its keys, not " + d.describe(kind))
	}
	if unsafe.StringData(key) == unsafe.SliceData(d.scratch) {
		key = strings.Clone(key)
	}
	if d.format == JSON {
		d.skipSpace()
		d.punctuation(':', "':'")
	}
	return key
}

// absent reads the undefined with which CBOR may say that a member is not there.
func (d *Decoder) absent() bool {
	if d.peek() != cboritem.Undefined || d.format == JSON || d.strict {
		return false
	}
	d.pos++
	return true
}
