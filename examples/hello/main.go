// Hello is the smallest service: one handler that answers in CBOR and JSON.
package main

import (
	"cmp"
	"context"
	"log"
	"os"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
)

type input struct {
	Name string `path:"name"`
}

type greeting struct {
	Message string `json:"message"`
}

func main() {
	e := echo.New()
	api := framework.New(e)
	framework.Handle(api, "GET /hello/{name}", func(_ context.Context, in input) (greeting, error) {
		return greeting{Message: "Hello, " + in.Name}, nil
	})
	log.Fatal(e.Start(cmp.Or(os.Getenv("ADDR"), "127.0.0.1:8080")))
}
