package admin_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
)

func ExampleMount() {
	e, token := echo.New(), "a long random token"
	api := framework.New(e)
	framework.Handle(api, "GET /greeting", func(context.Context, struct{}) (string, error) { return "hello", nil })
	admin.Mount(api, admin.TokenGuard(token), admin.WithTitle("Greeter"), admin.WithVersion("1.0.0"))

	for _, authorization := range []string{"", "Bearer " + token} {
		request, response := httptest.NewRequest(http.MethodGet, "/_admin/routes", nil), httptest.NewRecorder()
		request.Header.Set("Authorization", authorization)
		e.ServeHTTP(response, request)
		fmt.Println(response.Code, response.Header().Get("Content-Type"))
	}
	// Output:
	// 401 application/json
	// 200 application/json
}
