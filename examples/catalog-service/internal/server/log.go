package server

import (
	"log/slog"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework/apierror"
)

// logRequests logs a line for each request, also for one whose response is
// aborted. It leaves out headers and the query, where a secret could appear.
func logRequests(logger *slog.Logger, routes []*echo.Route) echo.MiddlewareFunc {
	names := make(map[[2]string]string, len(routes))
	for _, route := range routes {
		if route.Method != echo.OPTIONS {
			names[[2]string{route.Method, route.Path}] = route.Name
		}
	}
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			request := c.Request()
			start := time.Now()
			errorCode := apierror.Code("ABORTED")
			defer func() {
				attributes := []slog.Attr{
					slog.String("route", names[[2]string{request.Method, c.Path()}]),
					slog.String("method", request.Method),
					slog.String("path", request.URL.Path),
					slog.Int("status", c.Response().Status),
					slog.String("type", c.Response().Header().Get(echo.HeaderContentType)),
					slog.Int64("bytes", c.Response().Size),
					slog.Duration("took", time.Since(start)),
				}
				if errorCode != "" { // A stream can fail after its status.
					attributes = append(attributes, slog.String("error", string(errorCode)))
				}
				logger.LogAttrs(request.Context(), slog.LevelInfo, "request", attributes...)
			}()
			err := next(c)
			if err != nil {
				c.Error(err) // Answers it now, so that its status is known.
			}
			errorCode = apierror.CodeOf(err)
			return nil
		}
	}
}
