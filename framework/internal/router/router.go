// Package router puts an API's routes on a router. It answers HEAD, OPTIONS, 404 and
// 405 for all routers, and corrects how they match paths. A router joins with an [Adapter].
package router

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/scope"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

// Context is a router's own record of a request.
type Context interface {
	Request() *http.Request
	SetRequest(*http.Request)
	// Path returns the pattern that matched, or "".
	Path() string
	Get(key string) any
	Set(key string, value any)
}

// Handler is a router's handler.
type Handler[C Context] = func(C) error

// Adapter is all that differs between routers. Its patterns are written as in
// "/products/:id", "/files/*" and `/orders/:id\:cancel`.
type Adapter[C Context] interface {
	// Add registers a handler, in place of any other for the same method and pattern.
	Add(method, pattern, name string, handler Handler[C])
	// AddNotFound registers a handler for the requests that a pattern matches and no route takes.
	AddNotFound(pattern string, handler Handler[C])
	// AddHook adds middleware that runs before routing, after any that is there so far.
	AddHook(hook func(c C, next Handler[C]) error)
	// CountMiddleware returns how much middleware runs for all requests, hooks included.
	CountMiddleware() int
	// Has reports whether a handler was added for this very method and pattern.
	Has(method, pattern string) bool
	// Find says where a request would go, and serves nothing.
	Find(method, path string) C
	// IsForAnotherHost reports whether the request goes to another tree of routes.
	IsForAnotherHost(*http.Request) bool

	// PathValues returns the values of the path's parameters, in its order.
	PathValues(C) []string
	// EscapedPathValues is PathValues as they were sent, for a URL that has a RawPath.
	EscapedPathValues(C) []string
	SetPathValues(c C, values []string)
	Writer(C) http.ResponseWriter
	// Serve returns the handler that calls route.Serve.
	Serve(route *pipeline.Route) Handler[C]
	// Refuse calls route.Refuse, unless the response has begun.
	Refuse(route *pipeline.Route, c C, err error)
	// Errors returns the router's own.
	Errors() Errors

	// These are described in [pipeline.Router].
	Validator() validate.Validator
	Translate(error) *apierror.Error
	Unwrap(http.ResponseWriter) http.ResponseWriter
}

// Errors are what a router's middleware is given for a request that has no route.
type Errors struct {
	NotFound, MethodNotAllowed error
	// NoRoute is a 404 that the router itself never returns.
	NoRoute error
}

// allowKey is where Echo leaves a path's methods for a request with another one.
const allowKey = "echo_header_allow"

// hiddenMark is in the patterns that only help routing, and are no route's.
const hiddenMark = "\x7f"

// Router serves one API. It implements [pipeline.Router].
type Router[C Context] struct {
	Adapter[C]

	unrouted *pipeline.Route
	// resources has an entry for each pattern, and for each shape of path.
	resources map[string]*resource[C]
	paths     pathTree
	// endings has the paths in which a parameter has an ending. It is nil if there are none.
	endings *endingTree
	// hooks counts those that were added here.
	hooks int
}

// resource is the routes of one shape of path, by method.
type resource[C Context] struct {
	// path is as its first route wrote it.
	path       string
	routes     map[string]*pipeline.Route
	patterns   map[string]string
	preflights map[string]Handler[C]
	// otherMethods answers them in the protocol of the path's first route.
	otherMethods   *pipeline.Route
	answersOptions bool
}

// New returns an API, and what connects it to a router. The caller has the router
// call [Router.HandleError].
func New[C Context, Option ~func(*pipeline.Config)](adapter Adapter[C], options []Option) (*pipeline.Group, *Router[C]) {
	r := &Router[C]{Adapter: adapter, resources: map[string]*resource[C]{}}
	group := pipeline.NewGroup(r, options)
	r.unrouted = group.Unrouted()
	r.addHook(r.aroundRouting)
	return group, r
}

func (r *Router[C]) addHook(hook func(c C, next Handler[C]) error) {
	r.AddHook(hook)
	r.hooks++
}

// aroundRouting is the hook that every API has.
func (r *Router[C]) aroundRouting(c C, next Handler[C]) error {
	original := c.Request()
	outerPattern := original.Pattern
	r.beforeRouting(c)
	err := next(c)
	r.updateOriginal(original, outerPattern, c)
	return err
}

