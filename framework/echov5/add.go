package echov5

import (
	"net/http"

	"github.com/labstack/echo/v5"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/router"
)

// Add is [framework.API.Add] for a plain Echo v5 handler, which calls [Bind] and
// [Respond]. It panics on an API from framework.New.
func Add(api *framework.API, descriptor capabilities.RouteTransportDescriptor, handler echo.HandlerFunc, options ...framework.Option) {
	group := (*pipeline.Group)(api)
	pipeline.AddPlain(group, descriptor, router.Plain(group, handler, serveOn), options)
}

func serveOn(handler func(*echo.Context) error, c *echo.Context, w http.ResponseWriter, r *http.Request) error {
	defer c.SetRequest(c.Request())
	defer c.SetResponse(c.Response())
	c.SetRequest(r)
	c.SetResponse(echo.NewResponse(w, c.Logger()))
	return handler(c)
}

// Bind is [framework.Bind] in a handler given to [Add].
func Bind[T any](c *echo.Context, target *T) error { return pipeline.Bind(c.Request(), target) }

// Respond is [framework.Respond] in a handler given to [Add].
func Respond[T any](c *echo.Context, status int, value T) error {
	isAnswered, err := pipeline.Respond(c.Request(), status, &value)
	response, _ := echo.UnwrapResponse(c.Response())
	if isAnswered && response != nil && !response.Committed {
		response.Status = status
		response.Committed = true
	}
	return err
}
