// Package structfields says how a Go type stands on the wire: which fields a
// struct has there, and whether a type has a form of its own. The codecs and the
// OpenAPI document both ask it, so they cannot disagree.
package structfields

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// Field is a member of the object that a struct becomes.
type Field struct {
	// Name is the key on the wire.
	Name string
	// Go is the struct field. Its Index leads from the outer struct, through
	// embedded ones.
	Go reflect.StructField
	// OmitEmpty, OmitZero and Quoted are the tag's omitempty, omitzero and string.
	OmitEmpty, OmitZero, Quoted bool

	tagged bool
}

// Of returns the fields of the struct type t in declaration order, by the rules
// of encoding/json. What that package would drop in silence is an error here, and
// so is a tag that CBOR and JSON would read differently.
func Of(t reflect.Type) ([]Field, error) {
	all, err := collect(t, nil, nil)
	if err != nil {
		return nil, err
	}
	ranked := slices.Clone(all)
	slices.SortStableFunc(ranked, rank)
	winners := make(map[string]Field, len(all))
	for _, field := range ranked {
		winner, taken := winners[field.Name]
		if !taken {
			winners[field.Name] = field
		} else if rank(winner, field) == 0 {
			return nil, fmt.Errorf(`%v has two fields named %q; rename one in its json tag, or tag it json:"-"`, t, field.Name)
		}
	}
	return slices.DeleteFunc(all, func(field Field) bool {
		return !slices.Equal(field.Go.Index, winners[field.Name].Go.Index)
	}), nil
}

// rank puts first the field that hides another of the same name.
func rank(a, b Field) int {
	if order := cmp.Compare(len(a.Go.Index), len(b.Go.Index)); order != 0 || a.tagged == b.tagged {
		return order
	}
	if a.tagged {
		return -1
	}
	return 1
}

func collect(t reflect.Type, index []int, enclosing []reflect.Type) ([]Field, error) {
	if slices.Contains(enclosing, t) {
		return nil, nil
	}
	var fields []Field
	for goField := range t.Fields() {
		goField.Index = slices.Concat(index, goField.Index)
		field, err := parse(goField)
		if err != nil {
			return nil, fmt.Errorf("field %s of %v %w", goField.Name, t, err)
		}
		switch inner := Indirect(goField.Type); {
		case goField.Tag.Get("json") == "-":
		case goField.Anonymous && inner.Kind() == reflect.Struct && !field.tagged && !isOptional(inner):
			promoted, err := collect(inner, goField.Index, append(enclosing, t))
			if err != nil {
				return nil, err
			}
			fields = append(fields, promoted...)
		case goField.IsExported() || field.tagged:
			fields = append(fields, field)
		}
	}
	return fields, nil
}

func isOptional(t reflect.Type) bool {
	_, optional := OptionalElem(t)
	return optional
}

// Indirect returns what t points to, or t if it is no pointer.
func Indirect(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// OptionalElem returns T if t is a codecs.Optional[T].
func OptionalElem(t reflect.Type) (reflect.Type, bool) {
	if t.PkgPath() != "github.com/cratewire/cratewire/codecs" || !strings.HasPrefix(t.Name(), "Optional[") {
		return nil, false
	}
	return t.Field(0).Type, true
}
