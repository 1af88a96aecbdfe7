package pipeline

import (
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/internal/shape"
)

// validateParameters runs the Validate methods of the parameters that were sent. The
// zero value of one that was left out need not be valid.
func validateParameters(route *Route, next Handler) Handler {
	plan := route.Operation.Input
	hasMethods := func(parameter binding.Parameter) bool { return validate.HasMethods(parameter.Shape) }
	if plan == nil || !slices.ContainsFunc(plan.Parameters, hasMethods) && !validate.HasMethods(plan.WholeQuery) {
		return next
	}
	return func(x *Exchange) error {
		var invalid *apierror.Error
		pathValues := route.service.router.PathParameters(x.Store())
		route.parameters.VisitSent(inputOf(x), x.Request, pathValues, func(name string, s *shape.Shape, field reflect.Value) {
			invalid = validate.Join(invalid, validate.Parameter(x, name, s, field))
		})
		if invalid != nil {
			return invalid
		}
		return next(x)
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
			route.warnOnce("the input has validate tags, but Echo has no Validator to enforce them: set one, or write a Validate method")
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
