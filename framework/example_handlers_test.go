package framework_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
)

func ExampleResponse() {
	type createOutput struct {
		framework.Response
		Status   int          `status:"200,201"` // Zero means the first.
		Location string       `header:"Location"`
		Session  *http.Cookie `cookie:"session"`
		Body     Product
	}
	e := echo.New()
	framework.Handle(framework.New(e), "POST /products", func(_ context.Context, in struct{ Body Product }) (createOutput, error) {
		in.Body.ID = 2
		return createOutput{Status: http.StatusCreated, Location: "/products/2", Body: in.Body}, nil
	})

	show(e, "POST /products", `{"name":"Lamp"}`)
	// Output: 201 {"id":2,"name":"Lamp"}
}

func ExampleWithErrors() {
	type Shortage struct {
		Left int `json:"left"`
	}
	errOutOfStock := apierror.Define[Shortage](http.StatusConflict, "OUT_OF_STOCK")

	e := echo.New()
	framework.Handle(framework.New(e), "POST /orders", func(context.Context, struct{}) (struct{}, error) {
		return struct{}{}, errOutOfStock.New(Shortage{Left: 2}, "only %d are left", 2)
	}, framework.WithErrors(errOutOfStock))

	show(e, "POST /orders", "")
	// Output: 409 {"code":"OUT_OF_STOCK","message":"only 2 are left","details":null,"data":{"left":2}}
}

func ExampleCheckPreconditions() {
	e := echo.New()
	framework.Handle(framework.New(e), "DELETE /note", func(ctx context.Context, _ struct{}) (struct{}, error) {
		if err := framework.CheckPreconditions(ctx, `"7"`, time.Time{}); err != nil {
			return struct{}{}, err
		}
		fmt.Println("deleted")
		return struct{}{}, nil
	})

	show(e, "DELETE /note", "", `If-Match: "6"`)
	show(e, "DELETE /note", "", `If-Match: "7"`)
	// Output:
	// 412 {"code":"PRECONDITION_FAILED","message":"If-Match has no strong tag that equals the current ETag, \"7\"","details":null}
	// deleted
	// 204
}

type Staff struct{ Scope string }

func (s Staff) Scopes() []string { return strings.Fields(s.Scope) }

func ExampleWithCallerRequired() {
	staff := map[string]Staff{"Bearer ada": {Scope: "orders:read"}}
	e := echo.New()
	api := framework.New(e, framework.WithAuthenticator(func(_ context.Context, r *http.Request) (Staff, bool, error) {
		caller, ok := staff[r.Header.Get("Authorization")]
		return caller, ok, nil
	}))
	handler := func(context.Context, struct{}) (string, error) { return "done", nil }

	orders := api.Group("/orders", framework.WithCallerRequired("orders:read"))
	framework.Handle(orders, "GET /{id}", handler)
	framework.Handle(orders, "DELETE /{id}", handler, framework.WithCallerRequired("orders:write"))
	framework.Handle(orders, "GET /prices", handler, framework.WithAnonymousAllowed())

	show(e, "GET /orders/prices", "")
	show(e, "GET /orders/1", "")
	show(e, "GET /orders/1", "", "Authorization: Bearer ada")
	show(e, "DELETE /orders/1", "", "Authorization: Bearer ada")
	// Output:
	// 200 "done"
	// 401 {"code":"UNAUTHORIZED","message":"the route needs a caller, and the request has no credentials","details":null}
	// 200 "done"
	// 403 {"code":"FORBIDDEN","message":"the caller lacks the scope orders:write","details":null}
}

func ExampleWithInterceptor() {
	e := echo.New()
	api := framework.New(e, framework.WithInterceptor(func(ctx context.Context, in any, next func(context.Context) (any, error)) (any, error) {
		result, err := next(ctx)
		fmt.Printf("%s took %+v and gave %v, %v\n", framework.Route(ctx).Name, in, result, err)
		return result, err
	}))
	framework.Handle(api, "POST /double", func(_ context.Context, in struct{ Body int }) (int, error) { return 2 * in.Body, nil })

	show(e, "POST /double", "21")
	// Output:
	// POST /double took {Body:21} and gave 42, <nil>
	// 200 42
}
