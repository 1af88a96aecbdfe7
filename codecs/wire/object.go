package wire

import "iter"

// Object reads an object and yields the index and name of each field that it
// has, for the loop's body to read the value. A value that it does not read is
// skipped. A key that is unknown or stands twice is a fault, and so is a
// required field that is missing.
func (d *Decoder) Object(fields *Fields) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) { d.object(fields, yield) }
}

// precedesValue marks the bytes after a key that may not yet be its value: white
// space, the heads of CBOR's self-described tag, and an undefined that stands for none.
var precedesValue = [2][256]bool{
	CBOR: {majorTag | follows16: true, majorTag | follows32: true, majorTag | follows64: true, cborUndefined: true},
	JSON: {' ': true, '\n': true, '\r': true, '\t': true},
}

// object reads the members that stand in order and with nothing between them,
// which is most often all. They need no record of what has been seen.
func (d *Decoder) object(fields *Fields, yield func(int, string) bool) {
	n, keys := d.open(KindObject), fields.keys[d.format&1]
	if uint(n) < uint(len(keys)) {
		keys = keys[:n]
	}
	i, wanted := 0, true
	for ; i < len(keys) && wanted; i++ {
		key := &keys[i]
		start := d.pos + len(key.joined)
		if start >= len(d.data) || !d.atWords(key) && !d.at(key.joined) || precedesValue[d.format&1][load8(d.base(), start)] {
			break
		}
		d.pos = start
		if wanted = yield(i, key.name); !d.finish(start) {
			d.atKey(key.name)
			return
		}
	}
	if more := d.more(i, n, '}'); more || i < fields.enough {
		d.laterMembers(fields, yield, objectPlace{i, n, more, wanted})
	}
}

// atWords may miss a key that stands here: one that is long, or near the end.
func (d *Decoder) atWords(key *spelling) bool {
	return len(d.data)-d.pos >= 16 &&
		load64(d.base(), d.pos)&key.mask[0] == key.words[0] && load64(d.base(), d.pos+8)&key.mask[1] == key.words[1]
}

// objectPlace is how far object has come: past the first i fields, of n members.
type objectPlace struct {
	i, n         int
	more, wanted bool
}

// What an object has said of each field.
const (
	unseen = iota
	seenAbsent
	seenValue
)

// laterMembers reads the rest of an object, in any order and spelling.
func (d *Decoder) laterMembers(fields *Fields, yield func(int, string) bool, from objectPlace) {
	var few [64]uint8
	states := few[:]
	if len(fields.names) > len(few) {
		states = make([]uint8, len(fields.names))
	}
	for field := range from.i {
		states[field] = seenValue
	}
	var unknown *keySet
	keys, next, wanted := fields.keys[d.format], from.i, from.wanted
	for i, more := from.i, from.more; more; i, more = i+1, d.more(i+1, from.n, '}') {
		field := next
		if field < len(keys) && d.at(keys[field].text) {
			d.pos += len(keys[field].text)
			d.skipSpace()
		} else {
			key := d.key()
			if d.Failed() {
				return
			}
			var known bool
			if field, known = fields.index[key]; !known {
				unknown = d.unknownField(fields, key, unknown)
				continue
			}
		}
		name := fields.names[field]
		if states[field] != unseen {
			d.FailAt(name, standsTwice)
			return
		}
		next = field + 1
		start := d.begin()
		if d.absent() {
			states[field] = seenAbsent
			continue
		}
		states[field] = seenValue
		wanted = wanted && yield(field, name)
		if !d.finish(start) {
			d.atKey(name)
		}
	}
	for _, field := range fields.required {
		if states[field] != seenValue {
			d.FailAt(fields.names[field], "is required")
		}
	}
}

// unknownField refuses or skips a member. It returns seen with the key added.
func (d *Decoder) unknownField(fields *Fields, key string, seen *keySet) *keySet {
	if seen == nil {
		seen = new(keySet)
	}
	d.begin()
	switch {
	case !seen.add(key):
		d.Fail(standsTwice)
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
