// Package echov5 puts an API on Echo v5. Call [New] in place of framework.New. Everything
// else comes from package framework: routes, options, generated packages and the admin
// routes work the same on both versions of Echo.
package echov5

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v5"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/router"
)

// New attaches an API to e. Routes added straight to e behave as before.
//
// On the API's routes, Request.Pattern is the route as it was declared, such as
// "GET /orders/{id}", in place of Echo's "/orders/:id". An error of middleware keeps the
// status of its StatusCode method. A handler's error does so only if it is one of Echo's
// own, since it could come from a call to another service.
//
// If e's router has UseEscapedPathForMatching, a route with a suffix such as {id}.pdf
// answers 404.
//
// New wraps e.HTTPErrorHandler, so that errors of Echo's middleware on the API's
// routes, and requests for no route at all, get the API's error body. Set a
// handler of your own before calling New.
func New(e *echo.Echo, options ...framework.Option) *framework.API {
	group, r := router.New[*echo.Context](adapter{e}, options)
	previous := e.HTTPErrorHandler
	e.HTTPErrorHandler = func(c *echo.Context, err error) {
		if !r.HandleError(c, asHTTPError(err)) {
			previous(c, err)
		}
	}
	return (*framework.API)(group)
}

// asHTTPError gives an error of middleware the status that Echo would send for it.
// A handler's error does not get one this way: it may be another service's.
func asHTTPError(err error) error {
	status := echo.StatusCode(err)
	if _, isEchos := errors.AsType[ownError](err); isEchos || status == 0 {
		return err
	}
	return echo.NewHTTPError(status, http.StatusText(status)).Wrap(err)
}

// WithMiddleware runs Echo v5 middleware on some routes only, before the API's checks and
// outermost first. Unlike the middleware of an echo.Group, it leaves 405 and OPTIONS as
// they are. It sees the preflight requests for its routes, but not the router's 404 and
// 405, so put CORS in e.Use. On an API from framework.New, a route that has it panics at
// registration.
func WithMiddleware(middleware ...echo.MiddlewareFunc) framework.Option {
	return func(c *pipeline.Config) { router.Use[*echo.Context](c, middleware) }
}
