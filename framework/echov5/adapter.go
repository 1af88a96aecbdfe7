package echov5

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"

	"github.com/labstack/echo/v5"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/router"
	"github.com/cratewire/cratewire/framework/internal/validate"
)

// adapter implements [router.Adapter].
type adapter struct{ echo *echo.Echo }

func (a adapter) Add(method, pattern, name string, handler func(*echo.Context) error) {
	route := echo.Route{Method: method, Path: pattern, Name: name, Handler: handler}
	_, err := a.echo.AddRoute(route)
	// A router that was set up by hand overwrites no route unless it is told to.
	if err != nil && a.echo.Router().Remove(method, pattern) == nil {
		_, err = a.echo.AddRoute(route)
	}
	if err != nil {
		panic(err)
	}
}

func (a adapter) AddNotFound(pattern string, handler func(*echo.Context) error) {
	a.echo.RouteNotFound(pattern, handler)
}

func (a adapter) AddHook(hook func(*echo.Context, func(*echo.Context) error) error) {
	a.echo.Pre(func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c *echo.Context) error { return hook(c, next) }
	})
}

func (a adapter) CountMiddleware() int {
	return len(a.echo.Middlewares()) + len(a.echo.PreMiddlewares())
}

func (a adapter) Has(method, pattern string) bool {
	return slices.ContainsFunc(a.echo.Router().Routes(), func(route echo.RouteInfo) bool {
		return (route.Method == method || route.Method == echo.RouteAny) && route.Path == pattern
	})
}

func (a adapter) Find(method, path string) *echo.Context {
	c := a.echo.NewContext(&http.Request{Method: method, URL: &url.URL{Path: path}}, nil)
	a.echo.Router().Route(c)
	return c
}

// IsForAnotherHost is never so, since in v5 each host has an Echo of its own.
func (adapter) IsForAnotherHost(*http.Request) bool { return false }

func (adapter) PathValues(c *echo.Context) []string {
	values := make([]string, len(c.PathValues()))
	for i, parameter := range c.PathValues() {
		values[i] = parameter.Value
	}
	return values
}

// EscapedPathValues routes again, since a RouterConfig can have the router decode
// the values, or even the path before it is split.
func (a adapter) EscapedPathValues(c *echo.Context) []string {
	found := a.Find(c.Request().Method, c.Request().URL.RawPath)
	if found.Path() != c.Path() {
		return nil
	}
	return a.PathValues(found)
}

func (adapter) SetPathValues(c *echo.Context, values []string) {
	for i, value := range values {
		c.PathValues()[i].Value = value
	}
}

func (adapter) Writer(c *echo.Context) http.ResponseWriter { return c.Response() }

// In v5, middleware wraps the echo.Response. That does not know of an answer which
// middleware holds back, as Gzip does a short one.
const answeredKey = "cratewire_answered"

func (adapter) Serve(route *pipeline.Route) func(*echo.Context) error {
	return func(c *echo.Context) error {
		err := route.Serve(c.Response(), c.Request(), c)
		if err == nil {
			return nil
		}
		c.Set(answeredKey, true)
		if sent, ok := errors.AsType[*apierror.Error](err); ok && sent != nil {
			return statusError{err, sent.Status}
		}
		return err
	}
}

func (adapter) Refuse(route *pipeline.Route, c *echo.Context, err error) {
	response, _ := echo.UnwrapResponse(c.Response())
	if response != nil && response.Committed || c.Get(answeredKey) != nil {
		return
	}
	c.Set(answeredKey, true) // Middleware may call the error handler before Echo does.
	route.Refuse(c.Response(), c.Request(), c, err)
}

// statusError shows a status to Echo's RequestLogger.
type statusError struct {
	error
	status int
}

func (e statusError) StatusCode() int { return e.status }

func (e statusError) Unwrap() error { return e.error }

var errNoRoute = echo.NewHTTPError(http.StatusNotFound, http.StatusText(http.StatusNotFound))

func (adapter) Errors() router.Errors {
	return router.Errors{NotFound: echo.ErrNotFound, MethodNotAllowed: echo.ErrMethodNotAllowed, NoRoute: errNoRoute}
}

func (a adapter) Validator() validate.Validator { return a.echo.Validator }

// ownError is an *echo.HTTPError, or a fixed error such as echo.ErrNotFound, whose type is not exported.
type ownError interface {
	error
	echo.HTTPStatusCoder
	Wrap(error) error
}

func (adapter) Translate(err error) *apierror.Error {
	own, ok := errors.AsType[ownError](err)
	if !ok {
		return nil
	}
	message := http.StatusText(own.StatusCode())
	// Wrap returns a copy that shows the message, whichever type holds it.
	if httpErr, ok := errors.AsType[*echo.HTTPError](own.Wrap(nil)); ok {
		message = cmp.Or(httpErr.Message, message)
	}
	return router.Translate(err, own.StatusCode(), message, errors.Unwrap(own))
}

func (adapter) Unwrap(w http.ResponseWriter) http.ResponseWriter {
	if response, ok := w.(*echo.Response); ok {
		return response.ResponseWriter
	}
	return w
}
