package wire

import (
	"encoding/json"
	"math"

	"github.com/cratewire/cratewire/codecs/internal/rfc3339"
	"github.com/cratewire/cratewire/internal/number"
)

// These are the bytes that Go allocates to put a value into an interface.
const (
	boxedNumber = 8
	boxedText   = 16
	boxedSlice  = 24
)

// Any reads a free-form value, which can be sent on in either format: nil, bool,
// string, []byte, []any, map[string]any, or a number. That is an int64 or a uint64
// for an integer, a float64 otherwise, and a json.Number where those would lose
// digits. A CBOR time becomes RFC 3339 text.
func (d *Decoder) Any() any {
	switch d.Peek() {
	case KindNull:
		d.Null()
	case KindBool:
		return d.Bool()
	case KindNumber:
		return d.anyNumber()
	case KindText:
		d.Reserve(boxedText)
		return d.Text()
	case KindBytes:
		d.Reserve(boxedSlice)
		return d.Bytes()
	case KindTime:
		text, _ := rfc3339.Append(nil, d.Time()) // what was read can be written
		d.Reserve(boxedText)
		return d.keep(view(text))
	case KindList:
		d.Reserve(boxedSlice)
		return List(d, (*Decoder).Any)
	case KindObject:
		presized := d.reserveMap(textMap)
		object := make(map[string]any, presized)
		for key := range d.Members() {
			if len(object) >= presized {
				d.Reserve(textMap.Entry(len(object)))
			}
			object[key] = d.Any()
		}
		return object
	default:
		d.Expected("a value that JSON can hold")
	}
	return nil
}

func (d *Decoder) anyNumber() any {
	if i, ok := d.commonInt(); ok {
		if i < 0 || i > math.MaxUint8 { // Go allocates nothing for the others.
			d.Reserve(boxedNumber)
		}
		return i
	}
	d.Reserve(boxedNumber)
	if d.atCBORFloat() {
		return d.cborFloat()
	}
	n := number.Parse(d.literal())
	if value := n.Machine(); value != nil {
		return value
	}
	if !n.IsBounded() {
		d.Fail(outOfRange)
	}
	d.Reserve(boxedText - boxedNumber)
	return json.Number(d.keep(n.Literal))
}
