package pipeline

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"sync"

	"github.com/cratewire/cratewire/framework/apierror"
)

type validatable interface{ Validate() error }

// soundTypes has those that passed CheckValidateMethod, which Bind calls on every request.
var soundTypes sync.Map // by reflect.Type, of which a program has a fixed number

// CheckValidateMethod refuses a type, or its elements, for a method that looks like
// a validator and would never run.
func CheckValidateMethod(t reflect.Type) error {
	if _, isSound := soundTypes.Load(t); isSound {
		return nil
	}
	for _, t := range withElements(t) {
		pointer := reflect.PointerTo(t)
		if pointer.Implements(reflect.TypeFor[validatable]()) {
			break
		}
		if method, found := pointer.MethodByName("Validate"); found {
			return fmt.Errorf("the method Validate of %v is a %v, and would never run: make it Validate() error, or rename it", t, method.Type)
		}
	}
	soundTypes.Store(t, struct{}{})
	return nil
}

// withElements returns t, and what stands behind its pointers and in its lists.
func withElements(t reflect.Type) (types []reflect.Type) {
	for t != nil && !slices.Contains(types, t) { // A type such as "type T []T" has no end.
		if types = append(types, t); t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
			t = t.Elem()
		}
	}
	return types
}

// maxElementFaults stops the search in a long list once a response is full.
const maxElementFaults = 20

// Validate runs the validators of a value that a protocol has taken out of its message.
func (x *Exchange) Validate(pointer any) error { return x.validate(reflect.ValueOf(pointer)) }

func (x *Exchange) validate(value reflect.Value) error {
	if invalid := x.check(value); invalid != nil {
		return invalid
	}
	return nil
}

// check runs the validators of a decoded value. Those of a list's elements stand
// in for a list that has none.
func (x *Exchange) check(value reflect.Value) *apierror.Error {
	for value.Kind() == reflect.Pointer {
		if value.IsNil() {
			return nil
		}
		value = value.Elem()
	}
	pointer := value.Addr().Interface()
	var err error
	if _, ok := pointer.(validatable); !ok && value.Kind() == reflect.Slice {
		err = x.validateElements(value, "")
	} else {
		err = x.runValidators(pointer, value.Kind() == reflect.Struct)
	}
	invalid, _ := err.(*apierror.Error) //nolint:errorlint // Both return the bare type.
	return invalid
}

func (x *Exchange) validateElements(list reflect.Value, path string) error {
	element := list.Type().Elem()
	if kind := element.Kind(); kind != reflect.Struct && kind != reflect.Pointer && reflect.PointerTo(element).NumMethod() == 0 {
		return nil
	}
	var details []apierror.Detail
	for i := 0; i < list.Len() && len(details) < maxElementFaults; i++ {
		if invalid := x.check(list.Index(i)); invalid != nil {
			if invalid = locate(invalid, indexPath(path, i)); invalid.Status != http.StatusUnprocessableEntity {
				return invalid
			}
			details = append(details, invalid.Details...)
		}
	}
	if len(details) > 0 {
		return apierror.Invalid(details...)
	}
	return nil
}

func (x *Exchange) runValidators(pointer any, routersToo bool) (err error) {
	if own, ok := pointer.(validatable); ok {
		err = own.Validate()
	}
	if err == nil && routersToo {
		if validator := x.route.Config.Table.router.Validator(); validator != nil {
			err = validator.Validate(pointer)
		}
	}
	if err == nil {
		return nil
	}
	if known := x.recognize(err); known != nil {
		return known
	}
	return apierror.New(http.StatusUnprocessableEntity, "%s", err.Error())
}

// locate restates a value's fault as that of the element at path.
func locate(invalid *apierror.Error, path string) *apierror.Error {
	if invalid.Status >= http.StatusInternalServerError {
		return invalid
	}
	details := []apierror.Detail{{Field: path, Message: "is not valid: " + invalid.Message}}
	if len(invalid.Details) > 0 {
		details = details[:0]
		for _, detail := range invalid.Details {
			details = append(details, apierror.Detail{Field: joinPath(path, detail.Field), Message: detail.Message})
		}
	}
	located := apierror.Invalid(details...)
	located.Status, located.Code, located.Cause = invalid.Status, invalid.Code, invalid.Cause
	return located
}

// hasValidateTags reports a body that has rules for the router's validator.
func hasValidateTags(body reflect.Type) bool {
	return slices.ContainsFunc(withElements(body), func(t reflect.Type) bool {
		return t.Kind() == reflect.Struct &&
			slices.ContainsFunc(reflect.VisibleFields(t), func(field reflect.StructField) bool { return field.Tag.Get("validate") != "" })
	})
}

// warnOfNoValidator waits for a request, since a validator may be set after the routes.
func (r *Route) warnOfNoValidator() {
	if r.Config.Table.router.Validator() == nil {
		r.logger().Warn("the input has validate tags, but Echo has no Validator to enforce them: set one, or write a Validate method",
			"route", r.Descriptor.Name)
	}
}
