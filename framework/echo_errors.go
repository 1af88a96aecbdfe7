package framework

import (
	"compress/flate"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"regexp"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

var errNoRoute = echo.NewHTTPError(http.StatusNotFound)

// errorHandler answers errors that never reached the pipeline: those of routing
// and of middleware. Errors on other routes go to the previous handler.
func (r *echoRouter) errorHandler(unrouted *pipeline.Route, previous echo.HTTPErrorHandler) echo.HTTPErrorHandler {
	return func(err error, c echo.Context) {
		route, refusal := r.whoRefuses(err, c, unrouted)
		switch {
		case route == nil:
			previous(err, c)
		case !c.Response().Committed:
			route.Refuse(c.Response(), c.Request(), c, refusal)
		}
	}
}

// whoRefuses returns the route that answers err, and with what; nil if none of ours.
func (r *echoRouter) whoRefuses(err error, c echo.Context, unrouted *pipeline.Route) (*pipeline.Route, error) {
	request, res := c.Request(), r.resources[c.Path()]
	wrongMethod := errors.Is(err, echo.ErrMethodNotAllowed) && c.Get(echo.ContextKeyHeaderAllow) != nil
	switch {
	case r.isForAnotherHost(request):
		return nil, nil
	case c.Path() == "" && errors.Is(err, echo.ErrNotFound), errors.Is(err, errNoRoute) && res != nil,
		res != nil && wrongMethod && !hasShapeOf(request, c.Path()):
		c.Response().Header().Del(echo.HeaderAllow)
		return unrouted, apierror.NotFound("no route has the path %.200q", request.URL.Path)
	case res == nil:
		return nil, nil
	case res.routes[request.Method] != nil:
		return res.routes[request.Method], explainBadBody(err, request)
	case wrongMethod:
		return res.otherMethods, apierror.New(http.StatusMethodNotAllowed, "this path does not take the method %.20s: use one of %s",
			request.Method, c.Get(echo.ContextKeyHeaderAllow))
	case c.Get(echo.ContextKeyHeaderAllow) != nil:
		return res.otherMethods, err
	}
	return nil, nil
}

// chunkFault matches net/http's errors for bad chunks and trailers, most of which
// have no type or variable.
var chunkFault = regexp.MustCompile(`^(malformed (chunked|MIME header)|header line too long|chunked encoding contains|http: .* trailer|[\w ]*chunk(ed line| length))`)

// explainBadBody keeps a bad body from being a 500 under Echo's Decompress and
// BodyDump, which return the bare error of reading it.
func explainBadBody(err error, request *http.Request) error {
	_, isCorrupt := errors.AsType[flate.CorruptInputError](err)
	isShort := errors.Is(err, io.ErrUnexpectedEOF)
	switch {
	case request.Header.Get(echo.HeaderContentEncoding) == "gzip" &&
		(isCorrupt || isShort || errors.Is(err, gzip.ErrHeader) || errors.Is(err, gzip.ErrChecksum)):
		return apierror.BadRequest("the body is not valid gzip, which its Content-Encoding names")
	case isShort && request.ContentLength != 0 && request.Context().Err() != nil:
		return apierror.BadRequest("the body was cut off before its end")
	case slices.Contains(request.TransferEncoding, "chunked") && chunkFault.MatchString(err.Error()):
		return apierror.BadRequest("the body is not in the chunks that its Transfer-Encoding names")
	}
	return err
}

// Translate implements [pipeline.Router].
func (r *echoRouter) Translate(err error) *apierror.Error {
	httpErr, ok := errors.AsType[*echo.HTTPError](err)
	if !ok {
		return nil
	}
	if known, ok := errors.AsType[*apierror.Error](httpErr.Internal); ok {
		return known
	}
	if httpErr.Code == http.StatusInternalServerError {
		return apierror.Internal(err)
	}
	message := http.StatusText(httpErr.Code)
	switch text := httpErr.Message.(type) {
	case string:
		message = text
	case error:
		message = text.Error()
	}
	return apierror.New(httpErr.Code, "%s", message).WithCause(httpErr.Internal)
}

// Validator implements [pipeline.Router].
func (r *echoRouter) Validator() pipeline.Validator { return r.echo.Validator }
