package plan

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/shape"
)

// A tagged struct is one with fxamacker/cbor's tags. In CBOR it passes through that
// library, as the type that mirrorOf makes.

// taggedMembers returns the fields of t in CBOR. Each has the name that errors use,
// which is the one in JSON and OpenAPI if it has one there.
func taggedMembers(t *shape.Shape) []member {
	var members []member
	for _, field := range t.CBORLayout.Fields {
		inJSON := slices.IndexFunc(t.Fields, func(other shape.Field) bool { return slices.Equal(other.Path, field.Path) })
		if inJSON >= 0 {
			field.Name = t.Fields[inJSON].Name
		}
		if t.CBORLayout.ToArray { // An array has a place for every field.
			field.OmitEmpty = false
			field.OmitZero = false
		}
		members = append(members, member{Field: field, place: placeOf(field.Path)})
	}
	return members
}

func (b encoderBuilder) taggedStruct(t *shape.Shape) (EncodeFunc, error) {
	var fields []fieldEncoder
	for _, m := range taggedMembers(t) {
		build := b.build
		if isIntMap(m.Shape) {
			build = b.intMap
		}
		encode, err := build(m.Shape)
		if err != nil {
			return nil, inField(m, t, err)
		}
		fields = append(fields, fieldEncoder{place: m.place, name: m.Name, omit: omitter(m.Field), encode: encode})
	}
	var absent rawItem
	if t.CBORLayout.ToArray {
		absent = rawItem{cboritem.Undefined}
	}
	mirrorType := mirrorOf(t.CBORLayout)
	return func(dst []byte, p unsafe.Pointer, depth int) (_ []byte, err error) {
		mirror := reflect.New(mirrorType)
		// The values wait at the end of dst, until the whole struct replaces them.
		start := len(dst)
		for i := range fields {
			field := &fields[i]
			item := absent
			if value := field.find(p); value != nil && (field.omit == nil || !field.omit(value)) {
				itemStart := len(dst)
				dst, err = field.encode(dst, value, depth)
				if err != nil {
					return dst, atField(field.name, depth, err)
				}
				item = dst[itemStart:]
			}
			mirror.Elem().Field(i).SetBytes(item)
		}
		data, err := cbor.Marshal(mirror.Interface())
		return append(dst[:start], data...), err
	}, nil
}

// taggedDecoder reads a tagged struct.
type taggedDecoder struct {
	layout     *shape.CBORLayout
	mirrorType reflect.Type
	fields     []taggedField
}

type taggedField struct {
	fieldDecoder
	name  string
	frame []byte // for readAsMember
}

func (b decoderBuilder) taggedStruct(t *shape.Shape) (DecodeFunc, error) {
	decoder := &taggedDecoder{layout: t.CBORLayout, mirrorType: mirrorOf(t.CBORLayout)}
	for _, m := range taggedMembers(t) {
		build := b.build
		if isIntMap(m.Shape) {
			build = b.intMap
		}
		decode, err := build(m.Shape)
		if err != nil {
			return nil, inField(m, t, err)
		}
		decoder.fields = append(decoder.fields, taggedField{
			fieldDecoder: fieldDecoder{place: m.place, decode: decode},
			name:         m.Name,
			frame:        objectWithKey(m.Name),
		})
	}
	return decoder.decode, nil
}

func objectWithKey(key string) []byte {
	return wire.AppendCBORNull(wire.AppendCBORText(wire.AppendCBORMap(nil, 1), key))
}

func (t *taggedDecoder) decode(d *wire.Decoder, p unsafe.Pointer) {
	raw := t.readRaw(d)
	if d.Failed() {
		return
	}
	mirror := t.split(d, raw)
	for i := 0; i < len(t.fields) && !d.Failed(); i++ {
		field := &t.fields[i]
		item := mirror.Field(i).Bytes()
		if len(item) > 0 && item[0] != cboritem.Undefined {
			readAsMember(d, field.frame, item, field.decode, field.make(p))
		}
	}
}

