package wire

import (
	"encoding"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/cratewire/cratewire/codecs/internal/rfc3339"
	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/heapsize"
	"github.com/cratewire/cratewire/internal/number"
)

// Bool reads true or false.
func (d *Decoder) Bool() bool {
	if c := d.peek(); d.format == CBOR && c|1 == cboritem.True {
		d.pos++
		return c == cboritem.True
	}
	if d.Peek() != KindBool {
		d.Expected("true or false")
		return false
	}
	switch c := d.peek(); c {
	case 't':
		d.pos += len("true")
		return true
	case 'f':
		d.pos += len("false")
		return false
	default:
		d.pos++
		return c == cboritem.True
	}
}

// Enum reads text that is one of variants.
func Enum[E ~string](d *Decoder, variants []E) E {
	if d.Peek() != KindText {
		d.Expected(oneOf(variants))
		return ""
	}
	text := d.text("text")
	for _, variant := range variants {
		if string(variant) == text {
			return variant
		}
	}
	d.Fail("must be " + oneOf(variants))
	return ""
}

// Bytes reads a list of numbers, or a CBOR byte string, which may have tag 64.
func (d *Decoder) Bytes() []byte {
	switch kind := d.Peek(); {
	case kind == KindBytes:
		data := d.bytesView()
		d.Reserve(heapsize.Block(int64(len(data))))
		return []byte(data)
	case kind == KindList && (d.format == JSON || !d.strict):
		return List(d, func(d *Decoder) byte { return byte(d.UintUpTo(math.MaxUint8)) })
	case d.format == JSON:
		d.Expected("a list of bytes")
	default:
		d.Expected("bytes")
	}
	return nil
}

// bytesView reads a value of KindBytes. It is valid until the next read.
func (d *Decoder) bytesView() string {
	if d.peekMajor() == cboritem.MajorTag {
		d.head()
	}
	d.skipSelfDescribed()
	if d.peekMajor() != cboritem.MajorBytes {
		d.Fail("has a CBOR tag for bytes on something else")
		return ""
	}
	return d.cborString()
}

// Base64 is [Decoder.Bytes] for bytes that JSON holds in standard base64.
func (d *Decoder) Base64() []byte {
	if d.format == CBOR || d.Peek() == KindList && !d.strict {
		return d.Bytes()
	}
	const what = "text in base64"
	text := d.text(what)
	d.Reserve(heapsize.Block(int64(base64.StdEncoding.DecodedLen(len(text)))))
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil || d.strict && strings.ContainsAny(text, "\r\n") {
		d.Fail("must be " + what + ", with the standard alphabet and padding")
	}
	return data
}

const (
	aTime          = `an RFC 3339 time such as "2006-01-02T15:04:05Z"`
	yearOutOfRange = "must be in the years 0000 to 9999"
)

// Time reads RFC 3339 text and keeps its offset. In CBOR, tags 0 and 1 do too.
func (d *Decoder) Time() time.Time {
	if d.peek() >= cboritem.MajorTag && d.Peek() == KindTime && d.head() == tagTimeSeconds {
		return d.unixTime()
	}
	text := d.text(aTime)
	t, ok := rfc3339.Parse(text)
	if !ok || d.strict && strings.Contains(text, " ") {
		d.Fail("must be " + aTime)
	}
	d.Reserve(heapsize.Zone(text))
	return t
}

// DateTime reads a schema's DateTime: a [Decoder.Time], in UTC.
func (d *Decoder) DateTime() time.Time {
	if text, size := d.peekShortText(); size > 0 && !d.strict {
		// What parses is ASCII with no escape, and in UTC needs no check of its year.
		if t, ok := rfc3339.Parse(text); ok && text[len(text)-1] == 'Z' {
			d.pos += size
			return t
		}
	}
	t := d.Time().UTC()
	if t.Unix() < rfc3339.MinUnix || t.Unix() > rfc3339.MaxUnix {
		d.Fail(yearOutOfRange)
	}
	return t
}

func (d *Decoder) unixTime() time.Time {
	seconds := d.Float()
	if !(rfc3339.MinUnix <= seconds && seconds < rfc3339.MaxUnix+1) {
		d.Fail(yearOutOfRange)
		return time.Time{}
	}
	const roundsToZero = 1e-10
	if math.Abs(seconds) < roundsToZero { // Its digits could run to hundreds.
		seconds = 0
	}
	// The shortest digits are what the sender meant: .123, not .1229999065.
	_, digits, _ := strings.Cut(strconv.FormatFloat(seconds, 'f', -1, 64), ".")
	fraction, _ := strconv.ParseFloat("0."+digits, 64) // digits are only digits
	return time.Unix(int64(seconds), int64(math.Round(math.Copysign(fraction, seconds)*1e9))).UTC()
}

// UUID reads hyphenated text, or in CBOR a string of 16 bytes.
func UUID[U ~[16]byte](d *Decoder) U {
	const aUUID = `a UUID such as "123e4567-e89b-12d3-a456-426614174000"`
	var id [16]byte
	if d.Peek() == KindBytes {
		data := d.bytesView()
		copy(id[:], data)
		if len(data) != len(id) {
			d.Fail(fmt.Sprintf("must be a UUID of 16 bytes, not %d", len(data)))
		}
	} else if !parseUUID(&id, d.text(aUUID)) {
		d.Fail("must be " + aUUID)
	}
	return U(id)
}

func parseUUID(id *[16]byte, text string) bool {
	if len(text) != 2*len(id)+len(uuidGroups)-1 {
		return false
	}
	start := 0
	for hyphens, end := range uuidGroups {
		_, err := hex.Decode(id[start:end], []byte(text[2*start+hyphens:2*end+hyphens]))
		if err != nil || end < len(id) && text[2*end+hyphens] != '-' {
			return false
		}
		start = end
	}
	return true
}

// Decimal reads text such as "12.50" into a decimal.Decimal, and keeps its scale.
// A number is an error, because its sender may have rounded it.
func Decimal[D any, P interface {
	*D
	encoding.TextUnmarshaler
}](d *Decoder) D {
	const aDecimal = `a decimal number as text, such as "12.50"`
	var value D
	switch text := d.text(aDecimal); {
	case !number.Valid(text):
		d.Fail("must be " + aDecimal)
	case number.Width(text) > number.MaxDigits:
		d.Fail(fmt.Sprintf("must have at most %d digits", number.MaxDigits))
	default:
		const bigInt = 40 // and its first word
		d.Reserve(bigInt + int64(len(text)))
		d.FailWith(P(&value).UnmarshalText([]byte(text)))
	}
	return value
}

// Vector reads a list of exactly size 32-bit floats.
func (d *Decoder) Vector(size int) []float32 {
	vector := NotNull(d, func(d *Decoder) []float32 { return List(d, (*Decoder).Float32) })
	if len(vector) != size {
		d.Fail(fmt.Sprintf("must have %d items, not %d", size, len(vector)))
	}
	return vector
}
