// Package framework serves HTTP APIs on Echo that speak CBOR and JSON from one
// handler.
//
// [New] attaches an [API] to an Echo v4, and package echov5 attaches one to an
// Echo v5. [Handle] adds a route with a typed handler, [HandleSeq] one that answers
// with many items, and [API.Add] one with a plain Echo handler. Each route gets a
// descriptor of what it reads and writes, and every request is held to it before
// the handler runs: a refused request never reaches one.
//
// Register all routes before serving. A route that cannot work panics at
// registration, naming itself and the fix.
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

// Group returns a part of the API whose paths begin with prefix, which may be
// empty or hold parameters. It passes the API's options on, and then its own.
// It panics if prefix does not start with "/".
func (api *API) Group(prefix string, options ...Option) *API {
	if prefix != "" && prefix[0] != '/' {
		panic(fmt.Sprintf(`framework: group %q: start the prefix with "/"`, prefix))
	}
	return (*API)(pipeline.Subgroup(api.group(), prefix, options))
}

// Registry returns the descriptors of the whole API's routes.
func (api *API) Registry() *capabilities.Registry { return api.group().Registry().Descriptors }

// EndStreams ends the contexts of the whole API's streams, those in progress and
// any to come. Their clients are told that the service is unavailable, by an
// error item where the status has been sent. Call it when shutting down, since
// [net/http.Server.Shutdown] waits for streams to end.
func (api *API) EndStreams() { api.group().EndStreams() }
