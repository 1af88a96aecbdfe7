package service_test

import (
	"context"
	"fmt"
	"io"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/service"
)

// In a program, Main gives the context, and ends it on SIGTERM or Ctrl-C.
func ExampleServe() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	listener, err := service.Listen(ctx, "-addr", "127.0.0.1:0")
	if err != nil {
		panic(err)
	}
	e := echo.New()
	api := framework.New(e, framework.WithDefaultResponseType("application/json"))
	service.HandleHealth(api, func(context.Context) error { return nil }) // or a database's Ping

	go func() {
		defer stop()
		printBody("http://" + service.Addr(listener) + "/healthz")
	}()
	err = service.Serve(ctx, api, service.Endpoint{Listener: listener, Server: service.NewHTTPServer(e)})
	fmt.Println("stopped:", err)
	// Output:
	// {"status":"ok"} <nil>
	// stopped: <nil>
}

func printBody(url string) {
	response, err := http.Get(url)
	if err != nil {
		panic(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	fmt.Println(string(body), err)
}
