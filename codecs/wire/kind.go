package wire

import (
	"fmt"

	"github.com/cratewire/cratewire/internal/cboritem"
)

// Kind is the kind of a value, in terms that both formats share.
type Kind uint8

// The kinds.
const (
	// KindInvalid is broken syntax, or anything after an error.
	KindInvalid Kind = iota
	// KindNull is null, or CBOR's undefined where it cannot mean absent.
	KindNull
	KindBool
	KindNumber
	KindText
	KindList
	KindObject
	// KindBytes is a CBOR byte string.
	KindBytes
	// KindTime is CBOR tag 0 or 1.
	KindTime
	// KindOther is a CBOR tag or simple value that has no meaning here.
	KindOther
)

// Peek returns the kind of the next value without reading it.
func (d *Decoder) Peek() Kind {
	if d.format == CBOR {
		return d.peekCBOR()
	}
	switch c := d.peek(); {
	case c == '"':
		return KindText
	case c == '{':
		return KindObject
	case c == '[':
		return KindList
	case c == '-' || c-'0' < 10:
		return KindNumber
	case d.at("true") || d.at("false"):
		return KindBool
	case d.at("null"):
		return KindNull
	}
	return KindInvalid
}

func (d *Decoder) peekCBOR() Kind {
	d.skipSelfDescribed()
	c := d.peek()
	switch cboritem.Major(c) {
	case cboritem.MajorUint, cboritem.MajorNegative:
		return KindNumber
	case cboritem.MajorBytes:
		return KindBytes
	case cboritem.MajorText:
		return KindText
	case cboritem.MajorArray:
		return KindList
	case cboritem.MajorMap:
		return KindObject
	case cboritem.MajorTag:
		return d.tagKind()
	}
	switch {
	case c == cboritem.False, c == cboritem.True:
		return KindBool
	case c == cboritem.Null, c == cboritem.Undefined && !d.strict:
		return KindNull
	case c > cboritem.Float64:
		return KindInvalid
	case c >= cboritem.Float16:
		return KindNumber
	}
	return KindOther
}

func (d *Decoder) tagKind() Kind {
	tag, size := d.peekHead()
	switch {
	case size == 0:
		return KindInvalid
	case tag == tagBignum, tag == tagNegativeBig, tag == tagDecimal:
		return KindNumber
	case d.strict:
		return KindOther
	case tag == tagTimeText, tag == tagTimeSeconds:
		return KindTime
	case tag == tagUint8Array, tag == tagUUID:
		return KindBytes
	}
	return KindOther
}

// describe names the next value, which is of the given kind, for a message.
func (d *Decoder) describe(kind Kind) string {
	if kind != KindOther {
		return [...]string{
			KindNull:   "null",
			KindBool:   "a boolean",
			KindNumber: "a number",
			KindText:   "text",
			KindList:   "a list",
			KindObject: "an object",
			KindBytes:  "bytes",
			KindTime:   "a time",
		}[kind]
	}
	argument, _ := d.peekHead()
	switch c := d.peek(); {
	case c == cboritem.Undefined:
		return "undefined"
	case cboritem.Major(c) == cboritem.MajorTag:
		return fmt.Sprintf("CBOR tag %d", argument)
	}
	return fmt.Sprintf("CBOR simple value %d", argument)
}

// Null reads a null if one is next, and reports whether it did.
func (d *Decoder) Null() bool {
	if c := d.peek(); c != 'n' && c < cboritem.MajorTag || d.Peek() != KindNull {
		return false
	}
	if d.format == JSON {
		d.pos += len("null")
	} else {
		d.pos++
	}
	return true
}

// Skip passes over the next value. It still refuses broken syntax, text that is
// not UTF-8, a duplicate key, and a number or nesting past its limit.
func (d *Decoder) Skip() {
	if d.format == CBOR {
		d.skipCBOR()
		return
	}
	switch d.Peek() {
	case KindObject:
		d.members(func(string) bool { return true })
	case KindList:
		d.items(func(int) bool { return true })
	case KindText:
		d.jsonText()
	case KindNumber:
		d.skipJSONNumber()
	case KindBool:
		d.Bool()
	case KindNull:
		d.Null()
	default:
		d.failNoValue()
	}
}
