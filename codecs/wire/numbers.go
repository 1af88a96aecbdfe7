package wire

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"strconv"

	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/number"
)

const outOfRange = "is a number out of range"

// Int reads an integer of 64 bits. Any encoding of a whole number will do, such
// as 1999.0; nothing is rounded or wrapped.
func (d *Decoder) Int() int64 {
	if d.format == CBOR && len(d.data)-d.pos > 8 {
		// A number of up to 32 bits that is not negative.
		switch word := bits.ReverseBytes64(load64(d.base(), d.pos)); {
		case word>>56 < cboritem.Follows8:
			d.pos++
			return int64(word >> 56)
		case word>>56 < cboritem.Follows64:
			size := 1 << (word >> 56 & 3)
			d.pos += 1 + size
			return int64(word << 8 >> ((64 - 8*size) & 63))
		}
	}
	return d.IntBetween(math.MinInt64, math.MaxInt64)
}

// IntBetween is [Decoder.Int] for a narrower range, both ends included.
func (d *Decoder) IntBetween(lowest, highest int64) int64 {
	i, ok := d.commonInt()
	if !ok {
		i, ok = d.wholeNumber().Int64()
	}
	if !ok || i < lowest || i > highest {
		d.Fail(fmt.Sprintf("must be between %d and %d", lowest, highest))
		return 0
	}
	return i
}

// UintUpTo is [Decoder.Int] for the range from zero to highest.
func (d *Decoder) UintUpTo(highest uint64) uint64 {
	i, ok := d.commonInt()
	u := uint64(i)
	if !ok {
		u, ok = d.wholeNumber().Uint64()
	} else if i < 0 {
		ok = false
	}
	if !ok || u > highest {
		d.Fail(fmt.Sprintf("must be between 0 and %d", highest))
		return 0
	}
	return u
}

// commonInt reads an integer in its usual encoding, or else reads nothing.
func (d *Decoder) commonInt() (int64, bool) {
	if d.format == CBOR {
		c := d.peek()
		argument, size := d.peekHead()
		if c >= cboritem.MajorBytes || size == 0 || argument > math.MaxInt64 {
			return 0, false
		}
		d.pos += size
		return int64(argument) ^ -int64(c>>5), true
	}
	text := d.data[d.pos:]
	sign := 0
	if d.peek() == '-' {
		sign = 1
	}
	var value int64
	i := sign
	for ; i < len(text) && text[i]-'0' < 10; i++ {
		value = value*10 + int64(text[i]-'0')
	}
	const safeDigits = 18
	if digits := i - sign; digits == 0 || digits > safeDigits || text[sign] == '0' && i > 1 ||
		i < len(text) && (text[i] == '.' || text[i]|0x20 == 'e') {
		return 0, false
	}
	d.pos += i
	if sign == 1 {
		return -value, true
	}
	return value, true
}

func (d *Decoder) wholeNumber() number.Number {
	n := d.number("an integer")
	if !n.IsWhole() {
		d.Fail("must be an integer, not a fraction")
	} else if d.strict && !n.Plain {
		d.Fail("must be an integer, with no point or exponent")
	}
	return n
}

// Float reads a finite number. An integer that 64 bits cannot hold exactly is an
// error, while a fraction becomes the nearest float.
func (d *Decoder) Float() float64 { return d.float(64) }

// Float32 is [Decoder.Float] for 32 bits.
func (d *Decoder) Float32() float32 { return float32(d.float(32)) }

func (d *Decoder) float(size int) float64 {
	if d.Peek() != KindNumber {
		d.Expected("a number")
		return 0
	}
	if d.atCBORFloat() {
		f := d.cborFloat()
		if narrow := float64(float32(f)); size == 32 && f != 0 && isFinite(f) && (narrow == 0 || !isFinite(narrow)) {
			d.Fail(outOfRange)
		}
		return f
	}
	literal := d.literal()
	if f, ok := number.CommonFloat(literal, size); ok {
		return f
	}
	n := number.Parse(literal)
	f, ok := n.Float(size)
	if !ok {
		d.Fail(outOfRange)
	} else if n.Plain && !n.MatchesFloat(f, size) {
		d.Fail(fmt.Sprintf("is an integer that a %d-bit float cannot hold exactly", size))
	}
	return f
}

// Number reads a number of any size, and returns it exactly, as a JSON literal.
func (d *Decoder) Number() string {
	var literal string
	if d.Peek() == KindNumber && d.atCBORFloat() {
		text, err := number.AppendFloat(nil, d.cborFloat(), 64)
		literal = d.keep(view(text))
		if err != nil {
			d.Fail(mustBeFinite)
		}
	} else if n := d.number("a number"); n.IsBounded() {
		literal = d.keep(n.Literal)
	} else {
		d.Fail(outOfRange)
	}
	return literal
}

// number reads any number. Both formats go through it, so they accept the same numbers.
func (d *Decoder) number(what string) number.Number {
	if d.Peek() != KindNumber {
		d.Expected(what)
		return number.Parse("0")
	}
	return number.Parse(d.literal())
}

// literal reads the number that starts here as a JSON literal of the same value.
func (d *Decoder) literal() string {
	switch {
	case d.format == JSON:
		return d.jsonNumber()
	case d.atCBORFloat():
		f := d.cborFloat()
		if !isFinite(f) {
			d.Fail(mustBeFinite)
			return "0"
		}
		if f == math.Trunc(f) {
			return strconv.FormatFloat(f, 'f', 1, 64) // every digit, not the shortest
		}
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
	if tag, size := d.peekHead(); d.peekMajor() == cboritem.MajorTag && tag == tagDecimal {
		d.pos += size
		return d.cborDecimal()
	}
	return d.cborInteger()
}

// cborInteger reads an integer or a bignum.
func (d *Decoder) cborInteger() string {
	if i, ok := d.commonInt(); ok {
		return strconv.FormatInt(i, 10)
	}
	var value big.Int
	major := d.peekMajor()
	argument := d.head()
	switch {
	case major == cboritem.MajorUint || major == cboritem.MajorNegative:
		value.SetUint64(argument)
	case major == cboritem.MajorTag && (argument == tagBignum || argument == tagNegativeBig) && d.peekMajor() == cboritem.MajorBytes:
		value.SetBytes([]byte(d.cborString()))
	default:
		d.Fail(badTaggedNumber)
	}
	if value.BitLen() > 4*number.MaxDigits {
		d.Fail(outOfRange)
		return "0"
	}
	if major == cboritem.MajorNegative || major == cboritem.MajorTag && argument == tagNegativeBig {
		value.Not(&value)
	}
	return value.String()
}

const badTaggedNumber = "has a CBOR tag for a number on something else"

// cborDecimal reads the content of tag 4: an exponent and a mantissa.
func (d *Decoder) cborDecimal() string {
	var parts []string
	if d.Peek() == KindList {
		d.depth-- // a number is no level of nesting
		for i, n := 0, d.open(KindList); d.more(i, n, ']') && i <= 2; i++ {
			parts = append(parts, d.cborInteger())
		}
		d.depth++
	}
	if len(parts) != 2 {
		d.Fail(badTaggedNumber)
		return "0"
	}
	return parts[1] + "e" + parts[0]
}
