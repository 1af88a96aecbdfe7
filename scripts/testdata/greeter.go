// A program that has an Echo route of its own gains the routes of a schema.
package main

import (
	"context"
	"log"
	"net/http"
	"os"

	"github.com/labstack/echo/v4"

	"example.com/greeter/greeter"
	"github.com/cratewire/cratewire/framework"
)

type procedures struct{}

func (procedures) Greet(_ context.Context, name string) (greeter.Greeting, error) {
	return greeter.Greeting{Message: "Hello, " + name}, nil
}

func main() {
	e := echo.New()
	e.GET("/old", func(c echo.Context) error { return c.String(http.StatusOK, "as before") })
	greeter.Register(framework.New(e), greeter.Service{Procedures: procedures{}})
	log.Fatal(e.Start(os.Getenv("ADDR")))
}
