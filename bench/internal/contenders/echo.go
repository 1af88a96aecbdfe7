package contenders

import (
	"net/http"
	"strconv"

	"github.com/elnormous/contenttype"
	"github.com/fxamacker/cbor/v2"
	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/bench/internal/work"
)

// serveEcho is bare Echo: JSON, with no negotiation, middleware or body limit.
func serveEcho(products []work.Product) http.Handler {
	return echoRoutes(products, echo.Context.Bind, echo.Context.JSON)
}

// serveEchoByHand adds CBOR to Echo, as a team would that takes no framework for it.
func serveEchoByHand(products []work.Product) http.Handler {
	offers := formats{contenttype.NewMediaType(mediaTypeCBOR), contenttype.NewMediaType(mediaTypeJSON)}
	return echoRoutes(products, offers.bind, offers.respond)
}

func echoRoutes(products []work.Product, bind func(echo.Context, any) error, respond func(echo.Context, int, any) error) http.Handler {
	e := echo.New()
	e.GET("/products/:id", func(c echo.Context) error {
		id, err := strconv.ParseInt(c.Param("id"), 10, 64)
		if err != nil {
			return echo.ErrBadRequest
		}
		product, ok := work.Find(products, id)
		if !ok {
			return echo.ErrNotFound
		}
		return respond(c, http.StatusOK, product)
	})
	e.GET("/products", func(c echo.Context) error {
		return respond(c, http.StatusOK, products)
	})
	e.POST("/products", func(c echo.Context) error {
		product := new(work.Product)
		if err := bind(c, product); err != nil {
			return err
		}
		if err := product.Validate(); err != nil {
			return echo.NewHTTPError(http.StatusUnprocessableEntity, err.Error())
		}
		return respond(c, http.StatusCreated, product)
	})
	return e
}

// formats negotiates with elnormous/contenttype, and reads and writes CBOR with fxamacker/cbor's defaults.
type formats []contenttype.MediaType

func (formats) bind(c echo.Context, target any) error {
	mediaType, err := contenttype.GetMediaType(c.Request())
	if err != nil {
		return echo.ErrUnsupportedMediaType
	}
	if !isCBOR(mediaType) {
		return c.Bind(target)
	}
	if err := cbor.NewDecoder(c.Request().Body).Decode(target); err != nil {
		return echo.NewHTTPError(http.StatusBadRequest, err.Error())
	}
	return nil
}

func (f formats) respond(c echo.Context, status int, value any) error {
	mediaType, _, err := contenttype.GetAcceptableMediaType(c.Request(), f)
	if err != nil {
		return echo.ErrNotAcceptable
	}
	if !isCBOR(mediaType) {
		return c.JSON(status, value)
	}
	c.Response().Header().Set(echo.HeaderContentType, mediaTypeCBOR)
	c.Response().WriteHeader(status)
	// An encoder writes from a pooled buffer, where Marshal would make a copy.
	return cbor.NewEncoder(c.Response()).Encode(value)
}

func isCBOR(mediaType contenttype.MediaType) bool {
	return mediaType.Type == "application" && mediaType.Subtype == "cbor"
}
