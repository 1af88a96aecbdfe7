// Gallery shows what a hand-written route can take in and send out: a form with a
// file, a download that resumes, events for a browser, and orders with rules, a union,
// typed headers, conditions and an error of their own. Start at routes.go.
//
// It has no callers, and forgets everything when it stops.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"

	"github.com/cratewire/cratewire/service"
)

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

	handler, api, err := newGallery(dir)
	if err != nil {
		return err
	}
	fmt.Printf("Serving the gallery on http://%s\n", service.Addr(listener))
	return service.Serve(ctx, api, service.Endpoint{Listener: listener, Server: service.NewHTTPServer(handler)})
}
