// Package admin lets an operator inspect a running API: what each route speaks,
// how often each type was chosen, and why a client got 406 or 415.
//
// [Mount] adds the routes. All that they show is read from the API's registry
// when it is asked for, so it cannot disagree with what the API does.
package admin

import (
	"context"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin/internal/openapi"
	"github.com/cratewire/cratewire/framework/admin/internal/page"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framing"
)

// Mount adds these routes to an API or a group, behind the guard:
//
//	GET /_admin/routes        the registry with counters, as JSON, CBOR or a page
//	GET /_admin/openapi.json  an OpenAPI 3.1 document; with ?all=true, of hidden routes too
//
// They cover the whole API, routes added later too. They keep its middleware and
// limits, but not its envelope, interceptors, timeout or sunset, and the guard replaces
// its authenticator and any caller that it requires.
// /_admin alone redirects to the first. Mount panics on a nil guard.
func Mount(api *framework.API, guard Guard, options ...Option) {
	if guard == nil {
		panic("admin: Mount needs a guard, such as admin.TokenGuard(token)")
	}
	inspector := newInspector(api, options)
	html := htmlCodec{page.New()}
	pageCodecs := []codecs.Codec{codecs.JSON(), codecs.CBOR(), html}
	framework.Handle(api, "GET /_admin/routes", inspector.list,
		framework.WithName("admin.routes"), framework.WithDoc("Lists what each route speaks, and counts its responses."),
		offering(guard.step(), html.Policy(), pageCodecs...))
	framework.Handle(api, "GET /_admin/openapi.json", inspector.document,
		framework.WithName("admin.openapi"), framework.WithDoc("Describes the API in OpenAPI 3.1."),
		offering(guard.step(), "default-src 'none'", documentCodec{codecs.JSON()}))
	for _, pattern := range []string{"GET /_admin", "GET /_admin/"} {
		framework.Handle(api, pattern, redirectToRoutes, func(c *pipeline.Config) { c.IsAutomatic = true },
			offering(nil, html.Policy(), pageCodecs...))
	}
}

// redirectToRoutes gives a location relative to the path as it was sent, which
// holds behind a proxy and under middleware that rewrites it.
func redirectToRoutes(ctx context.Context, _ struct{}) (struct{}, error) {
	location := "_admin/routes"
	if sent, _, _ := strings.Cut(framework.Request(ctx).RequestURI, "?"); strings.HasSuffix(sent, "/") {
		location = "routes"
	}
	framework.ResponseHeader(ctx).Set("Location", location)
	framework.SetStatus(ctx, http.StatusFound)
	return struct{}{}, nil
}

// inspector reads an API's operations.
type inspector struct {
	api      *pipeline.Group
	registry *operation.Registry
	service  openapi.Service
}

func newInspector(api *framework.API, options []Option) *inspector {
	group := (*pipeline.Group)(api)
	i := &inspector{api: group, registry: group.Registry()}
	i.service.Info = openapi.Info{Title: "API", Version: "0"}
	i.service.Schemes = map[string]openapi.SecurityScheme{}
	for _, option := range options {
		option(&i.service)
	}
	return i
}

// offering makes a route speak these codecs, the first by default, behind a guard. It
// sets aside what the API has chosen for its own routes, with framework.When too.
func offering(guard pipeline.Step, contentPolicy string, offered ...codecs.Codec) framework.Option {
	var side pipeline.Side
	for _, codec := range offered {
		side.Formats = append(side.Formats, framing.Formats(codec)[0])
	}
	reset := func(c *pipeline.Config) {
		c.Response = side
		c.DefaultType = ""
		c.OwnDefault = false
		c.EnvelopePolicy = capabilities.EnvelopeForbidden
		c.Authenticate = nil
		c.Authorize = nil
		c.Status = 0
		c.Idempotency = nil
		c.Interceptors = nil
		c.Info = operation.Info{Name: c.Name, Doc: c.Doc, Publishing: operation.Publishing{IsAdmin: true, Group: c.Group}}
		c.Protocol = pipeline.DefaultProtocol()
		c.Protocol.BeforeHandler = guard
		c.Header = http.Header{"Cache-Control": {"no-store"}, "Content-Security-Policy": {contentPolicy}}
	}
	return func(c *pipeline.Config) {
		reset(c)
		c.Finally(reset)
	}
}
