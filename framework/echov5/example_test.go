package echov5_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/labstack/echo/v5"
	"github.com/labstack/echo/v5/middleware"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/echov5"
)

func ExampleNew() {
	e := echo.New()
	api := echov5.New(e, echov5.WithMiddleware(middleware.RequestID()))
	framework.Handle(api, "GET /ping", func(context.Context, struct{}) (string, error) {
		return "pong", nil
	})

	request := httptest.NewRequest(http.MethodGet, "/ping", nil)
	request.Header.Set("Accept", "application/json")
	response := httptest.NewRecorder()
	e.ServeHTTP(response, request)
	fmt.Println(response.Code, response.Body)
	// Output: 200 "pong"
}
