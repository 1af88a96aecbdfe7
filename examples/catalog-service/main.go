// Catalog-service serves a product catalog as CBOR and JSON, from SQLite or
// PostgreSQL. It is Cratewire's sample, and is meant to be copied: see README.md.
package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/internal/server"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/store"
)

func main() {
	config, err := parseConfig(os.Args[1:], os.Getenv, os.Stdout)
	if errors.Is(err, flag.ErrHelp) {
		return
	}
	if err != nil {
		exit(2, fmt.Errorf("%w (see -help)", err))
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // A second signal ends the process at once.
		time.Sleep(exitAfter)
		exit(1, errors.New("the shutdown took too long"))
	})
	if err := run(ctx, config); err != nil && !errors.Is(err, context.Canceled) {
		exit(1, err)
	}
}

// run serves until ctx ends.
func run(ctx context.Context, config config) error {
	// What can fail without touching the database comes first.
	keys, err := loadKeys(config)
	if err != nil {
		return err
	}
	listeners, err := listen(ctx, config)
	if err != nil {
		return err
	}
	products, err := store.Open(ctx, config.db, config.seed)
	if err != nil {
		return err
	}
	defer products.Close()
	signatures, err := keys.envelope(products.Nonces())
	if err != nil {
		return err
	}

	token := cmp.Or(config.token, rand.Text())
	logger := slog.New(slog.NewTextHandler(os.Stderr, nil))
	handler, api := server.New(server.Config{
		Store:           products,
		Token:           token,
		Envelope:        signatures,
		RequireEnvelope: config.coseRequire,
		Logger:          logger,
	})
	greet(listeners, config, token)
	return serve(ctx, listeners, handler, api.EndStreams, logger)
}

// greet writes to standard output, apart from the log. A token that was given is
// never repeated.
func greet(listeners listeners, config config, token string) {
	if config.token == "" {
		fmt.Printf("Token for writes and /_admin, until the service stops: %s\n", token)
	}
	if listeners.jsontp != nil {
		fmt.Printf("Serving jsontp on jsontp://%s\n", reachable(listeners.jsontp))
	}
	url := "http://" + reachable(listeners.http)
	fmt.Printf("Serving the catalog on %s\nTry: curl -H 'Accept: application/json' '%s/products?limit=2'\n", url, url)
}

// exit reports err in one line.
func exit(status int, err error) {
	fmt.Fprintln(os.Stderr, "catalog-service:", strings.NewReplacer("\n\t", " ", "\n", " ").Replace(err.Error()))
	os.Exit(status)
}
