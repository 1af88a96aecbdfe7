package callerid

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/internal/shape"
)

// member is a field of a struct, or an entry of a map.
type member struct {
	name  string
	value reflect.Value
}

func membersOf(object reflect.Value, depth int) ([]member, error) {
	if object.Kind() == reflect.Map {
		return entriesOf(object, depth)
	}
	return fieldsOf(object)
}

func entriesOf(object reflect.Value, depth int) (members []member, err error) {
	for key, value := range object.Seq2() {
		if key.Kind() == reflect.String {
			members = append(members, member{key.String(), value})
			continue
		}
		var w writer
		if err := w.write(&w.name, key, depth+1); err != nil {
			return nil, err
		}
		members = append(members, member{w.name.String() + w.details.String(), value})
	}
	return members, nil
}

// fieldsOf returns every field, by its JSON name if it has one, with those of embedded
// structs among them. It fails for a struct with a lock, whose fields it cannot read safely.
func fieldsOf(object reflect.Value) (members []member, err error) {
	described := shape.Of(object.Type())
	for _, field := range described.GoFields {
		value := object.Field(field.Index)
		if pkg := field.Shape.Indirect().Type.PkgPath(); pkg == "sync" || pkg == "sync/atomic" {
			return nil, fmt.Errorf("which holds a %s", value.Type())
		}
		if field.Embedded && value.Kind() == reflect.Struct && !isTime(value.Type()) {
			promoted, err := fieldsOf(value)
			if err != nil {
				return nil, err
			}
			members = append(members, promoted...)
			continue
		}
		name := field.Name
		if i := slices.IndexFunc(described.Fields, func(f shape.Field) bool { return f.GoField == field }); i >= 0 {
			name = described.Fields[i].Name
		}
		members = append(members, member{name, value})
	}
	return members, nil
}
