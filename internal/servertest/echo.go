package servertest

import (
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"testing"

	echo4 "github.com/labstack/echo/v4"
	echo5 "github.com/labstack/echo/v5"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/echov5"
)

// onV5 says which Echo the tests that are running get.
var onV5 bool

// BothEchos runs a package's tests twice: on Echo v4, and then on v5.
type BothEchos struct{ M *testing.M }

// Run returns the exit code of the first run that fails. Fuzzing and benchmarks run once.
func (b BothEchos) Run() int {
	code := b.M.Run()
	if code != 0 || flag.Lookup("test.fuzz").Value.String() != "" || flag.Lookup("test.bench").Value.String() != "" {
		return code
	}
	fmt.Println("Again, on Echo v5:")
	onV5 = true
	return b.M.Run()
}

// ByVersion returns the one of two values that belongs to the Echo in use.
func ByVersion[T any](v4, v5 T) T {
	if onV5 {
		return v5
	}
	return v4
}

// Context is what the contexts of both versions have in common.
type Context interface {
	Request() *http.Request
	SetRequest(*http.Request)
	Param(name string) string
	Set(key string, value any)
	Bind(target any) error
	JSON(status int, value any) error
	String(status int, text string) error
	NoContent(status int) error
}

// Echo is one of the version in use. The other field is nil.
type Echo struct {
	http.Handler
	V4 *echo4.Echo
	V5 *echo5.Echo
}

// NewEcho returns an Echo with no routes.
func NewEcho() *Echo {
	if onV5 {
		e := echo5.New()
		return &Echo{Handler: e, V5: e}
	}
	e := echo4.New()
	return &Echo{Handler: e, V4: e}
}

// NewAPI attaches an API.
func (e *Echo) NewAPI(options ...framework.Option) *framework.API {
	if onV5 {
		return echov5.New(e.V5, options...)
	}
	return framework.New(e.V4, options...)
}

// Use adds middleware for all routes.
func (e *Echo) Use(middleware ...Middleware) {
	for _, m := range middleware {
		if onV5 {
			e.V5.Use(m.V5)
		} else {
			e.V4.Use(m.V4)
		}
	}
}

// Group adds an echo.Group with middleware and no routes.
func (e *Echo) Group(prefix string, m Middleware) {
	if onV5 {
		e.V5.Group(prefix, m.V5)
	} else {
		e.V4.Group(prefix, m.V4)
	}
}

// Add adds a route straight to Echo. The method "ANY" means all.
func (e *Echo) Add(method, path string, handler func(Context) error) {
	v4 := func(c echo4.Context) error { return handler(c) }
	v5 := func(c *echo5.Context) error { return handler(c) }
	switch {
	case onV5 && method == "ANY":
		e.V5.Any(path, v5)
	case onV5:
		e.V5.Add(method, path, v5)
	case method == "ANY":
		e.V4.Any(path, v4)
	default:
		e.V4.Add(method, path, v4)
	}
}

// SetValidator sets Echo's Validator.
func (e *Echo) SetValidator(validator echo4.Validator) {
	if onV5 {
		e.V5.Validator = validator
	} else {
		e.V4.Validator = validator
	}
}

// SetErrorHandler sets Echo's HTTPErrorHandler.
func (e *Echo) SetErrorHandler(handle func(Context, error)) {
	if onV5 {
		e.V5.HTTPErrorHandler = func(c *echo5.Context, err error) { handle(c, err) }
	} else {
		e.V4.HTTPErrorHandler = func(err error, c echo4.Context) { handle(c, err) }
	}
}

func (e *Echo) logTo(w io.Writer) {
	if onV5 {
		e.V5.Logger = slog.New(slog.NewTextHandler(w, nil))
	} else {
		e.V4.Logger.SetOutput(w)
	}
}

// Add is framework.API.Add or echov5.Add.
func Add(api *framework.API, descriptor capabilities.RouteTransportDescriptor, handler func(Context) error, options ...framework.Option) {
	if onV5 {
		echov5.Add(api, descriptor, func(c *echo5.Context) error { return handler(c) }, options...)
	} else {
		api.Add(descriptor, func(c echo4.Context) error { return handler(c) }, options...)
	}
}

// Bind is framework.Bind or echov5.Bind.
func Bind[T any](c Context, target *T) error {
	if onV5 {
		return echov5.Bind(c.(*echo5.Context), target)
	}
	return framework.Bind(c.(echo4.Context), target)
}

// Respond is framework.Respond or echov5.Respond.
func Respond[T any](c Context, status int, value T) error {
	if onV5 {
		return echov5.Respond(c.(*echo5.Context), status, value)
	}
	return framework.Respond(c.(echo4.Context), status, value)
}

// Writer returns c.Response().
func Writer(c Context) http.ResponseWriter {
	if onV5 {
		return c.(*echo5.Context).Response()
	}
	return c.(echo4.Context).Response()
}

// WrapWriter puts a writer of the test's between Echo and the connection.
func WrapWriter(c Context, wrap func(http.ResponseWriter) http.ResponseWriter) {
	if onV5 {
		c.(*echo5.Context).SetResponse(wrap(Writer(c)))
	} else {
		response := c.(echo4.Context).Response()
		response.Writer = wrap(response.Writer)
	}
}

// HandleError calls Echo's HTTPErrorHandler.
func HandleError(c Context, err error) {
	if v5, ok := c.(*echo5.Context); ok {
		v5.Echo().HTTPErrorHandler(v5, err)
	} else {
		c.(echo4.Context).Error(err)
	}
}

// HTTPError returns Echo's own error for a status.
func HTTPError(status int) error {
	return ByVersion[error](echo4.NewHTTPError(status), echo5.NewHTTPError(status, ""))
}
