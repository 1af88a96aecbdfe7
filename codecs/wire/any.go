package wire

import (
	"encoding/json"

	"github.com/cratewire/cratewire/codecs/internal/number"
	"github.com/cratewire/cratewire/codecs/internal/rfc3339"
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
		return d.Text()
	case KindBytes:
		return d.Bytes()
	case KindTime:
		text, _ := rfc3339.Append(nil, d.Time()) // what was read can be written
		return string(text)
	case KindList:
		return List(d, (*Decoder).Any)
	case KindObject:
		object := map[string]any{}
		for key := range d.Members() {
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
		return i
	}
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
	return json.Number(d.keep(n.Literal))
}
