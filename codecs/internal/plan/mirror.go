package plan

import (
	"fmt"
	"reflect"
	"strconv"

	"github.com/cratewire/cratewire/internal/shape"
)

// rawItem is one encoded CBOR item.
type rawItem []byte

func (r rawItem) MarshalCBOR() ([]byte, error) { return r, nil }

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
