// Gallery shows what a hand-written route can take in and send out: a form with a
// file, a download that resumes, events for a browser, and an order with rules,
// defaults and a union. Errors are problem details.
//
// It has no callers, and forgets its photos when it stops.
package main

import (
	"context"
	_ "embed"
	"flag"
	"fmt"
	"net/http"
	"os"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/validation"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/service"
)

//go:embed page.html
var page string

var addr = flag.String("addr", "127.0.0.1:8080", "where to listen")

func main() { service.Main("gallery", "GALLERY_", run) }

func run(ctx context.Context) error {
	listener, err := service.Listen(ctx, "-addr", *addr)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "gallery-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	e := echo.New()
	api := framework.New(e,
		validation.FromTags(),
		framework.WithEventStream(),
		framework.WithProblemDetails(),
		framework.WithDefaultResponseType(codecs.MediaTypeJSON))
	photos := newAlbum(dir)
	framework.Handle(api, "POST /photos", photos.add, framework.WithStatus(http.StatusCreated))
	framework.Handle(api, "GET /photos/{id}/file", photos.download)
	framework.HandleSeq(api, "GET /feed", photos.feed, // It never ends, so it cannot be one array.
		framework.WithResponseTypes(framing.MediaTypeNDJSON, framing.MediaTypeCBORSeq))
	framework.Handle(api, "POST /orders", photos.order, framework.WithStatus(http.StatusCreated))

	document, err := admin.OpenAPI(api, admin.WithTitle("Gallery"))
	if err != nil {
		return err
	}
	e.GET("/openapi.json", func(c echo.Context) error { return c.JSONBlob(http.StatusOK, document) })
	e.GET("/", func(c echo.Context) error { return c.HTML(http.StatusOK, page) })

	// A page of any site can submit a form, so refuse those that are not ours.
	handler := http.NewCrossOriginProtection().Handler(e)
	fmt.Printf("Serving the gallery on http://%s\n", service.Addr(listener))
	return service.Serve(ctx, api, service.Endpoint{Listener: listener, Server: service.NewHTTPServer(handler)})
}
