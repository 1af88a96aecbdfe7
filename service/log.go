package service

import (
	"log/slog"
	"sync"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework/apierror"
)

// LogRequests returns middleware for one Echo's Use that logs a line for each request,
// also for one whose response is aborted. It leaves out headers and the query, where
// a secret could appear.
func LogRequests(logger *slog.Logger) echo.MiddlewareFunc {
	var names routeNames
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			request := c.Request()
			start := time.Now()
			errorCode := apierror.Code("ABORTED")
			defer func() {
				attributes := []slog.Attr{
					slog.String("route", names.find(c)),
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

// routeNames reads an Echo's routes at the first request, when all have been added.
type routeNames struct {
	once            sync.Once
	byMethodAndPath map[[2]string]string
}

func (n *routeNames) find(c echo.Context) string {
	n.once.Do(func() {
		n.byMethodAndPath = map[[2]string]string{}
		for _, route := range c.Echo().Routes() {
			if route.Method != echo.OPTIONS {
				n.byMethodAndPath[[2]string{route.Method, route.Path}] = route.Name
			}
		}
	})
	return n.byMethodAndPath[[2]string{c.Request().Method, c.Path()}]
}
