// Package tracing is the OpenTelemetry recipe of docs/production.md.
package tracing

import (
	"regexp"

	"github.com/labstack/echo/v4"
	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/cratewire/cratewire/framework"
)

var echoParameter = regexp.MustCompile(`:(\w+)`)

func instrument(e *echo.Echo, api *framework.API) {
	e.Use(echo.WrapMiddleware(otelhttp.NewMiddleware("catalog")))
	e.Use(func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			ctx := c.Request().Context()
			path := echoParameter.ReplaceAllString(c.Path(), "{$1}")
			if route, ok := api.Registry().Lookup(c.Request().Method, path); ok {
				span := trace.SpanFromContext(ctx)
				pattern := attribute.String("http.route", route.Path)
				span.SetName(route.Method + " " + route.Name)
				span.SetAttributes(pattern)
				labeler, _ := otelhttp.LabelerFromContext(ctx)
				labeler.Add(pattern) // For the metrics.
			}
			if err := next(c); err != nil {
				c.Error(err) // Answers it while the span is open, so that it has the status.
			}
			return nil
		}
	})
}
