package admin_test

import (
	"context"
	"encoding/json"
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

func ExampleOpenAPI() {
	type product struct {
		Name  string `json:"name" doc:"As the shop shows it."`
		Stock *int   `json:"stock"`
	}
	api := framework.New(echo.New())
	framework.Handle(api, "GET /product", func(context.Context, struct{}) (product, error) { return product{}, nil })

	document, err := admin.OpenAPI(api, admin.WithTitle("Shop"), admin.WithVersion("1.0.0"))
	if err != nil {
		panic(err)
	}
	var parts struct {
		Components struct{ Schemas map[string]json.RawMessage }
	}
	if err := json.Unmarshal(document, &parts); err != nil {
		panic(err)
	}
	fmt.Println(string(parts.Components.Schemas["Product"]))
	// Output:
	// {"type":"object","properties":{"name":{"type":"string","description":"As the shop shows it."},"stock":{"type":["integer","null"],"format":"int64"}},"required":["name","stock"]}
}