// Mount adds a route, with the automatic answers to HEAD and OPTIONS.
func (r *Router[C]) Mount(route *pipeline.Route) error {
	op := route.Operation
	if route.IsAutomatic() && r.serves(op.Descriptor.Method, op.Path) {
		return nil
	}
	wrap, err := middlewareOf[C](route)
	if err != nil {
		return err
	}
	res := r.resourceFor(route)
	handler := r.withPathValues(op.Path, withSentPath(op.Path, withPattern(patternOf(route), wrap(r.Serve(route)))))
	methods := []string{op.Descriptor.Method}
	if op.Descriptor.Method == http.MethodGet && r.needsHead(res, op.Path) {
		methods = append(methods, http.MethodHead)
	}
	for _, method := range methods {
		res.routes[method] = route
		res.patterns[method] = patternOf(route)
		res.preflights[method] = wrap(r.answerOptions)
		r.Add(method, pattern(op.Path), op.Descriptor.Name, handler)
	}
	if !res.answersOptions && !r.serves(http.MethodOptions, op.Path) {
		r.Add(http.MethodOptions, pattern(op.Path), "", r.withPathValues(op.Path, func(c C) error { return r.options(c, res) }))
	}
	res.answersOptions = true
	return nil
}

// PathParameters implements [pipeline.Router].
func (r *Router[C]) PathParameters(store scope.Store) []string { return r.PathValues(store.(C)) }

func (r *Router[C]) resourceFor(route *pipeline.Route) *resource[C] {
	path := route.Operation.Path
	res := r.resources[path.Shape()]
	if res == nil {
		res = &resource[C]{
			path:         route.Operation.Descriptor.Path,
			routes:       map[string]*pipeline.Route{},
			patterns:     map[string]string{},
			preflights:   map[string]Handler[C]{},
			otherMethods: route.ForOtherMethods(),
		}
		r.resources[path.Shape()] = res
		r.separate(path)
		if path.HasEnding() {
			r.addEndings(path, res)
		}
	}
	r.resources[pattern(path)] = res
	return res
}

func (r *Router[C]) needsHead(res *resource[C], path pathpattern.Path) bool {
	if head := res.routes[http.MethodHead]; head != nil {
		return head.IsAutomatic()
	}
	return !r.serves(http.MethodHead, path)
}

// options lets the middleware of the route that a preflight asks about see it.
func (r *Router[C]) options(c C, res *resource[C]) error {
	res.otherMethods.AddProtocolHeader(r.Writer(c).Header())
	if preflight := res.preflights[c.Request().Header.Get("Access-Control-Request-Method")]; preflight != nil {
		return preflight(c)
	}
	return r.answerOptions(c)
}

func (r *Router[C]) answerOptions(c C) error {
	w := r.Writer(c)
	w.Header().Set("Allow", r.allowed(c.Request()))
	w.WriteHeader(http.StatusNoContent)
	return nil
}

// allowed returns the methods that the router has for a request's path.
func (r *Router[C]) allowed(request *http.Request) string {
	path := routedPath(request)
	if methods, ok := r.Find("", path).Get(allowKey).(string); ok {
		return methods
	}
	// Echo does not say where a handler of missing routes covers the path.
	methods := []string{http.MethodOptions}
	if res := r.resources[r.Find(http.MethodOptions, path).Path()]; res != nil {
		methods = append(methods, slices.Sorted(maps.Keys(res.routes))...)
	}
	return strings.Join(methods, ", ")
}

// serves reports whether the router has a handler for this method on a path of this shape.
func (r *Router[C]) serves(method string, path pathpattern.Path) bool {
	found := r.patternFor(method, path)
	// Find also leads to the handlers of missing routes, which an echo.Group adds.
	return found != "" && r.Has(method, found)
}

// patternFor returns the pattern of path's shape at which the router takes this method, or "".
func (r *Router[C]) patternFor(method string, path pathpattern.Path) string {
	c := r.Find(method, path.Join(func(segment pathpattern.Segment) string {
		if segment.IsParameter {
			return "\x00" + asVerb(segment.Ending) // No literal matches this.
		}
		return segment.Text
	}))
	sameShape := slices.EqualFunc(strings.Split(c.Path(), "/"), strings.Split(pattern(path), "/"), func(a, b string) bool {
		return a == b || strings.HasPrefix(a, ":") && strings.HasPrefix(b, ":") && verbOf(a) == verbOf(b)
	})
	if !sameShape || c.Get(allowKey) != nil {
		return ""
	}
	return c.Path()
}

// pattern writes a path as an [Adapter] takes it.
func pattern(path pathpattern.Path) string {
	return path.Join(func(segment pathpattern.Segment) string {
		switch {
		case segment.IsRest:
			return "*"
		case segment.IsParameter:
			return ":" + segment.Text + escapeColons(asVerb(segment.Ending))
		}
		return escapeColons(segment.Text)
	})
}

// escapeColons keeps the colons of a literal from starting a parameter.
func escapeColons(literal string) string { return strings.ReplaceAll(literal, ":", `\:`) }
