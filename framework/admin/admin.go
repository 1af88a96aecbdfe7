// Package admin lets an operator inspect a running API: what each route speaks,
// how often each type was chosen, and why a client got 406 or 415.
//
// [Mount] adds the routes. All that they show is read from the API's registry
// when it is asked for, so it cannot disagree with what the API does.
package admin

import (
	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framing"
)

// Option describes the service on the page and in the OpenAPI document.
type Option func(*settings)

type settings struct{ title, version string }

// WithTitle names the service. The default is "API".
func WithTitle(title string) Option {
	return func(s *settings) { s.title = title }
}

// WithVersion gives the version of the service's API. The default is "0".
func WithVersion(version string) Option {
	return func(s *settings) { s.version = version }
}

// Mount adds these routes to an API or a group, behind the guard:
//
//	GET /_admin/routes        the registry with counters, as JSON, CBOR or a page
//	GET /_admin/openapi.json  an OpenAPI 3.1 document
//
// They cover the whole API, routes added later too. They keep its middleware and
// limits, but take no envelope, and the guard stands in for its authenticator.
// Mount panics on a nil guard.
func Mount(api *framework.API, guard Guard, options ...Option) {
	if guard == nil {
		panic("admin: Mount needs a guard, such as admin.TokenGuard(token)")
	}
	registry := registry{tableOf(api)}
	framework.Handle(api, "GET /_admin/routes", guarded(guard, registry.list),
		framework.WithName("admin.routes"), offering(codecs.JSON(), codecs.CBOR()))
}

func tableOf(api *framework.API) (table *pipeline.Table) {
	api.Group("", func(c *pipeline.Config) { table = c.Table })
	return table
}

// offering makes a route speak these codecs, the first by default, and sets aside
// what the API has chosen for its own routes, with framework.When too.
func offering(offered ...codecs.Codec) framework.Option {
	var side pipeline.Side
	for _, codec := range offered {
		side.Formats = append(side.Formats, framing.Formats(codec)[0])
	}
	standApart := func(c *pipeline.Config) {
		c.Response, c.DefaultType, c.OwnDefault = side, "", false
		c.EnvelopePolicy, c.Authenticate = capabilities.EnvelopeForbidden, nil
		c.Status, c.Deprecated, c.Header, c.Protocol = 0, false, nil, pipeline.Protocol{}
		c.SetHeader("Cache-Control", "no-store")
	}
	always := func(capabilities.RouteTransportDescriptor) bool { return true }
	return func(c *pipeline.Config) {
		standApart(c)
		framework.When(always, standApart)(c)
	}
}
