package pipeline

import (
	"sync"

	"github.com/cratewire/cratewire/framework/internal/validate"
)

// validateInput validates a typed handler's body, and then its input. The items of
// a sequence are validated by their source, as they are read.
func validateInput(route *Route, next Handler) Handler {
	plan := route.Operation.Input
	if plan == nil {
		return next
	}
	hasRules := plan.HasRules()
	checksInput := hasRules || plan.Shape.Validate.Exists
	if plan.Body == nil && !checksInput {
		return next
	}
	needsValidator := hasRules || plan.Body != nil && validate.HasRules(plan.Body.Shape)
	var warning sync.Once
	return func(x *Exchange) error {
		// This waits for a request, since a validator may be set after the routes.
		if needsValidator && x.Validator() == nil {
			warning.Do(func() {
				route.logger().Warn("the input has validate tags, but Echo has no Validator to enforce them: set one, or write a Validate method",
					"route", route.Operation.Descriptor.Name)
			})
		}
		if plan.Body != nil {
			if invalid := validate.Value(x, plan.Body.Shape, plan.Body.In(inputOf(x))); invalid != nil {
				return invalid
			}
		}
		if checksInput {
			if invalid := validate.Struct(x, x.call.input(), hasRules); invalid != nil {
				return invalid
			}
		}
		return next(x)
	}
}
