// Package validate runs the validators of decoded values: their own Validate
// methods, and the router's.
package validate

import (
	"cmp"
	"fmt"
	"net/http"
	"reflect"
	"runtime"
	"slices"
	"strings"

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
// Validate method is valid if its elements are, and a union only if its variant is.
func Value(env Env, s *shape.Shape, value reflect.Value) *apierror.Error {
	for s.Kind == shape.Pointer {
		if value.IsNil() {
			return nil
		}
		s = s.Elem
		value = value.Elem()
	}
	if s.Kind == shape.Slice && !s.Validate.Exists {
		return elements(env, s.Elem, value)
	}
	if s.IsUnion() {
		for _, variant := range s.Fields {
			if invalid := Value(methodsOnly{env}, variant.Shape, value.Field(variant.Index)); invalid != nil {
				return invalid
			}
		}
	}
	return Struct(env, s, value, value.Kind() == reflect.Struct)
}

func elements(env Env, element *shape.Shape, list reflect.Value) *apierror.Error {
	if !canFail(element) && !slices.ContainsFunc(withElements(element), canFail) {
		return nil
	}
	var details []apierror.Detail
	for i := 0; i < list.Len() && len(details) < maxElementErrors; i++ {
		invalid := Value(env, element, list.Index(i))
		if invalid == nil {
			continue
		}
		invalid = Locate(invalid, IndexPath("", i))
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

// canFail reports a type that has a Validate method, or that the router's validator checks.
func canFail(s *shape.Shape) bool { return s.Validate.Exists || s.Type.Kind() == reflect.Struct }

// Struct runs the Validate methods of an addressable value, and then the router's
// validator if asked to.
func Struct(env Env, s *shape.Shape, value reflect.Value, askRouter bool) *apierror.Error {
	if invalid := runMethods(env, s, value, nil); invalid != nil {
		return invalid
	}
	if askRouter && env.Validator() != nil {
		return explain(env, env.Validator().Validate(value.Addr().Interface()))
	}
	return nil
}

// Parameter runs the Validate methods of a parameter's value, or of its items.
func Parameter(env Env, name string, s *shape.Shape, value reflect.Value) *apierror.Error {
	invalid := Value(methodsOnly{env}, s, value)
	if invalid == nil || name == "" {
		return invalid
	}
	located := Locate(invalid, name)
	if located.Status == http.StatusUnprocessableEntity {
		located.Message = "parameter" + strings.TrimPrefix(located.Message, "field")
	}
	return located
}

// methodsOnly hides the router's validator, which sees parameters as fields of the input.
type methodsOnly struct{ Env }

func (methodsOnly) Validator() Validator { return nil }

// HasMethods reports whether s, its elements or anything that they embed has a Validate method.
// A nil shape has none.
func HasMethods(s *shape.Shape) bool {
	return slices.ContainsFunc(withElements(s), func(s *shape.Shape) bool { return hasMethods(s, nil) })
}

// HasOwnMethods is [HasMethods] without the elements.
func HasOwnMethods(s *shape.Shape) bool { return hasMethods(s, nil) }

func hasMethods(s *shape.Shape, outer []*shape.Shape) bool {
	if s.Validate.Exists || isValidator(s) {
		return true
	}
	return !slices.Contains(outer, s) && slices.ContainsFunc(s.GoFields, func(field *shape.GoField) bool {
		return field.Embedded && hasMethods(field.Shape.Indirect(), append(outer, s))
	})
}

// runMethods calls the Validate that a type declares, which answers for all that the
// type embeds. Without one it calls that of each embedded field, where Go would promote
// at most one. outer has the structs that embed s.
func runMethods(env Env, s *shape.Shape, value reflect.Value, outer []*shape.Shape) (invalid *apierror.Error) {
	switch {
	case s.Validate.Exists && !s.Validate.Promoted:
		return explain(env, value.Addr().Interface().(shape.Validator).Validate())
	case s.Kind == shape.Interface && isValidator(s) && !value.IsNil():
		return explain(env, value.Interface().(shape.Validator).Validate())
	case slices.Contains(outer, s): // A struct can embed a pointer to itself.
		return nil
	}
	for _, field := range s.GoFields {
		if !field.Embedded {
			continue
		}
		embedded := reflect.Indirect(value.Field(field.Index))
		if !embedded.IsValid() {
			invalid = Join(invalid, explain(env, validateNil(field.Shape)))
			continue
		}
		// Package reflect calls no method of a field whose type is not exported, but does of its address.
		embedded = reflect.NewAt(embedded.Type(), embedded.Addr().UnsafePointer()).Elem()
		invalid = Join(invalid, runMethods(env, field.Shape.Indirect(), embedded, append(outer, s)))
	}
	return invalid
}

func isValidator(s *shape.Shape) bool { return s.Type.Implements(reflect.TypeFor[shape.Validator]()) }

// validateNil lets a method that expects a nil receiver have its say. One that does
// not has nothing to check.
func validateNil(pointer *shape.Shape) error {
	if !isValidator(pointer) {
		return nil
	}
	defer func() {
		cause := recover()
		if _, isNilDereference := cause.(runtime.Error); cause != nil && !isNilDereference {
			panic(cause)
		}
	}()
	return reflect.Zero(pointer.Type).Interface().(shape.Validator).Validate()
}

func explain(env Env, err error) *apierror.Error {
	if err == nil {
		return nil
	}
	if known := env.Recognize(err); known != nil {
		return known
	}
	return apierror.New(http.StatusUnprocessableEntity, "%s", err.Error())
}

// Join returns the first 422 with the details of both. Of any other pair it returns the one
// that is no 422, or else the first. Either may be nil.
func Join(first, second *apierror.Error) *apierror.Error {
	switch {
	case first == nil || second == nil || first.Status != http.StatusUnprocessableEntity:
		return cmp.Or(first, second)
	case second.Status != http.StatusUnprocessableEntity:
		return second
	case len(first.Details) == 0 || len(second.Details) == 0:
		return first
	}
	joined := *first
	joined.Details = slices.Concat(first.Details, second.Details)
	return &joined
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
