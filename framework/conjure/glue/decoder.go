package glue

import (
	"math"
	"time"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/internal/heapsize"
	"github.com/cratewire/cratewire/internal/number"
)

// Decoder reads one value of either format. As in package wire, its methods return
// no errors: the first error is kept, and later reads give zero values.
//
// CBOR may encode bytes and doubles as JSON does. A value has that encoding once it
// has gone through JSON as an unknown variant.
type Decoder struct {
	wire *wire.Decoder
	// isTolerant passes over unknown fields.
	isTolerant bool
	// While atKey is set, the value to read is key, in the PLAIN format.
	atKey bool
	key   string

	memory     *generatedMemory
	setDigests *setDigests // A pointer keeps Decoder comparable.
}

// check refuses the value being read, unless err is nil.
func (d *Decoder) check(err error) {
	switch {
	case err == nil:
	case d.atKey:
		d.wire.Fail("is a key that " + err.Error())
	default:
		d.wire.Fail(err.Error())
	}
}

// parsed reads text, and then the value in it.
func parsed[T any](d *Decoder, parse func(string) (T, error)) T {
	value, err := parse(d.Text())
	d.check(err)
	return value
}

// Text reads a string.
func (d *Decoder) Text() string {
	if d.atKey {
		return d.key
	}
	return d.wire.Text()
}

// Boolean reads a boolean.
func (d *Decoder) Boolean() bool {
	if d.atKey {
		return parsed(d, parseBoolean)
	}
	return d.wire.Bool()
}

// Integer reads an integer.
func (d *Decoder) Integer() int32 { return int32(d.between(math.MinInt32, math.MaxInt32)) }

// SafeLong reads a safelong.
func (d *Decoder) SafeLong() int64 { return d.between(-maxSafeLong, maxSafeLong) }

func (d *Decoder) between(lowest, highest int64) int64 {
	if !d.atKey {
		return d.wire.IntBetween(lowest, highest)
	}
	i, err := parseInteger(d.key, lowest, highest)
	d.check(err)
	return i
}

// Double reads the double that is nearest to a number.
func (d *Decoder) Double() float64 {
	switch {
	case d.atKey && number.Valid(d.key):
		return d.nearestDouble(d.key)
	case d.atKey:
		return parsed(d, parseDouble)
	case d.wire.Peek() == wire.KindText:
		f, ok := nonFinite[d.wire.Text()]
		d.check(errUnless(ok, errDouble))
		return f
	case d.wire.Format() == wire.CBOR:
		return d.wire.Float()
	}
	literal := d.wire.Number()
	if d.wire.Failed() {
		return 0
	}
	return d.nearestDouble(literal)
}

func (d *Decoder) nearestDouble(literal string) float64 {
	f, fits := number.ParseFloat(literal, 64)
	d.check(errUnless(fits, errDouble))
	return f
}

// Binary reads bytes.
func (d *Decoder) Binary() []byte {
	if d.atKey || d.wire.Peek() == wire.KindText {
		data := parsed(d, parseBinary)
		d.wire.Reserve(heapsize.Block(int64(cap(data))))
		return data
	}
	return d.wire.Base64()
}

// BinaryKey reads bytes that are the key of a map.
func (d *Decoder) BinaryKey() conjure.BinaryKey { return conjure.BinaryKey(d.Binary()) }

// DateTime reads a time, and keeps its offset.
func (d *Decoder) DateTime() time.Time {
	text := d.Text()
	d.wire.Reserve(heapsize.Zone(text))
	t, err := parseDateTime(text)
	d.check(err)
	return t
}

// UUID reads a UUID, which CBOR may also give as 16 bytes.
func (d *Decoder) UUID() uuid.UUID {
	if d.atKey {
		return parsed(d, parseUUID)
	}
	return wire.UUID[uuid.UUID](d.wire)
}

// RID reads a resource identifier.
func (d *Decoder) RID() conjure.RID {
	rid := conjure.RID(d.Text())
	d.check(rid.Validate())
	return rid
}

// BearerToken reads a token.
func (d *Decoder) BearerToken() conjure.BearerToken {
	token := conjure.BearerToken(d.Text())
	d.check(token.Validate())
	return token
}

// Enum reads the value of an enum, which may be unknown but must be well formed.
func (d *Decoder) Enum() string {
	value := d.Text()
	d.check(checkEnum(value))
	return value
}

// Any reads any value but null.
func (d *Decoder) Any() any { return wire.NotNull(d.wire, (*wire.Decoder).Any) }

// OptionalAny reads any value.
func (d *Decoder) OptionalAny() any { return d.wire.Any() }
