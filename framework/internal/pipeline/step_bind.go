package pipeline

import "reflect"

// bindParameters fills a typed handler's input from the URL and the headers.
func bindParameters(route *Route, next Handler) Handler {
	plan := route.Operation.Input
	if plan == nil || len(plan.Parameters) == 0 && plan.WholeQuery == nil {
		return next
	}
	return func(x *Exchange) error {
		if err := route.parameters.Read(inputOf(x), x.Request, route.service.router.PathParameters(x.Store())); err != nil {
			return err
		}
		return next(x)
	}
}

// bindBody has the route's source fill the input's Body.
func bindBody(route *Route, next Handler) Handler {
	plan := route.Operation.Input
	if plan == nil || plan.Body == nil {
		return next
	}
	return func(x *Exchange) error {
		if err := route.source.bind(x, plan.Body.In(inputOf(x)), x.content.requestType); err != nil {
			return err
		}
		return next(x)
	}
}

// bindForm has it fill the input's fields that are tagged form.
func bindForm(route *Route, next Handler) Handler {
	plan := route.Operation.Input
	if plan == nil || !plan.HasForm() {
		return next
	}
	return func(x *Exchange) error {
		if err := route.source.bind(x, inputOf(x), x.content.requestType); err != nil {
			return err
		}
		return next(x)
	}
}

func inputOf(x *Exchange) reflect.Value { return reflect.ValueOf(x.call.input()).Elem() }
