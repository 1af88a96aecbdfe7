package framework

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

// WithMiddleware runs Echo middleware before the API's checks, outermost first.
// Unlike that of an echo.Group, it leaves 405 and OPTIONS as they are. It also
// sees the preflight requests for its routes, so CORS works.
func WithMiddleware(middleware ...echo.MiddlewareFunc) Option {
	return func(c *pipeline.Config) {
		for _, m := range middleware {
			c.Middleware = append(c.Middleware, m)
		}
	}
}

// echoRouter puts an API's routes on an Echo.
type echoRouter struct {
	echo *echo.Echo
	// resources has an entry for each path as Echo spells it, and for each shape.
	resources map[string]*resource
}

// resource is the routes of one path shape, by method.
type resource struct {
	path       pathpattern.Path
	routes     map[string]*pipeline.Route
	preflights map[string]echo.HandlerFunc
	// otherMethods answers them in the protocol of the path's first route.
	otherMethods *pipeline.Route
}

func newEchoRouter(e *echo.Echo) *echoRouter {
	return &echoRouter{echo: e, resources: map[string]*resource{}}
}

func (r *echoRouter) attach(unrouted *pipeline.Route) {
	r.echo.HTTPErrorHandler = r.errorHandler(unrouted, r.echo.HTTPErrorHandler)
	r.echo.Pre(r.beforeRouting)
}

func (r *echoRouter) mountTyped(route *pipeline.Route, serve pipeline.Serve) {
	r.mount(route, func(c echo.Context) error { return serve(c.Response(), c.Request(), c, c.ParamValues()) })
}

// mount adds a route with the automatic answers to HEAD and OPTIONS.
func (r *echoRouter) mount(route *pipeline.Route, handler echo.HandlerFunc) {
	method, path := route.Descriptor.Method, echoPath(route.Path)
	if route.Config.IsAutomatic && r.serves(method, route.Path) {
		return
	}
	res := r.resources[route.Path.Shape()]
	if res == nil {
		res = &resource{route.Path, map[string]*pipeline.Route{}, map[string]echo.HandlerFunc{}, route.ForOtherMethods()}
		r.separate(res)
	}
	r.resources[route.Path.Shape()], r.resources[path] = res, res

	handler = withPathValues(route.Path, withMiddleware(route, handler))
	methods := []string{method}
	if head := res.routes[http.MethodHead]; method == http.MethodGet && (head != nil && head.Config.IsAutomatic || !r.serves(http.MethodHead, route.Path)) {
		methods = append(methods, http.MethodHead)
	}
	for _, method := range methods {
		res.routes[method], res.preflights[method] = route, withMiddleware(route, r.answerOptions)
		r.echo.Add(method, path, handler).Name = route.Descriptor.Name
	}
	if !r.serves(http.MethodOptions, route.Path) {
		r.echo.Add(http.MethodOptions, path, withPathValues(route.Path, func(c echo.Context) error {
			res.otherMethods.AddProtocolHeader(c.Response().Header())
			if preflight := res.preflights[c.Request().Header.Get(echo.HeaderAccessControlRequestMethod)]; preflight != nil {
				return preflight(c)
			}
			return r.answerOptions(c)
		}))
	}
}

func withMiddleware(route *pipeline.Route, handler echo.HandlerFunc) echo.HandlerFunc {
	for _, middleware := range slices.Backward(route.Config.Middleware) {
		handler = middleware.(echo.MiddlewareFunc)(handler)
	}
	return handler
}

func (r *echoRouter) answerOptions(c echo.Context) error {
	c.Response().Header().Set(echo.HeaderAllow, r.allowed(c.Request()))
	return c.NoContent(http.StatusNoContent)
}

func echoPath(path pathpattern.Path) string {
	return path.Join(func(segment pathpattern.Segment) string {
		switch {
		case segment.IsRest:
			return "*"
		case segment.IsParameter:
			return ":" + segment.Text
		}
		return strings.ReplaceAll(segment.Text, ":", `\:`)
	})
}

// probe asks Echo's router where a request would go, and serves nothing.
func (r *echoRouter) probe(method, path string) echo.Context {
	c := r.echo.NewContext(nil, nil)
	r.echo.Router().Find(method, path, c)
	return c
}

// allowed returns the methods that Echo has for a request's path.
func (r *echoRouter) allowed(request *http.Request) string {
	path := echo.GetPath(request)
	if methods, ok := r.probe("", path).Get(echo.ContextKeyHeaderAllow).(string); ok {
		return methods
	}
	// Echo does not say where a handler of missing routes covers the path.
	methods := []string{http.MethodOptions}
	if res := r.resources[r.probe(http.MethodOptions, path).Path()]; res != nil {
		methods = append(methods, slices.Sorted(maps.Keys(res.routes))...)
	}
	return strings.Join(methods, ", ")
}

// serves reports whether Echo has a handler for this method on a path of this shape.
func (r *echoRouter) serves(method string, path pathpattern.Path) bool {
	const anyValue = "\x00"
	c := r.probe(method, path.Join(func(segment pathpattern.Segment) string {
		if segment.IsParameter {
			return anyValue
		}
		return segment.Text
	}))
	values := c.ParamValues()
	hasShape := len(values) == len(path.Parameters()) && strings.HasSuffix(c.Path(), "*") == path[len(path)-1].IsRest &&
		!slices.ContainsFunc(values, func(v string) bool { return v != anyValue })
	// The router also finds the handlers of missing routes, which an echo.Group adds.
	return hasShape && c.Get(echo.ContextKeyHeaderAllow) == nil &&
		slices.ContainsFunc(r.echo.Routes(), func(found *echo.Route) bool { return found.Method == method && found.Path == c.Path() })
}
