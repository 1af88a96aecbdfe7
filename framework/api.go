// Package framework serves HTTP APIs on Echo. A handler is an ordinary Go function, and the
// same handler answers in CBOR or JSON, whichever the client asks for.
//
// Start with [New], which attaches an [API] to an Echo v4, and [Handle], which adds a route
// to it. For Echo v5, call echov5.New instead.
//
//	e := echo.New()
//	api := framework.New(e)
//	framework.Handle(api, "GET /products/{id}", getProduct)
//
// [HandleSeq] adds a route that streams many items, and [API.Add] one with a plain Echo
// handler. The functions whose names start with With are options: see [Option]. Inside a
// handler, [Caller], [ResponseHeader] and [CheckPreconditions] work on its context.
//
// Register all routes before serving. A route that cannot work panics at registration, with
// a message that names the route and the fix.
//
// # Related packages
//
// These are in the folders below this one:
//   - apierror has the errors that a handler returns to its client.
//   - validation enforces rules in struct tags.
//   - jwtauth authenticates requests by JSON Web Tokens.
//   - admin serves an OpenAPI document, and a page for trying routes.
//   - client calls a service from Go, and apitest does so in a test.
package framework

import (
	"fmt"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// API is a set of routes with one registry, or a group within such a set. The zero
// value is not usable: call [New] or echov5.New.
type API pipeline.Group

func (api *API) group() *pipeline.Group { return (*pipeline.Group)(api) }

// Group returns a part of the API whose paths begin with prefix, which may be empty or hold
// parameters. Its routes get the API's options, and then the ones given here. It panics if
// prefix is not empty and does not start with "/".
func (api *API) Group(prefix string, options ...Option) *API {
	if prefix != "" && prefix[0] != '/' {
		panic(fmt.Sprintf(`framework: group %q: start the prefix with "/"`, prefix))
	}
	return (*API)(pipeline.Subgroup(api.group(), prefix, options))
}

// Registry lists the routes of the whole API, each with the media types that it reads and
// writes once all options and defaults are applied.
func (api *API) Registry() *capabilities.Registry { return api.group().Registry().Descriptors }

// EndStreams ends the contexts of the whole API's streams, those in progress and
// any to come. Their clients are told that the service is unavailable, by an
// error item where the status has been sent. Call it when shutting down, since
// [net/http.Server.Shutdown] waits for streams to end.
func (api *API) EndStreams() { api.group().EndStreams() }
