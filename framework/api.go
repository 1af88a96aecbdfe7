// Package framework serves HTTP APIs on Echo v4 that speak CBOR and JSON from
// one handler.
//
// [New] attaches an [API] to an Echo. [Handle] adds a route with a typed handler,
// [HandleSeq] one that answers with many items, and [API.Add] one with a plain
// Echo handler. Each route gets a descriptor of what it reads and writes, and
// every request is held to it before the handler runs: a refused request never
// reaches one.
//
// Register all routes before serving. A route that cannot work panics at
// registration, naming itself and the fix.
package framework

import (
	"fmt"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// API is a set of routes with one registry, or a group within such a set.
type API struct {
	router *echoRouter
	config pipeline.Config
	prefix string
}

// New attaches an API to e. Routes added straight to e behave as before.
//
// It wraps e.HTTPErrorHandler, so that errors of Echo's middleware on the API's
// routes, and requests for no route at all, get the API's error body. Set a
// handler of your own before calling New.
func New(e *echo.Echo, options ...Option) *API {
	router := newEchoRouter(e)
	api := &API{router: router, config: pipeline.NewConfig(pipeline.NewTable(router))}
	api.config = api.configure(options)
	router.attach(pipeline.Unrouted(api.config))
	return api
}

// Group returns a part of the API whose paths begin with prefix, which may be
// empty or hold parameters. It passes the API's options on, and then its own.
func (api *API) Group(prefix string, options ...Option) *API {
	if prefix != "" && prefix[0] != '/' {
		panic(fmt.Sprintf(`framework: group %q: start the prefix with "/"`, prefix))
	}
	return &API{api.router, api.configure(options), api.prefix + strings.TrimSuffix(prefix, "/")}
}

// Registry returns the descriptors of the whole API's routes.
func (api *API) Registry() *capabilities.Registry { return api.config.Table.Registry }

// EndStreams ends the contexts of the whole API's streams, those in progress and
// any to come. Their clients are told that the service is unavailable, by an
// error item where the status has been sent. Call it when shutting down, since
// [net/http.Server.Shutdown] waits for streams to end.
func (api *API) EndStreams() { api.config.Table.EndStreams() }

func (api *API) configure(options []Option) pipeline.Config {
	config := api.config.Inherit()
	for _, option := range options {
		option(&config)
	}
	return config
}

func must(route string, err error) {
	if err != nil {
		panic(fmt.Sprintf("framework: route %s: %v", route, err))
	}
}
