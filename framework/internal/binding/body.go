package binding

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
)

// Kind is the way a Go type stands for a body.
type Kind int

// The kinds of body.
const (
	NoBody   Kind = iota
	Value         // one value, through a codec
	Raw           // an io.Reader or io.ReadCloser
	Sequence      // an iter.Seq2[T, error]
)

// Body describes the Go type of a body.
type Body struct {
	Kind Kind
	// Type is that of the value, or of a sequence's items.
	Type     reflect.Type
	Optional bool
	IsStruct bool
	// Whole is the type of the body as a single value. For a sequence it is a
	// list, or a map that holds the list under Key.
	Whole reflect.Type
	Key   string

	index []int
}

// BodyOf describes a body of any type.
func BodyOf(t reflect.Type) Body {
	switch {
	case t == reflect.TypeFor[io.Reader](), t == reflect.TypeFor[io.ReadCloser]():
		return Body{Kind: Raw}
	case t.Kind() == reflect.Func && t.CanSeq2() && t.In(0).In(1) == reflect.TypeFor[error]():
		item := t.In(0).In(0)
		return Body{Kind: Sequence, Type: item, Whole: reflect.SliceOf(item)}
	}
	return Body{Kind: Value, Type: t, Whole: t, Optional: t.Kind() == reflect.Pointer, IsStruct: t.Kind() == reflect.Struct}
}

func bodyOfField(field reflect.StructField) (Body, error) {
	body := BodyOf(field.Type)
	key, option, _ := strings.Cut(field.Tag.Get("body"), ",")
	body.index, body.Key, body.Optional = field.Index, key, body.Optional || option == "optional"
	switch {
	case option != "" && option != "optional":
		return body, fmt.Errorf("the option %q is unknown: the only one is optional", option)
	case key != "" && body.Kind != Sequence:
		return body, errors.New(`only a sequence has a key: for an optional body, write body:",optional"`)
	case key != "":
		tag := reflect.StructTag(fmt.Sprintf("json:%q", key))
		body.Whole = reflect.StructOf([]reflect.StructField{{Name: "Items", Type: body.Whole, Tag: tag}})
	}
	return body, nil
}

// In returns the body's field in an input struct.
func (b *Body) In(input reflect.Value) reflect.Value { return input.FieldByIndex(b.index) }

// List returns the items in a value of the type Whole.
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
		item := reflect.New(source.Type().In(0).In(0))
		for value, failure := range source.Seq2() {
			if !failure.IsNil() {
				return failure.Interface().(error)
			}
			if item.Elem().Set(value); !emit(item.Interface()) {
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

// SetSequence makes target, an iter.Seq2[T, error], yield what next puts into
// item, until next fails. io.EOF is the clean end.
func SetSequence(target reflect.Value, next func(item reflect.Value) error) {
	itemType := target.Type().In(0).In(0)
	target.Set(reflect.MakeFunc(target.Type(), func(arguments []reflect.Value) []reflect.Value {
		var err error
		yield, item := arguments[0], reflect.New(itemType).Elem()
		pair := []reflect.Value{item, reflect.ValueOf(&err).Elem()}
		for {
			item.SetZero()
			if err = next(item); err == io.EOF {
				return nil
			} else if err != nil {
				item.SetZero()
			}
			if !yield.Call(pair)[0].Bool() || err != nil {
				return nil
			}
		}
	}))
}
