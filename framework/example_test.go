package framework_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
)

type Product struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
}

func (p Product) Validate() error {
	if p.Name == "" {
		return apierror.Invalid(apierror.Detail{Field: "name", Message: "must not be empty"})
	}
	return nil
}

// show sends a request such as "GET /path" with header lines, and prints the answer.
// It sends and asks for JSON unless a line says otherwise.
func show(e *echo.Echo, line, body string, headerLines ...string) {
	server := httptest.NewServer(e)
	defer server.Close()
	method, path, _ := strings.Cut(line, " ")
	request, _ := http.NewRequest(method, server.URL+path, strings.NewReader(body))
	for _, line := range append([]string{"Accept: application/json", "Content-Type: application/json"}, headerLines...) {
		name, value, _ := strings.Cut(line, ": ")
		request.Header.Set(name, value)
	}
	response, err := server.Client().Do(request)
	if err != nil {
		panic(err)
	}
	defer response.Body.Close()
	answer, _ := io.ReadAll(response.Body)
	if response.Header.Get("Content-Type") == "application/cbor" {
		answer = fmt.Appendf(nil, "%x", answer)
	}
	fmt.Println(strings.TrimSpace(fmt.Sprint(response.StatusCode, " ", string(answer))))
}

func ExampleHandle() {
	e := echo.New()
	api := framework.New(e)

	type getInput struct {
		ID   int64  `path:"id"`
		Lang string `query:"lang"`
	}
	framework.Handle(api, "GET /products/{id}", func(_ context.Context, in getInput) (Product, error) {
		if in.ID != 1 {
			return Product{}, apierror.NotFound("no product %d", in.ID)
		}
		return Product{ID: 1, Name: "Lamp"}, nil
	})

	show(e, "GET /products/1", "")
	show(e, "GET /products/1", "", "Accept: application/cbor")
	show(e, "GET /products/2", "")
	// Output:
	// 200 {"id":1,"name":"Lamp"}
	// 200 a262696401646e616d65644c616d70
	// 404 {"code":"NOT_FOUND","message":"no product 2","details":null}
}

func ExampleHandle_body() {
	e := echo.New()
	api := framework.New(e)

	framework.Handle(api, "POST /products", func(ctx context.Context, in struct{ Body Product }) (Product, error) {
		in.Body.ID = 2
		framework.ResponseHeader(ctx).Set("Location", "/products/2")
		return in.Body, nil
	}, framework.WithStatus(http.StatusCreated))

	show(e, "POST /products", `{"name":"Desk"}`)
	show(e, "POST /products", `{"name":""}`)
	// Output:
	// 201 {"id":2,"name":"Desk"}
	// 422 {"code":"VALIDATION_ERROR","message":"field 'name' must not be empty","details":[{"field":"name","message":"must not be empty"}]}
}

func ExampleHandle_patch() {
	e := echo.New()
	api := framework.New(e)

	type patch struct {
		Note codecs.Optional[string] `json:"note,omitzero"`
	}
	framework.Handle(api, "PATCH /note", func(_ context.Context, in struct{ Body patch }) (string, error) {
		if note, ok := in.Body.Note.Get(); ok {
			return "set to " + note, nil
		}
		if in.Body.Note.IsNull() {
			return "cleared", nil
		}
		return "kept", nil
	})

	show(e, "PATCH /note", `{}`)
	show(e, "PATCH /note", `{"note":null}`)
	// Output:
	// 200 "kept"
	// 200 "cleared"
}

func ExampleHandle_requestSequence() {
	e := echo.New()
	api := framework.New(e)

	type importInput struct {
		Body iter.Seq2[Product, error]
	}
	framework.Handle(api, "POST /import", func(_ context.Context, in importInput) ([]string, error) {
		var names []string
		for product, err := range in.Body {
			if err != nil {
				return nil, err // A bad item, or an upload that was cut off.
			}
			names = append(names, product.Name)
		}
		return names, nil
	})

	show(e, "POST /import", "{\"name\":\"Lamp\"}\n{\"name\":\"Desk\"}\n", "Content-Type: application/x-ndjson")
	show(e, "POST /import", `[{"name":"Lamp"}]`)
	// Output:
	// 200 ["Lamp","Desk"]
	// 200 ["Lamp"]
}

