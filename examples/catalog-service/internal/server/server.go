// Package server puts the catalog on HTTP: the generated routes, who may call
// them, and the routes for operators.
package server

import (
	"log/slog"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/products"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/service"
)

// publicBodyBytes bounds the bodies that anyone may send, which are held in memory.
// A search text that fills it is too long to be part of any name.
const publicBodyBytes = 64 << 10

// Config is what a server needs.
type Config struct {
	Catalog *products.Catalog
	// Token admits the operator, to writes and to /_admin.
	Token string
	// Envelope, if not nil, takes signed calls. Whom it trusts is an operator.
	Envelope envelope.Server
	// RequireEnvelope refuses writes that are not signed.
	RequireEnvelope bool
	Logger          *slog.Logger
}

// New returns the service's handler, and the API that is mounted on it.
func New(config Config) (http.Handler, *framework.API) {
	e := echo.New()
	e.Use(service.LogRequests(config.Logger))
	api := framework.New(e, framework.WithLogger(config.Logger))

	catalog.Register(api, config.Catalog.Service(), catalogOptions(config)...)
	service.HandleHealth(api, config.Catalog.Ping)
	admin.Mount(api, admin.TokenGuard(config.Token), admin.WithTitle("Catalog"), admin.WithVersion("1.0.0"), admin.WithBearerScheme(),
		admin.WithDescription("The products of a shop. Anyone may read them, and the operator may change them."))
	return e, api
}

func catalogOptions(config Config) []framework.Option {
	options := []framework.Option{
		framework.WithAuthenticator(authenticate(config.Token)),
		framework.When(reads, framework.WithLimits(framework.Limits{BodyBytes: publicBodyBytes})),
		// A read needs no key, and with one anybody could have its answer stored.
		framework.When(writes, framework.WithIdempotency(config.Catalog.Idempotency())),
		framework.When(is(catalog.PROCEDURE_PUBLISH_PRODUCT_POST), framework.WithErrorStatus(http.StatusNotFound, "There is no such product.")),
		framework.When(is(catalog.PROCEDURE_IMPORT_PRODUCTS_POST), framework.WithErrorStatus(http.StatusConflict, "A draft's sku is taken.")),
	}
	if config.Envelope != nil {
		options = append(options, framework.WithEnvelope(config.Envelope))
	}
	if config.RequireEnvelope {
		options = append(options, framework.When(writes, framework.WithEnvelopePolicy(capabilities.EnvelopeRequired)))
	}
	return options
}

// reads lists the routes that change nothing, so that a new one is guarded until it is named.
func reads(route capabilities.RouteTransportDescriptor) bool {
	return route.Method == http.MethodGet ||
		route.Name == catalog.PROCEDURE_SEARCH_PRODUCTS_POST.Name ||
		route.Name == catalog.PROCEDURE_EXPORT_PRODUCTS_POST.Name
}

func writes(route capabilities.RouteTransportDescriptor) bool { return !reads(route) }

func is(wanted capabilities.RouteTransportDescriptor) func(capabilities.RouteTransportDescriptor) bool {
	return func(route capabilities.RouteTransportDescriptor) bool { return route.Name == wanted.Name }
}
