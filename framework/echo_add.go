package framework

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/router"
)

// Add puts a plain Echo v4 handler behind the same checks as a typed one, so that a
// service can move route by route. The descriptor's path is relative to the
// group. With no request types the route takes no body; with no response types
// it offers the API's. On an API from echov5.New it panics: use echov5.Add.
//
// The handler calls [Bind] and [Respond]. Its request's context serves [Caller]
// and the like.
//
// The handler may send 103 before its status. Follow that with [Respond], an error, or a
// call that sets a type, such as c.JSON: Echo v4 drops the status of a later c.NoContent,
// unless the 103 was written to c.Response().Writer.
func (api *API) Add(descriptor capabilities.RouteTransportDescriptor, handler echo.HandlerFunc, options ...Option) {
	pipeline.AddPlain(api.group(), descriptor, router.Plain(api.group(), handler, serveOn), options)
}

func serveOn(handler func(echo.Context) error, c echo.Context, w http.ResponseWriter, r *http.Request) error {
	defer c.SetRequest(c.Request())
	defer c.SetResponse(c.Response())
	c.SetRequest(r)
	response := echo.NewResponse(nil, c.Echo())
	response.Writer = interimWriter{w, response}
	c.SetResponse(response)
	return handler(c)
}

// interimWriter lets a status follow a 103. Echo v4 takes the first status for the
// last and drops the next, but c.JSON and the like ask for the header before they set theirs.
type interimWriter struct {
	http.ResponseWriter
	response *echo.Response
}

func (w interimWriter) Header() http.Header {
	if pipeline.IsInterim(w.response.Status) {
		w.response.Status = http.StatusOK
		w.response.Committed = false
	}
	return w.ResponseWriter.Header()
}

func (w interimWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// Bind decodes the request's body into target and validates it, in a handler
// given to [API.Add]. Return its error as it is. Where the route takes sequences,
// bind an iter.Seq2[T, error] or a slice.
func Bind[T any](c echo.Context, target *T) error { return pipeline.Bind(c.Request(), target) }

// Respond sends value in the negotiated type, in a handler given to [API.Add].
// Under a sequence type, a slice or an iter.Seq2[T, error] goes item by item.
// It fails if the request has been answered, or value cannot be encoded.
func Respond[T any](c echo.Context, status int, value T) error {
	isAnswered, err := pipeline.Respond(c.Request(), status, &value)
	if response := c.Response(); isAnswered && (!response.Committed || pipeline.IsInterim(response.Status)) {
		response.Status = status
		response.Committed = true
	}
	return err
}
