// Package server puts the catalog on HTTP: the generated routes, who may call
// them, what the store's errors mean to a client, and the routes for operators.
package server

import (
	"errors"
	"log/slog"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/store"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/service"
)

// publicBodyBytes bounds the bodies that anyone may send, which are held in memory.
// A search text that fills it is too long to be part of any name.
const publicBodyBytes = 64 << 10

// Config is what a server needs.
type Config struct {
	Store *store.Store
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
	api := framework.New(e, framework.WithLogger(config.Logger), framework.WithErrorMapper(mapError))

	catalog.Register(api, catalog.Service{Products: config.Store, Procedures: config.Store}, catalogOptions(config)...)
	service.HandleHealth(api, config.Store.Ping)
	admin.Mount(api, admin.TokenGuard(config.Token), admin.WithTitle("Catalog"), admin.WithVersion("1.0.0"), admin.WithBearerScheme())
	return e, api
}

func catalogOptions(config Config) []framework.Option {
	options := []framework.Option{
		framework.WithAuthenticator(authenticate(config.Token)),
		framework.When(reads, framework.WithLimits(framework.Limits{BodyBytes: publicBodyBytes})),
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

// mapError says what the store's errors mean to a client. Any other is a 500.
func mapError(err error) error {
	switch nul, isNUL := errors.AsType[*store.NULError](err); {
	case isNUL:
		return apierror.Invalid(apierror.Detail{Field: nul.Field, Message: "must not hold the character U+0000"})
	case errors.Is(err, store.ErrSKUTaken):
		return apierror.Conflict("%v", err)
	case errors.Is(err, store.ErrUnavailable):
		return apierror.Unavailable("the database is unavailable: try again shortly").WithCause(err)
	}
	return err
}
