package wire

import (
	"iter"
	"unsafe"

	"github.com/cratewire/cratewire/internal/cboritem"
)

// Object reads an object and yields the index and name of each field that it
// has, for the loop's body to read the value. A value that it does not read is
// skipped. A key that is unknown or repeated is an error, and so is a
// required field that is missing.
func (d *Decoder) Object(fields *Fields) iter.Seq2[int, string] {
	// This is small, so that the compiler makes one plain loop of it and its caller's.
	return func(yield func(int, string) bool) {
		var o object
		for o.open(d, fields); o.next(d); {
			if !yield(o.field, o.name) {
				o.skipRest(d)
				return
			}
		}
	}
}

// object is a place among an object's members.
type object struct {
	fields *Fields
	// inOrder holds the keys that are expected. It is dropped at the first member
	// that is not the next of them, or has anything but a separator before its value.
	inOrder []encodedKey
	// length is the declared one, and count how many members have been reached.
	length, count int

	// These are of the member that is being read. Start is 0 if there is none.
	field, start int
	name         string

	// The fields below ordered came in order, and need no entry in the states.
	ordered    int
	fewStates  [64]fieldState
	manyStates []fieldState
	unknown    *keySet
}

// fieldState is what an object has said of a field.
type fieldState uint8

const (
	unseen fieldState = iota
	seenAbsent
	seenValue
)

// precedesValue marks the bytes after a key that may not yet be its value: white
// space, the heads of CBOR's self-described tag, and an undefined that means absent.
var precedesValue = [2][256]bool{
	CBOR: {cboritem.MajorTag | cboritem.Follows16: true, cboritem.MajorTag | cboritem.Follows32: true, cboritem.MajorTag | cboritem.Follows64: true, cboritem.Undefined: true},
	JSON: {' ': true, '\n': true, '\r': true, '\t': true},
}

func (o *object) open(d *Decoder, fields *Fields) {
	o.fields = fields
	o.length = d.open(KindObject)
	o.inOrder = fields.keys[d.format]
	if o.length != untilBreak && o.length < len(o.inOrder) {
		o.inOrder = o.inOrder[:o.length]
	}
}

// next moves to the value of the next known field, and reports whether there is one.
func (o *object) next(d *Decoder) bool {
	// The widest key that fits two words has its value in the byte after them. No
	// bytes are left after an error.
	i := o.count
	pos := d.pos
	if uint(i) < uint(len(o.inOrder)) && pos != o.start && pos+16 < len(d.data) {
		key := &o.inOrder[i]
		at := unsafe.Add(d.base(), pos)
		if load64(at, 0)&key.mask[0] == key.words[0] && load64(at, 8)&key.mask[1] == key.words[1] &&
			!precedesValue[d.format&1][load8(at, len(key.joined))] {
			o.enterInOrder(d, key)
			return true
		}
	}
	return o.nextSlow(d)
}

func (o *object) enterInOrder(d *Decoder, key *encodedKey) {
	d.pos += len(key.joined)
	o.field = o.count
	o.name = key.name
	o.start = d.pos
	o.count++
}

// nextSlow is next for keys in any order and encoding.
func (o *object) nextSlow(d *Decoder) bool {
	if o.start > 0 && !d.finish(o.start) {
		d.atKey(o.name)
		return false
	}
	if o.inOrder != nil {
		if o.count < len(o.inOrder) {
			key := &o.inOrder[o.count]
			if start := d.pos + len(key.joined); start < len(d.data) && d.at(key.joined) && !precedesValue[d.format][d.data[start]] {
				o.enterInOrder(d, key)
				return true
			}
		}
		o.inOrder = nil
		o.ordered = o.count
		o.field = o.count - 1
	}
	for d.more(o.count, o.length, '}') {
		o.count++
		if o.enter(d) {
			return true
		}
	}
	if o.unknown != nil {
		d.recycleKeySet(o.unknown)
		o.unknown = nil
	}
	if o.ordered < o.fields.enough {
		o.checkRequired(d)
	}
	return false
}

// enter reads a key, and reports whether a value follows that is for the caller.
func (o *object) enter(d *Decoder) bool {
	if !o.readKey(d) {
		return false
	}
	o.name = o.fields.names[o.field]
	o.start = d.begin()
	switch state := o.stateOf(o.field); {
	case o.field < o.ordered || *state != unseen:
		d.FailAt(o.name, givenTwice)
	case d.absent():
		*state = seenAbsent
	default:
		*state = seenValue
		return true
	}
	return false
}

// readKey sets o.field, and reports whether the key is known. If not, it deals with the value too.
func (o *object) readKey(d *Decoder) bool {
	keys := o.fields.keys[d.format]
	if next := o.field + 1; next < len(keys) && d.at(keys[next].text) {
		o.field = next
		d.pos += len(keys[next].text)
		d.skipSpace()
		return true
	}
	key := d.key()
	if d.Failed() {
		return false
	}
	field, known := o.fields.index[key]
	if !known {
		o.unknown = d.unknownField(o.fields, key, o.unknown)
		return false
	}
	o.field = field
	return true
}

func (o *object) stateOf(field int) *fieldState {
	if field < len(o.fewStates) {
		return &o.fewStates[field]
	}
	if o.manyStates == nil {
		o.manyStates = make([]fieldState, len(o.fields.names))
	}
	return &o.manyStates[field]
}

func (o *object) checkRequired(d *Decoder) {
	for _, field := range o.fields.required {
		if field >= o.ordered && *o.stateOf(field) != seenValue {
			d.FailAt(o.fields.names[field], "is required")
		}
	}
}

// skipRest checks the members that the caller does not want.
func (o *object) skipRest(d *Decoder) {
	for o.next(d) {
	}
}

// unknownField refuses or skips a member. It returns seen with the key added.
func (d *Decoder) unknownField(fields *Fields, key string, seen *keySet) *keySet {
	if seen == nil {
		seen = d.newKeySet()
	}
	d.begin()
	switch {
	case !seen.add(d, key):
		d.Fail(givenTwice)
	case d.absent():
	case d.options.AllowUnknownFields:
		d.Skip()
	default:
		d.Fail("is not a known field" + fields.suggest(key))
	}
	if d.Failed() {
		d.atKey(key)
	}
	return seen
}
