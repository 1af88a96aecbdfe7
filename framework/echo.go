package framework

import (
	"errors"
	"math"
	"net/http"
	"reflect"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/router"
	"github.com/cratewire/cratewire/framework/internal/validate"
)

// New attaches an API to e. Routes added straight to e behave as before.
//
// It wraps e.HTTPErrorHandler, so that errors of Echo's middleware on the API's
// routes, and requests for no route at all, get the API's error body. Set a
// handler of your own before calling New.
//
// For tracing, it sets Request.Pattern to the route as it was declared, such as
// "GET /orders/{id}". A 405, and an OPTIONS that the API answers itself, get the path alone.
func New(e *echo.Echo, options ...Option) *API {
	group, r := router.New[echo.Context](newEchoAdapter(e), options)
	previous := e.HTTPErrorHandler
	e.HTTPErrorHandler = func(err error, c echo.Context) {
		if !r.HandleError(c, err) {
			previous(err, c)
		}
	}
	return (*API)(group)
}

// WithMiddleware runs Echo v4 middleware before the API's checks, outermost first.
// Unlike that of an echo.Group, it leaves 405 and OPTIONS as they are. It sees
// the preflight requests for its routes, but not the router's 404 and 405, so put
// CORS in e.Use. On an API from echov5.New, a route that has it panics at registration.
func WithMiddleware(middleware ...echo.MiddlewareFunc) Option {
	return func(c *pipeline.Config) { router.Use[echo.Context](c, middleware) }
}

// echoAdapter implements [router.Adapter].
type echoAdapter struct {
	echo *echo.Echo
	// used and pre are Echo's two lists of middleware, which only v5 has methods for.
	used, pre reflect.Value
}

func newEchoAdapter(e *echo.Echo) *echoAdapter {
	fields := reflect.ValueOf(e).Elem()
	return &echoAdapter{echo: e, used: fields.FieldByName("middleware"), pre: fields.FieldByName("premiddleware")}
}

func (a *echoAdapter) Add(method, pattern, name string, handler func(echo.Context) error) {
	route := a.echo.Add(method, pattern, handler)
	if name != "" {
		route.Name = name
	}
}

func (a *echoAdapter) AddNotFound(pattern string, handler func(echo.Context) error) {
	a.echo.RouteNotFound(pattern, handler)
}

func (a *echoAdapter) AddHook(hook func(echo.Context, func(echo.Context) error) error) {
	a.echo.Pre(func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error { return hook(c, next) }
	})
}

func (a *echoAdapter) CountMiddleware() int {
	if a.used.Kind() != reflect.Slice || a.pre.Kind() != reflect.Slice {
		return math.MaxInt // Echo has changed. Counting too much costs only time.
	}
	return a.used.Len() + a.pre.Len()
}

func (a *echoAdapter) Has(method, pattern string) bool {
	return slices.ContainsFunc(a.echo.Routes(), func(route *echo.Route) bool { return route.Method == method && route.Path == pattern })
}

func (a *echoAdapter) Find(method, path string) echo.Context {
	c := a.echo.NewContext(nil, nil)
	a.echo.Router().Find(method, path, c)
	return c
}

func (a *echoAdapter) IsForAnotherHost(r *http.Request) bool { return a.echo.Routers()[r.Host] != nil }

func (*echoAdapter) PathValues(c echo.Context) []string { return c.ParamValues() }

func (*echoAdapter) EscapedPathValues(c echo.Context) []string { return c.ParamValues() }

func (*echoAdapter) SetPathValues(c echo.Context, values []string) { c.SetParamValues(values...) }

func (*echoAdapter) Writer(c echo.Context) http.ResponseWriter { return c.Response() }

func (*echoAdapter) Serve(route *pipeline.Route) func(echo.Context) error {
	return func(c echo.Context) error { return route.Serve(c.Response(), c.Request(), c) }
}

func (*echoAdapter) Refuse(route *pipeline.Route, c echo.Context, err error) {
	if !c.Response().Committed {
		route.Refuse(c.Response(), c.Request(), c, err)
	}
}

var errNoRoute = echo.NewHTTPError(http.StatusNotFound)

func (*echoAdapter) Errors() router.Errors {
	return router.Errors{NotFound: echo.ErrNotFound, MethodNotAllowed: echo.ErrMethodNotAllowed, NoRoute: errNoRoute}
}

func (a *echoAdapter) Validator() validate.Validator { return a.echo.Validator }

func (*echoAdapter) Translate(err error) *apierror.Error {
	httpErr, ok := errors.AsType[*echo.HTTPError](err)
	if !ok {
		return nil
	}
	message := http.StatusText(httpErr.Code)
	switch text := httpErr.Message.(type) {
	case string:
		message = text
	case error:
		message = text.Error()
	}
	return router.Translate(err, httpErr.Code, message, httpErr.Internal)
}

func (*echoAdapter) Unwrap(w http.ResponseWriter) http.ResponseWriter {
	if response, ok := w.(*echo.Response); ok {
		return response.Writer
	}
	return w
}
