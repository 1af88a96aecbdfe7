package client_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/idempotency"
)

func ExampleWithRetry() {
	e := echo.New()
	api := framework.New(e, framework.WithIdempotency(idempotency.InMemory()))
	attempts := 0
	framework.Handle(api, "POST /payments", func(context.Context, struct{}) (string, error) {
		attempts++
		if attempts == 1 {
			return "", apierror.Unavailable("the bank is busy")
		}
		return "paid", nil
	})
	server := httptest.NewServer(e)
	defer server.Close()

	shop, err := client.New(server.URL, client.WithRetry(3), client.WithIdempotencyKeys())
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(client.Call[string](context.Background(), shop, "POST /payments", struct{}{}))
	// Output: paid <nil>
}
