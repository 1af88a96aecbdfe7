package pipeline

import (
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/internal/shape"
)

// Validation is a way to check inputs.
type Validation interface {
	// Prepare readies for a route, and may replace its input's plan. Its error says
	// how to fix the route.
	Prepare(op *operation.Operation) error
	// AppliesTags reports whether bodies are read with their tags required and default.
	AppliesTags() bool
	// Step checks a typed handler's input, but for the items of a sequence.
	Step(route *Route, next Handler) Handler
	// Value checks an item or any other body, which must be addressable.
	Value(x *Exchange, s *shape.Shape, value reflect.Value) *apierror.Error
}

// Validate checks a decoded value as the route checks its input.
func (x *Exchange) Validate(s *shape.Shape, value reflect.Value) *apierror.Error {
	return x.route.config.Validation.Value(x, s, value)
}

// Input returns a typed handler's input, and whether the request had a body.
func (x *Exchange) Input() (_ reflect.Value, hasBody bool) { return inputOf(x), !x.content.isAbsent() }

// byMethods is the default validation: Validate methods, and the router's validator.
type byMethods struct{}

func (byMethods) Prepare(*operation.Operation) error { return nil }

func (byMethods) AppliesTags() bool { return false }

func (byMethods) Step(route *Route, next Handler) Handler {
	return InOrder(validateParameters, validateInput)(route, next)
}

func (byMethods) Value(x *Exchange, s *shape.Shape, value reflect.Value) *apierror.Error {
	return validate.Value(x, s, value)
}

func validateParameters(route *Route, next Handler) Handler {
	run := ParameterMethods(route)
	if run == nil {
		return next
	}
	return func(x *Exchange) error {
		if invalid := run(x); invalid != nil {
			return invalid
		}
		return next(x)
	}
}

// ParameterMethods returns what runs the Validate methods of the parameters that were
// sent, or nil if none has one. The zero value of one that was left out need not be valid.
func ParameterMethods(route *Route) func(*Exchange) *apierror.Error {
	plan := route.Operation.Input
	hasMethods := func(parameter binding.Parameter) bool { return validate.HasMethods(parameter.Shape) }
	if plan == nil || !slices.ContainsFunc(plan.Parameters, hasMethods) && !validate.HasMethods(plan.WholeQuery) {
		return nil
	}
	return func(x *Exchange) (invalid *apierror.Error) {
		pathValues := route.service.router.PathParameters(x.Store())
		route.parameters.VisitSent(inputOf(x), x.Request, pathValues, x.content.formFields(), func(name string, s *shape.Shape, field reflect.Value) {
			invalid = validate.Join(invalid, validate.Parameter(x, name, s, field))
		})
		return invalid
	}
}

// validateInput validates a typed handler's body, and then its input. The items of
// a sequence are validated by their source, as they are read.
func validateInput(route *Route, next Handler) Handler {
	plan := route.Operation.Input
	if plan == nil {
		return next
	}
	hasRules := plan.HasRules()
	checksInput := hasRules || validate.HasMethods(plan.Shape)
	if plan.Body == nil && !checksInput {
		return next
	}
	needsValidator := hasRules || plan.Body != nil && validate.HasRules(plan.Body.Shape)
	return func(x *Exchange) error {
		// This waits for a request, since a validator may be set after the routes.
		if needsValidator && x.Validator() == nil {
			route.warnOnce(x, "the input has validate tags, but Echo has no Validator to enforce them: add validation.FromTags(), or set one")
		}
		if plan.Body != nil {
			if invalid := validate.Value(x, plan.Body.Shape, plan.Body.In(inputOf(x))); invalid != nil {
				return invalid
			}
		}
		if checksInput {
			if invalid := validate.Struct(x, plan.Shape, inputOf(x), hasRules); invalid != nil {
				return invalid
			}
		}
		return next(x)
	}
}
