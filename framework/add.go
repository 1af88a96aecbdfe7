package framework

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// Add puts a plain Echo handler behind the same checks as a typed one, so that a
// service can move route by route. The descriptor's path is relative to the
// group. With no request types the route takes no body; with no response types
// it offers the API's.
//
// The handler calls [Bind] and [Respond]. Its request's context serves [Caller]
// and the like.
func (api *API) Add(descriptor capabilities.RouteTransportDescriptor, handler echo.HandlerFunc, options ...Option) {
	method, path := api.split(descriptor.Method+" "+descriptor.Path, handler != nil)
	config := api.configure(append([]Option{withoutRequestTypes, WithDescriptor(descriptor)}, options...))
	route, err := pipeline.NewPlain(config, method, path)
	must(method+" "+path, err)
	api.router.mount(route, func(c echo.Context) error {
		request, response := c.Request(), c.Response()
		defer c.SetRequest(request)
		defer c.SetResponse(response)
		return route.ServePlain(response, request, c, func(w http.ResponseWriter, r *http.Request) error {
			c.SetRequest(r)
			c.SetResponse(echo.NewResponse(w, c.Echo()))
			return handler(c)
		})
	})
}

func withoutRequestTypes(config *pipeline.Config) { config.Request.Types = nil }

var errNotAdded = errors.New("framework: Bind and Respond work only in a handler given to API.Add")

// Bind decodes the request's body into target and validates it, in a handler
// given to [API.Add]. Return its error as it is. Where the route takes sequences,
// bind an iter.Seq2[T, error] or a slice.
func Bind[T any](c echo.Context, target *T) error {
	x := pipeline.From(c.Request().Context())
	if x == nil {
		return errNotAdded
	}
	return x.Bind(target)
}

// Respond sends value in the negotiated type, in a handler given to [API.Add].
// Under a sequence type, a slice or an iter.Seq2[T, error] goes item by item.
func Respond[T any](c echo.Context, status int, value T) error {
	x := pipeline.From(c.Request().Context())
	if x == nil {
		return errNotAdded
	}
	err := x.Respond(status, &value)
	if response := c.Response(); x.IsAnswered() && !response.Committed {
		response.Status, response.Committed = status, true
	}
	return err
}
