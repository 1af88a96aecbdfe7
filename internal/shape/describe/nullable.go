package describe

import (
	"bytes"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// NullableValue returns the shape of the value in a type such as decimal.NullDecimal or
// uuid.NullUUID: a struct of a value and a field Valid, whose own method writes it as
// null or as that value. It returns nil for any other type.
//
// The fields do not prove what the method writes, so it is tried on zero values.
func NullableValue(s *shape.Shape) *shape.Shape {
	i := indexOfValid(s)
	if i < 0 {
		return nil
	}
	value := s.Fields[1-i].Shape
	if mayHoldWrapper(value) {
		return nil // It could hold itself, and then its schema would have no end.
	}
	wrapper := reflect.New(s.Type)
	if string(jsonOf(wrapper)) != "null" {
		return nil
	}
	valid := wrapper.Elem()
	for _, step := range s.Fields[i].Path {
		valid = valid.Field(step.Index)
	}
	valid.SetBool(true)
	// A zero value that is null as well would show nothing.
	if got := jsonOf(wrapper); got == nil || string(got) == "null" || !bytes.Equal(got, jsonOf(reflect.New(value.Type))) {
		return nil
	}
	return value
}

// indexOfValid returns -1 unless s writes itself, and has the field Valid and one other.
func indexOfValid(s *shape.Shape) int {
	form := s.Encoding(wire.JSON)
	if len(s.Fields) != 2 || form != shape.JSON && form != shape.JSONStream {
		return -1
	}
	return slices.IndexFunc(s.Fields, func(field shape.Field) bool {
		return field.GoField.Name == "Valid" && field.Shape.Kind == shape.Bool && !field.BehindPointer()
	})
}

// mayHoldWrapper reports whether s is, or is a collection of, a struct that has the field Valid.
func mayHoldWrapper(s *shape.Shape) bool {
	var seen []*shape.Shape
	for s.Elem != nil && !slices.Contains(seen, s) {
		seen = append(seen, s)
		s = s.Elem
	}
	return indexOfValid(s) >= 0
}

// jsonOf returns nil for a value that cannot be written.
func jsonOf(pointer reflect.Value) (text []byte) {
	defer func() { _ = recover() }() // A type need not expect its zero value.
	text, err := codecs.JSON().Append(nil, pointer.Interface())
	if err != nil {
		return nil
	}
	return text
}
