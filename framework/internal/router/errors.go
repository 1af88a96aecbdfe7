package router

import (
	"errors"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
)

// HandleError answers an error that never reached the pipeline: one of routing or of
// middleware. It reports false for a route that is not the API's.
func (r *Router[C]) HandleError(c C, err error) bool {
	route, err := r.routeForError(c, err)
	if route != nil {
		r.Refuse(route, c, err)
	}
	return route != nil
}

// routeForError returns the route that answers err, or nil, and the error to answer with.
func (r *Router[C]) routeForError(c C, err error) (*pipeline.Route, error) {
	request := c.Request()
	res := r.resources[c.Path()]
	allowed := c.Get(allowKey)
	isWrongMethod := errors.Is(err, r.Errors().MethodNotAllowed) && allowed != nil
	switch {
	case r.IsForAnotherHost(request):
		return nil, nil
	case c.Path() == "" && errors.Is(err, r.Errors().NotFound),
		res != nil && errors.Is(err, r.Errors().NoRoute),
		res != nil && isWrongMethod && !hasSegmentsOf(request, c.Path()):
		r.Writer(c).Header().Del("Allow")
		return r.unrouted, apierror.NotFound("no route has the path %.200q", request.URL.Path)
	case res == nil:
		return nil, nil
	case res.routes[request.Method] != nil:
		return res.routes[request.Method], reqbody.ExplainMiddlewareError(err, request)
	case isWrongMethod:
		return res.otherMethods, apierror.New(http.StatusMethodNotAllowed,
			"this path does not take the method %.20s: use one of %s", request.Method, allowed)
	case allowed != nil:
		return res.otherMethods, err
	}
	return nil, nil
}

// hasSegmentsOf reports whether a request's path has as many segments as a pattern.
// Echo lets a last parameter swallow any that follow. A [deadEnd] is matched by no such count.
func hasSegmentsOf(request *http.Request, pattern string) bool {
	if strings.HasSuffix(pattern, "*") || strings.HasPrefix(pattern, deadEndPrefix) {
		return true
	}
	return strings.Count(routedPath(request), "/") == strings.Count(pattern, "/")
}

// Translate returns the meaning of err, which holds an HTTP error of the router's
// with this status, message and cause. The cause may be nil.
func Translate(err error, status int, message string, cause error) *apierror.Error {
	if known, ok := errors.AsType[*apierror.Error](cause); ok {
		return known
	}
	if status == http.StatusInternalServerError {
		return apierror.Internal(err)
	}
	return apierror.New(status, "%s", message).WithCause(cause)
}
