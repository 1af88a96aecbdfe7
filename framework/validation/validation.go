// Package validation enforces the struct tags validate, required and default on the inputs
// of routes. Give [FromTags] to framework.New to turn it on.
//
// The rules are those of go-playground/validator. docs/reference/tags.md lists what differs
// from that library, and how to write a default.
package validation

import (
	"fmt"
	"reflect"

	"github.com/go-playground/validator/v10"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// FromTags makes an API, a group or a route enforce three tags, and show them in OpenAPI.
// They work on parameters, on form fields, at any depth of a body and on the items of a
// sequence. By default none is enforced.
//
//   - validate:"min=1,max=100" lists rules. All failures go into one 422. A field without
//     that tag may have its rules in Gin's tag binding.
//   - required:"true" answers 400 if the key or the parameter is absent or null.
//   - default:"20" is the value of an absent key or parameter.
//
// A Validate method runs at any depth too, once the rules within its value hold, so it may
// rely on them. Echo's Validator does not run.
//
// A route panics at registration for a rule that is unknown, does not suit its field or
// names a field that is not there, and for a default that cannot be read or breaks its own
// rules.
//
// The tags required and default do not reach into a type that has its own UnmarshalJSON. A
// codec of your own applies them only if it heeds codecs.DecodeOptions.ApplyTags.
//
// # In OpenAPI
//
// A request's schema accepts the same bodies as the server, as far as JSON Schema can
// express the rules. So it also says where null is allowed and that unknown keys are not,
// and it requires a key whose absence would break a rule.
//   - Exactly: required, omitempty, omitnil, omitzero, dive, keys, alternatives joined by
//     |, min, max, len, eq, ne, gt, gte, lt, lte, oneof, noneof, and unique on scalars. The
//     length of a []byte is rounded to three bytes.
//   - As a pattern: alpha, alphanum, number, numeric, hexadecimal, contains, excludes,
//     startswith, endswith and their opposites.
//   - As a format, which each tool reads in its own way: email, url, uuid, ipv4 and ipv6.
//   - Only by name, in x-rules: any other rule, a rule about another field, and bounds on a
//     time or on a value that is written as text.
//
// Without FromTags, OpenAPI shows validate tags only if Echo has a Validator, and then as
// the library alone reads them: a nil pointer fails min=3, and a list needs dive.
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
		t.setups = append(t.setups, func(v *validator.Validate) error { return v.RegisterValidation(name, check) })
	}
}

// WithSetup gives setup the underlying validator, to register rules, aliases, custom types
// and checks of whole structs as any program on go-playground/validator does. For one
// simple rule, [WithRule] is easier and gives a better message: here the message only names
// the rule.
//
// setup is called at registration, with a new validator for each type of input, and its
// error makes the route panic. A rule sees the struct that has the field as both Parent and
// Top, and gets no field name.
func WithSetup(setup func(*validator.Validate) error) Option {
	return func(t *tags) {
		t.setups = append(t.setups, setup)
		t.hasSetup = true
	}
}
