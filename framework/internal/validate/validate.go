// Package validate runs the validators of decoded values: their own Validate
// methods, and the router's.
package validate

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/shape"
)

// Validator checks a decoded struct, as Echo's does.
type Validator interface{ Validate(pointer any) error }

// Env is what validation needs of the request that it serves.
type Env interface {
	// Validator returns the router's validator, or nil.
	Validator() Validator
	// Recognize returns what an error means to a client, or nil if it is not meant for one.
	Recognize(error) *apierror.Error
}

// maxElementErrors stops the search in a long list once a response is full.
const maxElementErrors = 20

// Value validates a body or an item, which must be addressable. A list with no
// Validate method is valid if its elements are.
func Value(env Env, s *shape.Shape, value reflect.Value) *apierror.Error {
	for s.Kind == shape.Pointer {
		if value.IsNil() {
			return nil
		}
		s = s.Elem
		value = value.Elem()
	}
	if s.Kind == shape.Slice && !s.Validate.Exists {
		return Elements(env, s.Elem, value, "")
	}
	return Struct(env, value.Addr().Interface(), value.Kind() == reflect.Struct)
}

// Elements validates each element of a list, whose own place in the body is path.
func Elements(env Env, element *shape.Shape, list reflect.Value, path string) *apierror.Error {
	if element.Kind != shape.Pointer && element.Type.Kind() != reflect.Struct && !element.Validate.Exists {
		return nil
	}
	var details []apierror.Detail
	for i := 0; i < list.Len() && len(details) < maxElementErrors; i++ {
		invalid := Value(env, element, list.Index(i))
		if invalid == nil {
			continue
		}
		invalid = Locate(invalid, IndexPath(path, i))
		if invalid.Status != http.StatusUnprocessableEntity {
			return invalid
		}
		details = append(details, invalid.Details...)
	}
	if len(details) > 0 {
		return apierror.Invalid(details...)
	}
	return nil
}

// Struct runs the Validate method behind pointer, and then the router's validator if asked to.
func Struct(env Env, pointer any, askRouter bool) *apierror.Error {
	var err error
	if own, ok := pointer.(shape.Validator); ok {
		err = own.Validate()
	}
	if err == nil && askRouter && env.Validator() != nil {
		err = env.Validator().Validate(pointer)
	}
	if err == nil {
		return nil
	}
	if known := env.Recognize(err); known != nil {
		return known
	}
	return apierror.New(http.StatusUnprocessableEntity, "%s", err.Error())
}

// Locate restates a value's error as that of the element at path.
func Locate(invalid *apierror.Error, path string) *apierror.Error {
	if invalid.Status >= http.StatusInternalServerError {
		return invalid
	}
	var details []apierror.Detail
	for _, detail := range invalid.Details {
		details = append(details, apierror.Detail{Field: JoinPath(path, detail.Field), Message: detail.Message})
	}
	if details == nil {
		details = []apierror.Detail{{Field: path, Message: "is not valid: " + invalid.Message}}
	}
	located := apierror.Invalid(details...)
	located.Status = invalid.Status
	located.Code = invalid.Code
	located.Cause = invalid.Cause
	return located
}

// IndexPath returns the path of a list's element, such as "tags[2]".
func IndexPath(list string, index int) string { return fmt.Sprintf("%s[%d]", list, index) }

// JoinPath returns the path of a field inside the value at outer.
func JoinPath(outer, inner string) string {
	if outer == "" || inner == "" || inner[0] == '[' {
		return outer + inner
	}
	return outer + "." + inner
}

// CheckMethods refuses a type, or its elements, for a method that looks like a
// validator and would never run. A nil shape passes.
func CheckMethods(s *shape.Shape) error {
	for _, s := range withElements(s) {
		if s.Validate.Exists {
			break
		}
		if signature := s.Validate.OtherSignature; signature != nil {
			return fmt.Errorf("the method Validate of %v is a %v, and would never run: make it Validate() error, or rename it", s, signature)
		}
	}
	return nil
}

// HasRules reports whether a body has validate tags, which only the router's validator reads.
func HasRules(body *shape.Shape) bool {
	return slices.ContainsFunc(withElements(body), func(s *shape.Shape) bool {
		return slices.ContainsFunc(s.Fields, func(field shape.Field) bool { return field.Rules != "" })
	})
}

// withElements returns s, and what is behind its pointers and in its lists.
func withElements(s *shape.Shape) (shapes []*shape.Shape) {
	for s != nil && !slices.Contains(shapes, s) { // A type such as "type T []T" has no end.
		shapes = append(shapes, s)
		if s.Kind == shape.Pointer || s.Kind == shape.Slice || s.Kind == shape.Sequence {
			s = s.Elem
		}
	}
	return shapes
}
