package wire

import (
	"math"
	"unicode/utf8"
)

// untilBreak is the length of an item of indefinite length.
const untilBreak = -1

// peekHead returns the argument of the head that stands here, and the size of
// the head. The size is 0 if there is no argument to read.
func (d *Decoder) peekHead() (argument uint64, size int) {
	info := d.peek() &^ majorMask
	if info < follows8 {
		return uint64(info), 1
	}
	size = 1 + 1<<(info-follows8)
	if info > follows64 || size > len(d.data)-d.pos {
		return 0, 0
	}
	for _, b := range []byte(d.data[d.pos+1 : d.pos+size]) {
		argument = argument<<8 | uint64(b)
	}
	return argument, size
}

// head reads a head that has an argument.
func (d *Decoder) head() uint64 {
	argument, size := d.peekHead()
	switch {
	case size > 0:
		d.pos += size
	case d.pos == len(d.data) || d.peek()&^majorMask <= follows64:
		d.cutShort()
	default:
		d.malformed("no item starts with this byte")
	}
	return argument
}

// length reads the head of a string, an array or a map. No length is believed
// that the rest of the input could not fill.
func (d *Decoder) length() int {
	if d.peek()&^majorMask == indefinite {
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
	for d.format == CBOR && d.peek()&majorMask == majorTag {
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
	major := d.peek() & majorMask
	if n := d.length(); n != untilBreak {
		return d.take(major, n)
	}
	d.scratch = d.scratch[:0]
	for !d.Failed() && d.peek() != cborBreak {
		switch c := d.peek(); {
		case d.pos == len(d.data):
			d.cutShort()
		case c&majorMask != major || c&^majorMask == indefinite:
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
	if major == majorText && !utf8.ValidString(content) {
		d.malformed("text is not valid UTF-8")
		return ""
	}
	d.pos += n
	return content
}

// cborFloat reads the float that starts here, whatever its size.
func (d *Decoder) cborFloat() float64 {
	var f float64
	switch c, argument := d.peek(), d.head(); c {
	case cborFloat16:
		f = fromFloat16(uint16(argument))
	case cborFloat32:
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
	return d.format == CBOR && d.peek()-cborFloat16 <= cborFloat64-cborFloat16
}

func fromFloat16(half uint16) float64 {
	exponent, fraction := int(half>>10&0x1f), float64(half&0x3ff)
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
	for d.peek()&majorMask == majorTag {
		d.head()
	}
	switch c := d.peek(); c & majorMask {
	case majorBytes, majorText:
		d.cborString()
	case majorArray:
		d.items(func(int) bool { return true })
	case majorMap:
		d.skipCBORMap()
	default:
		if value := d.head(); c == majorSimple|follows8 && value < 32 {
			d.malformed("a simple value below 32 takes two bytes")
		}
	}
}

func (d *Decoder) skipCBORMap() {
	var texts, others keySet
	for i, n := 0, d.open(KindObject); d.more(i, n, '}'); i++ {
		if d.Peek() != KindText {
			if !others.add(view(d.Raw())) {
				d.Fail("has a key twice")
			}
			d.skipCBOR()
			continue
		}
		key := d.key()
		if !texts.add(key) {
			d.Fail(standsTwice)
		}
		if d.skipCBOR(); d.Failed() {
			d.atKey(key)
		}
	}
}
