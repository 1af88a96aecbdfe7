package plan

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"sync"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/internal/shape"
)

// rawItem is one encoded CBOR item. Unlike cbor.RawMessage it does not copy the
// input, which would take the input's size again at every level of nesting.
type rawItem []byte

func (r rawItem) MarshalCBOR() ([]byte, error) { return r, nil }

func (r *rawItem) UnmarshalCBOR(data []byte) error {
	*r = data
	return nil
}

// mirrorOf returns the type that fxamacker/cbor is given in place of a struct with
// its tags. Field i has the key of layout.Fields[i], and is a rawItem that is nil
// if absent. So the library lays out the struct, and our plans handle its values.
func mirrorOf(layout *shape.CBORLayout) reflect.Type {
	var fields []reflect.StructField
	for i, field := range layout.Fields {
		tag := field.Name + ",omitzero"
		if field.IntKey {
			tag += ",keyasint"
		}
		fields = append(fields, reflect.StructField{
			Name: "Field" + strconv.Itoa(i),
			Type: reflect.TypeFor[rawItem](),
			Tag:  reflect.StructTag(fmt.Sprintf("cbor:%q", tag)),
		})
	}
	if layout.ToArray {
		fields = append(fields, reflect.StructField{
			Name:    "_",
			PkgPath: reflect.TypeFor[rawItem]().PkgPath(),
			Type:    reflect.TypeFor[struct{}](),
			Tag:     `cbor:",toarray"`,
		})
	}
	return reflect.StructOf(fields)
}

// The library's ways to read a mirror, which differ in whether an unknown key is an error.
var (
	strictMode  = decodingMode(cbor.ExtraDecErrorUnknownField)
	lenientMode = decodingMode(cbor.ExtraDecErrorNone)
)

// decodingMode has the widest limits that the library allows, because the input
// has already passed ours.
func decodingMode(extraErrors cbor.ExtraDecErrorCond) func() cbor.DecMode {
	return sync.OnceValue(func() cbor.DecMode {
		mode, err := cbor.DecOptions{
			DupMapKey:         cbor.DupMapKeyEnforcedAPF,
			FieldNameMatching: cbor.FieldNameMatchingCaseSensitive,
			ExtraReturnErrors: extraErrors,
			MaxNestedLevels:   math.MaxUint16,
			MaxArrayElements:  math.MaxInt32,
			MaxMapPairs:       math.MaxInt32,
		}.DecMode()
		if err != nil {
			panic(err) // The options are constants.
		}
		return mode
	})
}
