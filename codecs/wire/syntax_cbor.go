package wire

import (
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/cratewire/cratewire/internal/cboritem"
)

// untilBreak is the length of an item of indefinite length.
const untilBreak = -1

// peekHead returns the argument and the size of the next head. The size is 0 if
// there is no argument to read.
func (d *Decoder) peekHead() (argument uint64, size int) { return cboritem.ReadHead(d.data[d.pos:]) }

// peekMajor returns the major type of the next item.
func (d *Decoder) peekMajor() byte { return cboritem.Major(d.peek()) }

// head reads a head that has an argument.
func (d *Decoder) head() uint64 {
	argument, size := d.peekHead()
	switch {
	case size > 0:
		d.pos += size
	case d.pos == len(d.data) || cboritem.HasArgument(d.peek()):
		d.cutShort()
	default:
		d.malformed("no item starts with this byte")
	}
	return argument
}

// length reads the head of a string, an array or a map. No length is believed
// that the rest of the input could not fill.
func (d *Decoder) length() int {
	if cboritem.IsIndefinite(d.peek()) {
		d.pos++
		return untilBreak
	}
	n := d.head()
	if n > uint64(len(d.data)-d.pos) {
		d.cutShort()
		return 0
	}
	return int(n)
}

func (d *Decoder) skipSelfDescribed() {
	for d.format == CBOR && d.peekMajor() == cboritem.MajorTag {
		tag, size := d.peekHead()
		if tag != tagSelfDescribed {
			return
		}
		d.pos += size
	}
}

// cborString reads the text or byte string that starts here. The result is part
// of the input or of scratch, so it is valid until the next read.
func (d *Decoder) cborString() string {
	major := d.peekMajor()
	if n := d.length(); n != untilBreak {
		return d.take(major, n)
	}
	d.scratch = d.scratch[:0]
	for !d.Failed() && d.peek() != cboritem.Break {
		switch c := d.peek(); {
		case d.pos == len(d.data):
			d.cutShort()
		case cboritem.Major(c) != major || cboritem.IsIndefinite(c):
			d.malformed("a string has a chunk of another kind")
		default:
			d.scratch = append(d.scratch, d.take(major, d.length())...)
		}
	}
	if d.Failed() {
		return ""
	}
	d.pos++
	return view(d.scratch)
}

func (d *Decoder) take(major byte, n int) string {
	content := d.data[d.pos : d.pos+n]
	if major == cboritem.MajorText && !utf8.ValidString(content) {
		d.malformed("text is not valid UTF-8")
		return ""
	}
	d.pos += n
	return content
}

// cborFloat reads the float that starts here, whatever its size.
func (d *Decoder) cborFloat() float64 {
	var f float64
	first := d.peek()
	argument := d.head()
	switch first {
	case cboritem.Float16:
		f = fromFloat16(uint16(argument))
	case cboritem.Float32:
		f = float64(math.Float32frombits(uint32(argument)))
	default:
		f = math.Float64frombits(argument)
	}
	if !isFinite(f) && !d.options.AllowNonFinite {
		d.Fail(mustBeFinite)
		return 0
	}
	return f
}

const mustBeFinite = "must be a finite number"

func isFinite(f float64) bool { return math.Abs(f) <= math.MaxFloat64 }

func (d *Decoder) atCBORFloat() bool {
	return d.format == CBOR && d.peek()-cboritem.Float16 <= cboritem.Float64-cboritem.Float16
}

func fromFloat16(half uint16) float64 {
	exponent := int(half >> 10 & 0x1f)
	fraction := float64(half & 0x3ff)
	var f float64
	switch {
	case exponent == 0:
		f = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		f = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		f = math.Inf(1)
	default:
		return math.NaN()
	}
	if half&0x8000 != 0 {
		return -f
	}
	return f
}

// skipCBOR passes over any well-formed item, whatever its tags and keys.
func (d *Decoder) skipCBOR() {
	for d.peekMajor() == cboritem.MajorTag {
		d.head()
	}
	first := d.peek()
	switch cboritem.Major(first) {
	case cboritem.MajorBytes, cboritem.MajorText:
		d.cborString()
	case cboritem.MajorArray:
		d.items(func(int) bool { return true })
	case cboritem.MajorMap:
		d.skipCBORMap()
	default:
		value := d.head()
		if first == cboritem.MajorSimple|cboritem.Follows8 && value < 32 {
			d.malformed("a simple value below 32 takes two bytes")
		}
	}
}

func (d *Decoder) skipCBORMap() {
	var texts, others keySet
	for i, n := 0, d.open(KindObject); d.more(i, n, '}'); i++ {
		if d.Peek() != KindText {
			d.skipOtherMember(&others)
			continue
		}
		key := d.key()
		if !texts.add(d, key) {
			d.Fail(givenTwice)
		}
		d.skipCBOR()
		if d.Failed() {
			d.atKey(key)
		}
	}
	texts.release(d)
	others.release(d)
}

// skipOtherMember passes over a member whose key is not text.
func (d *Decoder) skipOtherMember(seen *keySet) {
	key := view(d.Raw())
	if !seen.add(d, key) {
		d.Fail("has a key twice")
	}
	if d.Failed() {
		return
	}
	d.skipCBOR()
	if d.Failed() {
		d.atIntegerKey(key)
	}
}

// atIntegerKey adds an encoded key to the error's path, if it is an int64.
func (d *Decoder) atIntegerKey(encoded string) {
	keyDecoder := Decoder{data: encoded, format: CBOR}
	if key, ok := keyDecoder.commonInt(); ok {
		d.atKey(strconv.FormatInt(key, 10))
	}
}
