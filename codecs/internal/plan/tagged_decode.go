package plan

import (
	"fmt"
	"math"
	"strconv"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/shape"
	"github.com/cratewire/cratewire/internal/textset"
)

// taggedDecoder reads a tagged struct, by the rules of fxamacker/cbor. The library itself
// would check the input again at each level of nesting, in memory that cannot be counted.
type taggedDecoder struct {
	toArray bool
	fields  []taggedField
	// These hold indexes into fields.
	byText map[string]int
	byInt  map[int64]int
}

type taggedField struct {
	fieldDecoder
	name string
	// frame is an object with name as its only key, and frameFields is for reading it.
	frame       []byte
	frameFields *wire.Fields
}

func (b decoderBuilder) taggedStruct(t *shape.Shape) (DecodeFunc, error) {
	decoder := &taggedDecoder{toArray: t.CBORLayout.ToArray, byText: map[string]int{}, byInt: map[int64]int{}}
	for i, m := range taggedMembers(t) {
		build := b.build
		if isIntMap(m.Shape) {
			build = b.intMap
		}
		decode, err := build(m.Shape)
		if err != nil {
			return nil, inField(m, t, err)
		}
		field, err := b.fieldDecoder(m, decode)
		if err != nil {
			return nil, inField(m, t, err)
		}
		decoder.fields = append(decoder.fields, taggedField{
			fieldDecoder: field,
			name:         m.Name,
			frame:        objectWithKey(m.Name),
			frameFields:  wire.NewFields(m.Name),
		})
		if key := t.CBORLayout.Fields[i].Name; m.IntKey {
			number, _ := strconv.ParseInt(key, 10, 64) // Package shape has checked it.
			decoder.byInt[number] = i
		} else {
			decoder.byText[key] = i
		}
	}
	return decoder.decode, nil
}

func objectWithKey(key string) []byte {
	object := wire.AppendCBORMap(make([]byte, 0, 4+len(key)), 1)
	return wire.AppendCBORNull(wire.AppendCBORText(object, key))
}

func (t *taggedDecoder) decode(d *wire.Decoder, p unsafe.Pointer) {
	raw := t.readRaw(d)
	if d.Failed() {
		return
	}
	var few [16][]byte
	items := few[:] // by field, and nil for one that is absent
	if len(t.fields) > len(few) {
		items = make([][]byte, len(t.fields))
	}
	if t.toArray {
		t.splitArray(d, raw, items)
	} else {
		t.splitMap(d, raw, items)
	}
	for i := 0; i < len(t.fields) && !d.Failed(); i++ {
		t.fields[i].read(d, items[i], p)
	}
}

// readRaw returns the struct's encoding, which has then passed the checks of syntax,
// declared lengths, depth, UTF-8 and duplicate keys.
func (t *taggedDecoder) readRaw(d *wire.Decoder) []byte {
	switch kind := d.Peek(); {
	case t.toArray && kind != wire.KindList:
		d.Expected("a list")
	case !t.toArray && kind != wire.KindObject:
		d.Expected("an object")
	}
	return d.Raw()
}

func (t *taggedDecoder) splitArray(d *wire.Decoder, raw []byte, items [][]byte) {
	count := 0
	for item := range cboritem.Items(raw) {
		if count < len(t.fields) {
			items[count] = item
		}
		count++
	}
	if count != len(t.fields) {
		d.Fail(fmt.Sprintf("must have %d items, not %d", len(t.fields), count))
	}
}

func (t *taggedDecoder) splitMap(d *wire.Decoder, raw []byte, items [][]byte) {
	var unknown unknownKeys
	for encodedKey, item := range cboritem.Members(raw) {
		switch i, isKnown := t.find(d, encodedKey, &unknown); {
		case d.Failed():
			return
		case !isKnown:
		case items[i] != nil:
			d.FailAt(t.fields[i].name, "is given twice") // in two encodings
		default:
			items[i] = item
		}
	}
	d.Reserve(-unknown.integers.Size())
}

