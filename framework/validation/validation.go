// Package validation enforces the struct tags validate, required and default on the
// inputs of routes. The rules are those of go-playground/validator.
//
// docs/reference/validation.md has the details.
package validation

import (
	"fmt"
	"reflect"

	"github.com/go-playground/validator/v10"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// FromTags makes an API, a group or a route enforce the tags of its inputs, on parameters
// and at any depth of a body, and show them in OpenAPI. By default none is enforced.
//
//   - validate:"min=1,max=100" lists rules. Every failure goes into one 422. A field
//     without that tag may have its rules in Gin's tag binding.
//   - required:"true" answers 400 where the key or the parameter is absent, or null.
//   - default:"20" is the value of an absent key or parameter.
//
// A Validate method runs at any depth too, once the rules within its value hold. Echo's
// Validator does not run. A route panics at registration for a rule that is unknown or
// does not suit its field, and for a default that cannot be read or fails its own rules.
func FromTags(options ...Option) framework.Option {
	t := &tags{messages: make(map[string]string)}
	for _, option := range options {
		option(t)
	}
	return func(c *pipeline.Config) { c.Validation = t }
}

// Option adds to the rules that [FromTags] knows.
type Option func(*tags)

// WithRule adds the rule name, for fields of the type T, or of another with the same
// underlying type. A value passes if ok returns true. The message reads on from the
// field's name: "must be a SKU, such as AB-12".
//
// ok must be safe for concurrent use, and is also called at registration, with zero.
func WithRule[T any](name, message string, ok func(value T) bool) Option {
	want := reflect.TypeFor[T]()
	check := func(field validator.FieldLevel) bool {
		value := field.Field()
		if value.Kind() != want.Kind() || !value.CanConvert(want) {
			panic(fmt.Sprintf("it is for a %v, not a %v", want, value.Type()))
		}
		converted, _ := reflect.TypeAssert[T](value.Convert(want))
		return ok(converted)
	}
	return func(t *tags) {
		t.messages[name] = message
		t.setUps = append(t.setUps, func(v *validator.Validate) error { return v.RegisterValidation(name, check) })
	}
}

// WithSetUp lets setUp register rules, aliases, types and checks of whole structs, as a
// program on go-playground/validator does. It is called at registration, once for each
// type of input, with a new validator; its error makes the route panic. The message for
// such a rule only names it.
func WithSetUp(setUp func(*validator.Validate) error) Option {
	return func(t *tags) {
		t.setUps = append(t.setUps, setUp)
		t.hasSetUp = true
	}
}
