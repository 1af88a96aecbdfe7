package admin_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"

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
		ID   int64  `json:"id" readOnly:"true"`
		Name string `json:"name" doc:"As the shop shows it." example:"Desk lamp"`
	}
	api := framework.New(echo.New())
	framework.Handle(api, "GET /product", func(context.Context, struct{}) (product, error) { return product{}, nil },
		framework.WithName("getProduct"), framework.WithTags("products"))

	document, err := admin.OpenAPI(api,
		admin.WithTitle("Shop"),
		admin.WithVersion("1.0.0"),
		admin.WithServer("https://api.example.com", "Production"))
	if err != nil {
		panic(err)
	}
	var parts struct {
		Components struct{ Schemas map[string]json.RawMessage }
	}
	if err := json.Unmarshal(document, &parts); err != nil {
		panic(err)
	}
	oneLine, _ := json.Marshal(parts.Components.Schemas["Product"])
	fmt.Println(string(oneLine))
	// Output:
	// {"type":"object","properties":{"id":{"type":"integer","readOnly":true,"format":"int64"},"name":{"type":"string","description":"As the shop shows it.","examples":["Desk lamp"]}},"required":["id","name"]}
}

func ExampleWithEdit() {
	type withLicense struct {
		Info struct {
			License map[string]string `json:"license"`
		} `json:"info"`
	}
	addLicense := admin.WithEdit(func(document *withLicense) error {
		document.Info.License = map[string]string{"name": "MIT", "identifier": "MIT"}
		return nil
	})

	document, err := admin.OpenAPI(framework.New(echo.New()), admin.WithTitle("Shop"), addLicense)
	if err != nil {
		panic(err)
	}
	start, _, _ := strings.Cut(string(document), `"servers"`)
	fmt.Println(start)
	// Output:
	// {
	//   "openapi": "3.1.0",
	//   "info": {
	//     "title": "Shop",
	//     "version": "0",
	//     "license": {
	//       "identifier": "MIT",
	//       "name": "MIT"
	//     }
	//   },
}
