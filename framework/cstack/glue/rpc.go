package glue

import (
	"context"
	"net/http"
	"path"
	"strings"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack/internal/rpc"
	"github.com/cratewire/cratewire/framework/internal/clientconfig"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// DeclaredRPC is [Declared] for a schema with transport rpc.
func DeclaredRPC(route capabilities.RouteTransportDescriptor) func(*pipeline.Config) {
	return func(c *pipeline.Config) {
		c.Protocol.ResponseRule = negotiation.InKind
		c.Protocol.Errors = rpc.Errors{}
		declare(c, route, rpcOperation(route))
	}
}

// rpcOperation reads a name such as model.Post.get.
func rpcOperation(route capabilities.RouteTransportDescriptor) operationKind {
	parts := strings.Split(route.Name, ".")
	if parts[0] != "model" {
		return operationKind{verb: parts[0]}
	}
	return operationKind{model: parts[1], verb: parts[2], isRPC: true}
}

// NewBatchServer returns what serves batches of the operations among routes. Register it after them.
func NewBatchServer(routes []capabilities.RouteTransportDescriptor) *rpc.BatchServer {
	var names []string
	for _, route := range routes {
		if route.Method == http.MethodPost && rpcOperation(route).verb != verbBatch {
			names = append(names, route.Name)
		}
	}
	return rpc.NewBatchServer(names)
}

// NoOperation is the handler of the paths under /rpc/ that name nothing. [Unknown] answers before it.
func NoOperation(context.Context, struct{}) (struct{}, error) { return struct{}{}, nil }

// Unknown is the option of such a path. It answers 404 as an RPC client expects it, whatever the request holds.
func Unknown(c *pipeline.Config) {
	c.Finally(func(c *pipeline.Config) {
		c.IsAutomatic = true
		c.Protocol = pipeline.Protocol{ResponseRule: inKindOrDefault, Errors: rpc.Errors{}, BeforeBody: pipeline.Check(unknownOperation)}
	})
}

// inKindOrDefault lets no Accept header hide the 404.
func inKindOrDefault(offers *negotiation.Offers, accept string, header http.Header) negotiation.Choice {
	if accept == "" || accept == "*/*" {
		accept, _, _ = strings.Cut(header.Get("Content-Type"), ";")
	}
	choice := negotiation.ByAccept(offers, accept, header)
	if !choice.OK {
		choice = negotiation.ByAccept(offers, "application/json", header)
	}
	return choice.OrDefault()
}

func unknownOperation(x *pipeline.Exchange) error {
	name := path.Base(x.Request.URL.Path)
	if x.Request.Method != http.MethodPost {
		return apierror.NotFound("unknown subscription op `%.200s`", name)
	}
	return rpc.UnknownOperation(name)
}

// RPCClient is the first option of a generated RPC client.
func RPCClient(c *clientconfig.Config) { c.Protocol.DecodeError = rpc.DecodeError }

// Safe is the option of a call that only reads, and so may be repeated.
func Safe[Option ~func(*clientconfig.Config)](options []Option) []Option {
	return append(options[:len(options):len(options)], func(c *clientconfig.Config) { c.Protocol.IsSafe = true })
}