func ExampleHandleSeq() {
	e := echo.New()
	api := framework.New(e)
	products := []Product{{1, "Lamp"}, {2, "Desk"}}

	framework.HandleSeq(api, "GET /feed", func(context.Context, struct{}) (iter.Seq2[Product, error], error) {
		return func(yield func(Product, error) bool) {
			for _, product := range products {
				if !yield(product, nil) {
					return
				}
			}
		}, nil
	})

	show(e, "GET /feed", "")
	show(e, "GET /feed", "", "Accept: application/x-ndjson")
	// Output:
	// 200 [{"id":1,"name":"Lamp"},{"id":2,"name":"Desk"}]
	// 200 {"id":1,"name":"Lamp"}
	// {"id":2,"name":"Desk"}
}

func ExampleAPI_Add() {
	e := echo.New()
	e.GET("/legacy", func(c echo.Context) error { return c.String(http.StatusOK, "as before") })

	api := framework.New(e)
	api.Add(capabilities.RouteTransportDescriptor{
		Name: "createProduct", Method: http.MethodPost, Path: "/products",
		Capabilities: capabilities.RouteTransportCapabilities{
			RequestTypes: []string{codecs.MediaTypeCBOR, codecs.MediaTypeJSON},
		},
	}, func(c echo.Context) error {
		var product Product
		if err := framework.Bind(c, &product); err != nil {
			return err
		}
		return framework.Respond(c, http.StatusCreated, product)
	})

	show(e, "GET /legacy", "")
	show(e, "POST /products", `{"name":"Desk"}`, "Accept: application/cbor")
	// Output:
	// 200 as before
	// 201 a262696400646e616d65644465736b
}

func ExampleAPI_Group() {
	e := echo.New()
	api := framework.New(e, framework.WithDefaultResponseType(codecs.MediaTypeJSON))

	v1 := api.Group("/v1",
		framework.WithMiddleware(middleware.RequestID()),
		framework.WithLimits(framework.Limits{BodyBytes: 64 << 10, Stall: 10 * time.Second}))
	framework.Handle(v1, "GET /ping", func(context.Context, struct{}) (string, error) {
		return "pong", nil
	}, framework.WithName("ping"))

	for _, route := range api.Registry().All() {
		fmt.Println(route.Name, route.Method, route.Path, route.Capabilities.DefaultResponseType)
	}
	// Output: ping GET /v1/ping application/json
}

func ExampleWithAuthenticator() {
	type User struct{ Name string }
	sessions := map[string]User{"Bearer secret": {Name: "operator"}}
	e := echo.New()

	api := framework.New(e, framework.WithAuthenticator(func(_ context.Context, r *http.Request) (User, bool, error) {
		credentials := r.Header.Get("Authorization")
		user, known := sessions[credentials]
		if credentials != "" && !known {
			return User{}, false, apierror.Unauthorized("the token is not valid")
		}
		return user, known, nil
	}))
	framework.Handle(api, "GET /me", func(ctx context.Context, _ struct{}) (string, error) {
		user, ok := framework.Caller[User](ctx)
		if !ok {
			return "", apierror.Forbidden("sign in first")
		}
		return user.Name, nil
	})

	show(e, "GET /me", "", "Authorization: Bearer secret")
	show(e, "GET /me", "")
	// Output:
	// 200 "operator"
	// 403 {"code":"FORBIDDEN","message":"sign in first","details":null}
}

func ExampleWithErrorMapper() {
	e := echo.New()

	api := framework.New(e, framework.WithErrorMapper(func(err error) error {
		if errors.Is(err, sql.ErrNoRows) {
			return apierror.NotFound("no such row")
		}
		return err
	}))

	framework.Handle(api, "GET /row", func(context.Context, struct{}) (Product, error) {
		return Product{}, fmt.Errorf("reading the row: %w", sql.ErrNoRows)
	})
	show(e, "GET /row", "")
	// Output: 404 {"code":"NOT_FOUND","message":"no such row","details":null}
}

func ExampleAPI_EndStreams() {
	e := echo.New()
	api := framework.New(e)
	framework.HandleSeq(api, "GET /events", func(ctx context.Context, _ struct{}) (iter.Seq2[string, error], error) {
		return func(yield func(string, error) bool) {
			yield("first", nil)
			api.EndStreams() // As a service does when it shuts down.
			<-ctx.Done()
		}, nil
	})

	show(e, "GET /events", "", "Accept: application/x-ndjson")
	// Output:
	// 200 "first"
	// {"$error":{"code":"unavailable","message":"the service is shutting down"}}
}
