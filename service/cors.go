package service

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"
)

// Origins lists the origins whose pages may call a service, each as in
// "https://app.example:8443". A "*" stands for any text. It is a [flag.Value].
type Origins []string

// Set adds the origins in a list with commas between them. It fails for one that no
// browser would send, such as a bare host or a URL with a path.
func (o *Origins) Set(list string) error {
	for origin := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' || r == ' ' }) {
		origin = strings.ToLower(strings.TrimSuffix(origin, "/"))
		parsed, err := url.Parse(strings.ReplaceAll(origin, "*", "0"))
		isOrigin := err == nil && parsed.Host != "" && parsed.String() == parsed.Scheme+"://"+parsed.Host
		if !isOrigin && origin != "*" {
			return fmt.Errorf("%q is not an origin such as https://app.example or http://localhost:5173", origin)
		}
		*o = append(*o, origin)
	}
	return nil
}

// String returns the list as Set takes it.
func (o *Origins) String() string { return strings.Join(*o, ",") }

// CORS returns middleware for Echo's Use that lets pages on the origins call every
// route with any request header, and read ETag, Location and the other headers that
// an API sends. It does not allow cookies. With no origins it does nothing.
func CORS(origins Origins) echo.MiddlewareFunc {
	return middleware.CORSWithConfig(middleware.CORSConfig{
		Skipper: func(c echo.Context) bool {
			request := c.Request()
			isPlainOptions := request.Method == http.MethodOptions && request.Header.Get(echo.HeaderAccessControlRequestMethod) == ""
			return len(origins) == 0 || isPlainOptions
		},
		AllowOrigins:  origins,
		AllowMethods:  middleware.DefaultCORSConfig.AllowMethods,
		ExposeHeaders: []string{"ETag", "Location", "Retry-After", "WWW-Authenticate", "Deprecation", "X-Deprecation", "Sunset", "Idempotency-Replayed"},
		MaxAge:        600,
	})
}