// readRaw returns the struct's encoding, which has then passed our checks of syntax,
// declared lengths, depth, UTF-8 and duplicate keys.
func (t *taggedDecoder) readRaw(d *wire.Decoder) []byte {
	switch kind := d.Peek(); {
	case t.layout.ToArray && kind != wire.KindList:
		d.Expected("a list")
	case !t.layout.ToArray && kind != wire.KindObject:
		d.Expected("an object")
	}
	return d.Raw()
}

// split has the library sort raw into a mirror.
func (t *taggedDecoder) split(d *wire.Decoder, raw []byte) reflect.Value {
	mirror := reflect.New(t.mirrorType)
	err := strictMode().Unmarshal(raw, mirror.Interface())
	if unknown, ok := errors.AsType[*cbor.UnknownFieldError](err); ok {
		reportUnknownKey(d, keyAt(raw, unknown.Index))
		if d.Failed() {
			return mirror.Elem()
		}
		err = lenientMode().Unmarshal(raw, mirror.Interface())
	}
	if err != nil {
		t.explain(d, raw, err)
	}
	return mirror.Elem()
}

const mustHaveSimpleKeys = "must have text or 64-bit integers for its keys"

// explain fails d in our own words, because the library's errors name Go types.
func (t *taggedDecoder) explain(d *wire.Decoder, raw []byte, err error) {
	if duplicate, ok := errors.AsType[*cbor.DupMapKeyError](err); ok {
		d.FailAt(t.nameOf(duplicate.Key), "is given twice") // in two encodings
		return
	}
	_, isMismatch := errors.AsType[*cbor.UnmarshalTypeError](err)
	switch {
	case !isMismatch:
		d.Fail("has a CBOR tag on the wrong kind of value")
	case t.layout.ToArray:
		d.Fail(fmt.Sprintf("must have %d items, not %d", len(t.fields), countItems(raw)))
	default:
		d.Fail(mustHaveSimpleKeys)
	}
}

// nameOf returns the name in errors of a key that the library has read.
func (t *taggedDecoder) nameOf(key any) string {
	_, isText := key.(string)
	name := fmt.Sprint(key)
	for i, field := range t.layout.Fields {
		if field.Name == name && field.IntKey != isText {
			return t.fields[i].name
		}
	}
	return name
}

// readAsMember decodes item as if it were the value in frame, which comes from
// objectWithKey. So it has the depth of a member, and its errors have that key in their path.
func readAsMember(d *wire.Decoder, frame, item []byte, decode DecodeFunc, p unsafe.Pointer) {
	rereadInto(d, frame, func(d *wire.Decoder, p unsafe.Pointer) {
		for range d.Members() {
			rereadInto(d, item, decode, p)
		}
	}, p)
}

var noFields = wire.NewFields()

// reportUnknownKey fails d, unless its options allow unknown keys.
func reportUnknownKey(d *wire.Decoder, encodedKey []byte) {
	var key any
	if cboritem.Major(encodedKey[0]) <= cboritem.MajorText {
		_ = strictMode().Unmarshal(encodedKey, &key) // A key that stays nil is refused below.
	}
	switch key.(type) {
	case string, int64, uint64:
		rereadInto(d, objectWithKey(fmt.Sprint(key)), func(d *wire.Decoder, _ unsafe.Pointer) {
			for range d.Object(noFields) {
				d.Skip()
			}
		}, nil)
	default:
		d.Fail(mustHaveSimpleKeys)
	}
}

// keyAt returns the encoded key of a member of a well-formed map.
func keyAt(raw []byte, index int) []byte {
	for key := range cboritem.Members(raw) {
		if index == 0 {
			return key
		}
		index--
	}
	return []byte{cboritem.Null}
}

func countItems(raw []byte) int {
	count := 0
	for range cboritem.Items(raw) {
		count++
	}
	return count
}
