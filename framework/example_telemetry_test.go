package framework_test

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/cratewire/cratewire/framework"
)

func Example_accessLog() {
	logger := slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{ReplaceAttr: func(_ []string, attribute slog.Attr) slog.Attr {
		if attribute.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return attribute
	}}))
	type User struct{ Name string }

	e := echo.New()
	e.Use(middleware.RequestLoggerWithConfig(middleware.RequestLoggerConfig{
		LogStatus:   true,
		HandleError: true,
		LogValuesFunc: func(c echo.Context, v middleware.RequestLoggerValues) error {
			ctx := c.Request().Context()
			user, _ := framework.Caller[User](ctx)
			logger.InfoContext(ctx, "request", "route", framework.Route(ctx).Name, "caller", user.Name, "status", v.Status)
			return nil
		},
	}))
	api := framework.New(e, framework.WithAuthenticator(func(context.Context, *http.Request) (User, bool, error) {
		return User{Name: "ada"}, true, nil
	}))
	framework.Handle(api, "DELETE /orders/{id}", func(context.Context, struct{}) (struct{}, error) { return struct{}{}, nil })

	e.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodDelete, "/orders/7", nil))
	// Output: level=INFO msg=request route="DELETE /orders/{id}" caller=ada status=204
}
