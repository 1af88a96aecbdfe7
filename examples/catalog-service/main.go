// Catalog-service serves a product catalog as CBOR and JSON, from SQLite or
// PostgreSQL. It is Cratewire's sample, and is meant to be copied: see README.md.
package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net"
	"os"

	"github.com/cratewire/cratewire/examples/catalog-service/internal/products"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/server"
	"github.com/cratewire/cratewire/framework/jsontp"
	"github.com/cratewire/cratewire/service"
)

func main() {
	slog.SetDefault(slog.New(slog.NewTextHandler(os.Stderr, nil)))
	var c config
	c.defineFlags()
	service.Main("catalog-service", "CATALOG_", c.run)
}

// run serves until ctx ends.
func (c *config) run(ctx context.Context) error {
	// What can fail without touching the database comes first.
	if err := c.check(); err != nil {
		return err
	}
	keys, err := loadKeys(c)
	if err != nil {
		return err
	}
	listeners, err := c.listen(ctx)
	if err != nil {
		return err
	}
	rows, err := products.Open(ctx, c.db, c.seed)
	if err != nil {
		return err
	}
	defer rows.Close()
	signatures, err := keys.envelope(rows.Nonces())
	if err != nil {
		return err
	}

	token := cmp.Or(c.token, rand.Text())
	handler, api := server.New(server.Config{
		Catalog:         rows,
		Token:           token,
		Envelope:        signatures,
		RequireEnvelope: c.coseRequire,
		Logger:          slog.Default(),
	})
	endpoints := []service.Endpoint{{Listener: listeners.http, Server: service.NewHTTPServer(handler)}}
	if listeners.jsontp != nil {
		endpoints = append(endpoints, service.Endpoint{Listener: listeners.jsontp, Server: &jsontp.Server{Handler: handler}})
	}
	c.greet(listeners, token)
	return service.Serve(ctx, api, endpoints...)
}

type listeners struct {
	http   net.Listener
	jsontp net.Listener // nil without -jsontp-addr
}

func (c *config) listen(ctx context.Context) (l listeners, err error) {
	l.http, err = service.Listen(ctx, "-addr", c.addr)
	if err == nil && c.jsontpAddr != "" {
		l.jsontp, err = service.Listen(ctx, "-jsontp-addr", c.jsontpAddr)
	}
	return l, err
}

// greet writes to standard output, apart from the log. A token that was given is
// never repeated.
func (c *config) greet(listeners listeners, token string) {
	if c.token == "" {
		fmt.Printf("Token for writes and /_admin, until the service stops: %s\n", token)
	}
	if listeners.jsontp != nil {
		fmt.Printf("Serving jsontp on jsontp://%s\n", service.Addr(listeners.jsontp))
	}
	url := "http://" + service.Addr(listeners.http)
	fmt.Printf("Serving the catalog on %s\nTry: curl -H 'Accept: application/json' '%s/products?limit=2'\n", url, url)
}
