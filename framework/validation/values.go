package validation

import (
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/internal/shape"
)

// heldBy returns what is behind the pointers and Optionals of s.
func heldBy(s *shape.Shape) *shape.Shape {
	var seen []*shape.Shape // "type P *P" has no end.
	for s.Nullable() && !slices.Contains(seen, s) {
		seen = append(seen, s)
		s = s.Elem
	}
	return s
}

// valueIn returns what is behind the pointers and Optionals of an addressable value, or
// false if it is nil, absent or null.
func valueIn(s *shape.Shape, value reflect.Value) (_ reflect.Value, isPresent bool) {
	for ; s.Nullable(); s = s.Elem {
		if s.Kind == shape.Optional {
			value = optionalValue(value)
		} else {
			value = value.Elem()
		}
		if !value.IsValid() {
			return value, false
		}
	}
	return value, true
}

// optionalValue returns the value of an addressable codecs.Optional, or one that is not valid.
func optionalValue(optional reflect.Value) reflect.Value {
	state := optional.Addr().Interface().(interface {
		IsZero() bool
		IsNull() bool
	})
	if state.IsZero() || state.IsNull() {
		return reflect.Value{}
	}
	return exposed(optional.Field(0))
}

// optionalAsPointer shows the validator an Optional that a rule of another field names.
func optionalAsPointer(optional reflect.Value) any {
	addressable := reflect.New(optional.Type()).Elem()
	addressable.Set(optional)
	value := optionalValue(addressable)
	if !value.IsValid() {
		return reflect.Zero(reflect.PointerTo(optional.Field(0).Type())).Interface()
	}
	return value.Addr().Interface()
}

func optionalsWithin(s *shape.Shape, seen map[*shape.Shape]bool) (found []*shape.Shape) {
	if s == nil || seen[s] {
		return nil
	}
	seen[s] = true
	if s.Kind == shape.Optional {
		found = append(found, s)
	}
	for _, field := range s.GoFields {
		if field.Exported || field.Embedded {
			found = append(found, optionalsWithin(field.Shape, seen)...)
		}
	}
	return append(found, optionalsWithin(s.Elem, seen)...)
}

// exposed returns an addressable value that may be used even if its field is not exported.
func exposed(value reflect.Value) reflect.Value {
	if value.CanInterface() {
		return value
	}
	return reflect.NewAt(value.Type(), value.Addr().UnsafePointer()).Elem()
}
