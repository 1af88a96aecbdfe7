package wire

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unsafe"
)

// Fields is the set of keys that an object may have. It is built once, and is
// then safe for concurrent use.
type Fields struct {
	names    []string
	keys     [2][]spelling // each name as each format most likely spells it
	index    map[string]int
	required []int
}

// NewFields returns the fields of a type. Input that has them in this order is
// read fastest. Keys that are to be ignored are listed too, and then not read.
func NewFields(names ...string) *Fields {
	f := &Fields{names: names, index: make(map[string]int, len(names))}
	for i, name := range names {
		f.index[name] = i
		f.keys[CBOR] = append(f.keys[CBOR], spell(AppendCBORText(nil, name)))
		f.keys[JSON] = append(f.keys[JSON], spell(append(AppendJSONText(nil, name), ':')))
	}
	return f
}

// spelling is a key as it is sent. One of up to 16 bytes is also held as two
// words, which compare faster than text.
type spelling struct {
	text        string
	words, mask [2]uint64
}

func spell(key []byte) spelling {
	s := spelling{text: string(key)}
	if len(key) > 16 {
		s.words[0] = 1 // No input matches it under an empty mask.
		return s
	}
	for i, c := range key {
		s.words[i/8] |= uint64(c) << (i % 8 * 8)
		s.mask[i/8] |= 0xff << (i % 8 * 8)
	}
	return s
}

// atShort may miss a key that stands here: one that is long, or near the end.
func (d *Decoder) atShort(key *spelling) bool {
	p := unsafe.Pointer(unsafe.StringData(d.data))
	return len(d.data)-d.pos >= 16 && load64(p, d.pos)&key.mask[0] == key.words[0] && load64(p, d.pos+8)&key.mask[1] == key.words[1]
}

// Require makes it a fault to leave any of these fields out, and returns f.
func (f *Fields) Require(names ...string) *Fields {
	for _, name := range names {
		i, ok := f.index[name]
		if !ok {
			panic(fmt.Sprintf("wire: %q is required, but is not a field", name))
		}
		f.required = append(f.required, i)
	}
	return f
}

// Object reads an object and yields the index and name of each field that it
// has, for the loop's body to read the value. A value that it does not read is
// skipped. A key that is unknown or stands twice is a fault, and so is a
// required field that is missing.
func (d *Decoder) Object(fields *Fields) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) { d.object(fields, yield) }
}

// What an object has said of each field.
const (
	unseen = iota
	seenAbsent
	seenValue
)

func (d *Decoder) object(fields *Fields, yield func(int, string) bool) {
	var few [64]uint8
	states := few[:]
	if len(fields.names) > len(few) {
		states = make([]uint8, len(fields.names))
	}
	var unknown *keySet
	keys, next, wanted := fields.keys[d.format], 0, true
	for i, n := 0, d.open(KindObject); d.more(i, n, '}'); i++ {
		field := next
		if field < len(keys) && (d.atShort(&keys[field]) || d.at(keys[field].text)) {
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
		if d.peek()&majorMask == majorTag { // This is begin, which is too large to be inlined.
			d.skipSelfDescribed()
		}
		start := d.pos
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

// suggest names the field that differs from key only in case and separators.
func (f *Fields) suggest(key string) string {
	separators := strings.NewReplacer("_", "", "-", "", " ", "")
	key = separators.Replace(key)
	i := slices.IndexFunc(f.names, func(name string) bool { return strings.EqualFold(separators.Replace(name), key) })
	if i < 0 {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", f.names[i])
}
