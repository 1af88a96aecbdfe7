package plan

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/shape"
)

// A tagged struct is one with fxamacker/cbor's tags. That library writes it in CBOR, as
// the type that mirrorOf makes. tagged_decode.go reads it.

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
