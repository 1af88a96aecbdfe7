// Package pipeline carries a request from the router to a handler and back, on
// net/http alone. Start at [Route.chain], which has the order of the steps.
//
// Each step is in a file step_*.go. A body comes in through a source (source_*.go),
// and a result goes out through a sink (sink_*.go) to an [output]. Any error goes to
// errors.go.
package pipeline

import "slices"

// Handler is the rest of a request, from some step on. Its caller answers the error.
type Handler func(x *Exchange) error

// Step is one stage of a request. It is called at registration, and returns next
// itself if the route does not need it.
type Step func(route *Route, next Handler) Handler

// chain puts the steps before a route's handler. This is the order of every request.
func (r *Route) chain(handler Handler) Handler {
	steps := []Step{
		chooseResponseType, // 406
		r.config.Protocol.BeforeBody,
		chooseRequestType, // 415
		limitBody,         // 413
		openEnvelope,      // 401
		keepAlive,
		readBodyFirst,
		authenticate, // 401
		authorize,    // 403
		readBodyLast,
		r.config.Idempotency,     // 409, 422
		bindParameters,           // 400
		bindBody,                 // 400
		bindForm,                 // 400
		r.config.Validation.Step, // 422
		r.config.Protocol.BeforeHandler,
		markHandlerStarted,
		limitTime, // 504
		intercept,
	}
	return InOrder(steps...)(r, handler)
}

// InOrder joins steps into one, and skips those that are nil.
func InOrder(steps ...Step) Step {
	return func(route *Route, next Handler) Handler {
		for _, step := range slices.Backward(steps) {
			if step != nil {
				next = step(route, next)
			}
		}
		return next
	}
}

// Check returns a step that lets a request pass unless check returns an error.
func Check(check func(x *Exchange) error) Step {
	return func(_ *Route, next Handler) Handler {
		return func(x *Exchange) error {
			if err := check(x); err != nil {
				return err
			}
			return next(x)
		}
	}
}