// find returns the index of the field that has a key. It passes any other key to unknown.
func (t *taggedDecoder) find(d *wire.Decoder, encodedKey []byte, unknown *unknownKeys) (index int, isKnown bool) {
	argument, headSize := cboritem.ReadHead(encodedKey)
	switch major := cboritem.Major(encodedKey[0]); {
	case major == cboritem.MajorText:
		text := encodedKey[headSize:]
		if headSize == 0 { // It is in chunks.
			text = []byte(wire.Reread(d, encodedKey, (*wire.Decoder).Text))
		}
		index, isKnown = t.byText[string(text)]
		if !isKnown {
			unknown.check(d, string(text))
		}
	case major <= cboritem.MajorNegative && argument <= math.MaxInt64:
		key := int64(argument)
		if major == cboritem.MajorNegative {
			key = ^key
		}
		index, isKnown = t.byInt[key]
		if !isKnown {
			unknown.addInteger(d, key)
		}
	default:
		d.Fail("must have text or 64-bit integers for its keys")
	}
	return index, isKnown
}

// unknownKeys deals with the keys of one map that name no field.
type unknownKeys struct {
	areAllowed bool
	// integers finds one that is given in two encodings. Package wire has compared the texts.
	integers textset.Set
}

var noFields = wire.NewFields()

// check fails d, unless its options allow unknown keys.
func (u *unknownKeys) check(d *wire.Decoder, name string) {
	if u.areAllowed {
		return
	}
	rereadInto(d, objectWithKey(name), func(d *wire.Decoder, _ unsafe.Pointer) {
		for range d.Object(noFields) {
			d.Skip()
		}
	}, nil)
	u.areAllowed = !d.Failed()
}

func (u *unknownKeys) addInteger(d *wire.Decoder, key int64) {
	name := strconv.FormatInt(key, 10)
	u.check(d, name)
	before := u.integers.Size()
	if !u.integers.Add(name) {
		d.FailAt(name, "is given twice")
	}
	d.Reserve(u.integers.Size() - before)
}

// read decodes item, which is nil if absent, into the field of the struct at p, as if it were the value in the
// field's frame. So it has the depth of a member, and its errors have the field in their path.
func (f *taggedField) read(d *wire.Decoder, item []byte, p unsafe.Pointer) {
	if item != nil {
		item = withoutSelfDescribed(item)
	}
	if item == nil || item[0] == cboritem.Undefined {
		if f.ifAbsent != nil {
			f.ifAbsent(d, p)
		}
		return
	}
	if !tagFitsContent(item) {
		d.Fail("has a CBOR tag on the wrong kind of value")
		return
	}
	rereadInto(d, f.frame, func(d *wire.Decoder, field unsafe.Pointer) {
		for range d.Object(f.frameFields) {
			rereadInto(d, item, f.decode, field)
		}
	}, f.make(d, p))
}

// withoutSelfDescribed drops the tags that only say that item is CBOR.
func withoutSelfDescribed(item []byte) []byte {
	const selfDescribed = 55799
	for cboritem.Major(item[0]) == cboritem.MajorTag {
		tag, size := cboritem.ReadHead(item)
		if tag != selfDescribed {
			break
		}
		item = item[size:]
	}
	return item
}

// tagFitsContent checks the tags of times and bignums, as RFC 8949 defines them.
func tagFitsContent(item []byte) bool {
	if cboritem.Major(item[0]) != cboritem.MajorTag {
		return true
	}
	const timeText, timeSeconds, bignum, negativeBignum = 0, 1, 2, 3
	tag, size := cboritem.ReadHead(item)
	first := item[size]
	switch major := cboritem.Major(first); tag {
	case timeText:
		return major == cboritem.MajorText
	case timeSeconds:
		return major <= cboritem.MajorNegative || cboritem.Float16 <= first && first <= cboritem.Float64
	case bignum, negativeBignum:
		return major == cboritem.MajorBytes
	}
	return true
}
