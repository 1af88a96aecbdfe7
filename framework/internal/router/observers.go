package router

import (
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// This file shows a request's route to what observes it: to net/http middleware in
// Request.Pattern, and to the router's middleware in the request's context.

// patternOf returns a route's Request.Pattern, which is written as http.ServeMux writes it.
func patternOf(route *pipeline.Route) string {
	return route.Operation.Descriptor.Method + " " + route.Operation.Descriptor.Path
}

// withPattern sets the pattern before a route's middleware runs.
func withPattern[C Context](pattern string, next Handler[C]) Handler[C] {
	return func(c C) error {
		setPattern(c.Request(), pattern)
		return next(c)
	}
}

// showingRoute shows the route after a middleware of its own, also if that did not call it.
func showingRoute[C Context](route *pipeline.Route, next Handler[C]) Handler[C] {
	return func(c C) error {
		err := next(c)
		if s := scope.From(c.Request().Context()); s == nil || s.Operation != route.Operation {
			c.SetRequest(scope.Afterwards(c.Request(), route.Operation, scope.Identity{}))
		}
		return err
	}
}

// Answered implements [pipeline.Router]. It copies the request, so it does nothing where
// there is no middleware to see that.
func (r *Router[C]) Answered(route *pipeline.Route, s *scope.Scope) {
	if len(route.Middleware()) > 0 || r.CountMiddleware() > r.hooks {
		c := s.Store().(C) // Its request is the outer one, where the scope has that in an envelope.
		c.SetRequest(scope.Afterwards(c.Request(), s.Operation, s.Identity()))
	}
}

// updateOriginal brings the request that the router was given up to date. Middleware may
// have passed on a copy, or refused it before its route ran. outerPattern is the one it came with.
func (r *Router[C]) updateOriginal(original *http.Request, outerPattern string, c C) {
	if original == c.Request() && original.Pattern != outerPattern && original.Pattern != c.Path() {
		return // The route has set it. Echo v5 sets c.Path().
	}
	res := r.resources[c.Path()]
	if res == nil || r.IsForAnotherHost(original) {
		return
	}
	route := res.routes[c.Request().Method]
	isOtherMethod := c.Get(allowKey) != nil
	switch {
	case !hasSegmentsOf(c.Request(), c.Path()), strings.Contains(c.Path(), hiddenMark) && !isOtherMethod:
		setPattern(original, outerPattern) // It has no route, whatever Echo matched.
	case route != nil:
		setPattern(original, res.patterns[c.Request().Method])
		if form := c.Request().MultipartForm; form != nil && original.MultipartForm == nil {
			original.MultipartForm = form // So that net/http removes its files.
		}
	case isOtherMethod:
		setPattern(original, res.path)
	}
}

// setPattern writes only what differs, since other goroutines may be reading the request.
func setPattern(request *http.Request, pattern string) {
	if request.Pattern != pattern {
		request.Pattern = pattern
	}
}
