package idempotency_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/idempotency"
)

func ExampleInMemory() {
	e := echo.New()
	api := framework.New(e, framework.WithIdempotency(idempotency.InMemory()))
	payments := 0
	framework.Handle(api, "POST /payments", func(context.Context, struct{}) (int, error) {
		payments++
		return payments, nil
	})

	for _, key := range []string{"first", "first", "second"} {
		request := httptest.NewRequest(http.MethodPost, "/payments", nil)
		request.Header.Set("Accept", "application/json")
		request.Header.Set("Idempotency-Key", key)
		response := httptest.NewRecorder()
		e.ServeHTTP(response, request)
		fmt.Println(key, response.Body, response.Header()["Idempotency-Replayed"])
	}
	// Output:
	// first 1 []
	// first 1 [true]
	// second 2 []
}
