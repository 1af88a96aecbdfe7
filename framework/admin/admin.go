// Package admin describes an API: as an OpenAPI 3.1 document, and on a web page where an
// operator can try each route, see which formats its clients use, and find out why one got
// 406 or 415.
//
// [Mount] serves both behind a [Guard]. [OpenAPI] returns the document without a server.
// They read the routes themselves, so they cannot disagree with what the API does.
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

// Mount adds these routes to an API or a group, behind the guard. It panics on a nil guard.
//
//	GET /_admin/routes        the routes and their counters, as JSON, CBOR or a page
//	GET /_admin/openapi.json  the OpenAPI document
//	GET /_admin               a redirect to the first
//
// On a group they take its prefix, but still cover the whole API, routes added later too.
// They also work behind a proxy that adds a prefix, and send Cache-Control: no-store.
//
// They keep the API's middleware and limits, but not its media types, envelope,
// interceptors, timeout or sunset. The guard replaces its authenticator and any caller that
// it requires.
//
// The document leaves out hidden routes and these two, unless its query is all=true. With
// the query "explain=POST /notes", /_admin/routes lists that route alone, and adds an
// explanation of the types that it would choose or reject. The request to explain is given
// by the parameters accept, content_type and content_encoding, and a parameter header for
// each other header's name. It is taken to have a body if the route takes one. The
// explanation is for people, and its words may change.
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
