package binding

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/cratewire/cratewire/internal/shape"
)

// Body describes the Go type of a request's body.
type Body struct {
	Shape    *shape.Shape
	Optional bool
	// Field is nil for a body that is no field of an input.
	Field *shape.GoField
	// Key names the member that holds a sequence which travels as a single value.
	// If it is empty, that value is the list itself.
	Key string
	// Whole is the body as a single value. For a sequence it is a list, or an object
	// that holds the list under Key.
	Whole *shape.Shape

	index []int
}

// BodyOf describes a body that is no field of an input.
func BodyOf(s *shape.Shape) *Body {
	body := &Body{Shape: s, Whole: s, Optional: s.Kind == shape.Pointer}
	if s.Kind == shape.Sequence {
		body.Whole = shape.Of(reflect.SliceOf(s.Elem.Type))
	}
	return body
}

func bodyOfField(field *shape.GoField, index []int) (*Body, error) {
	body := BodyOf(field.Shape)
	option := strings.Join(field.Body.Options, ",")
	body.Field = field
	body.index = index
	body.Key = field.Body.Name
	body.Optional = body.Optional || option == "optional"
	switch {
	case option != "" && option != "optional":
		return nil, fmt.Errorf("the option %q is unknown: the only one is optional", option)
	case body.Key != "" && field.Shape.Kind != shape.Sequence:
		return nil, errors.New(`only a sequence has a key: for an optional body, write body:",optional"`)
	case body.Key != "":
		items := reflect.StructField{Name: "Items", Type: body.Whole.Type, Tag: reflect.StructTag(fmt.Sprintf("json:%q", body.Key))}
		body.Whole = shape.Of(reflect.StructOf([]reflect.StructField{items}))
	}
	return body, nil
}

// In returns the body's field in an input struct.
func (b *Body) In(input reflect.Value) reflect.Value { return input.FieldByIndex(b.index) }

// List returns the items in a value of the shape Whole.
func (b *Body) List(whole reflect.Value) reflect.Value {
	if b.Key != "" {
		return whole.Field(0)
	}
	return whole
}

// Items passes emit a pointer to each item until it returns false, and returns
// the error that ended the items. A pointer is valid only during the call.
type Items func(emit func(pointer any) bool) error

// ItemsOf returns the items of a slice or of an iter.Seq2[T, error].
func ItemsOf(source reflect.Value) Items {
	if source.Kind() == reflect.Slice {
		return func(emit func(any) bool) error {
			for i := range source.Len() {
				if !emit(source.Index(i).Addr().Interface()) {
					break
				}
			}
			return nil
		}
	}
	return func(emit func(any) bool) error {
		if source.IsNil() {
			return nil
		}
		item := reflect.New(shape.Of(source.Type()).Elem.Type)
		for value, failure := range source.Seq2() {
			if !failure.IsNil() {
				return failure.Interface().(error)
			}
			item.Elem().Set(value)
			if !emit(item.Interface()) {
				break
			}
		}
		return nil
	}
}

// Collect appends the items to a slice.
func (items Items) Collect(slice reflect.Value) error {
	return items(func(pointer any) bool {
		slice.Set(reflect.Append(slice, reflect.ValueOf(pointer).Elem()))
		return true
	})
}

// SetSequence makes target, the body's iter.Seq2[T, error], yield what next puts
// into item, until next fails. io.EOF is the clean end.
func (b *Body) SetSequence(target reflect.Value, next func(item reflect.Value) error) {
	target.Set(reflect.MakeFunc(b.Shape.Type, func(arguments []reflect.Value) []reflect.Value {
		var err error
		yield := arguments[0]
		item := reflect.New(b.Shape.Elem.Type).Elem()
		pair := []reflect.Value{item, reflect.ValueOf(&err).Elem()}
		for {
			item.SetZero()
			err = next(item)
			if err == io.EOF {
				return nil
			}
			if err != nil {
				item.SetZero()
			}
			wantsMore := yield.Call(pair)[0].Bool()
			if !wantsMore || err != nil {
				return nil
			}
		}
	}))
}
