package glue

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framing"
)

// Trait is something that sets a route apart from the plain ones.
type Trait int

// The traits.
const (
	SequenceRequest Trait = iota
	SequenceResponse
	EnvelopeOptional
	EnvelopeRequired
	EventStream
)

// Route returns the descriptor of a route that speaks CBOR and JSON. A POST or
// a PATCH takes a body.
func Route(name, method, path string, traits ...Trait) capabilities.RouteTransportDescriptor {
	can := capabilities.RouteTransportCapabilities{
		DefaultResponseType:      codecs.MediaTypeCBOR,
		SupportsSequenceRequest:  slices.Contains(traits, SequenceRequest),
		SupportsSequenceResponse: slices.Contains(traits, SequenceResponse),
	}
	can.ResponseTypes = mediaTypes(can.SupportsSequenceResponse)
	if slices.Contains(traits, EventStream) {
		can.ResponseTypes = []string{framing.MediaTypeEventStream}
		can.DefaultResponseType = framing.MediaTypeEventStream
		can.SupportsSequenceResponse = true
	}
	if method == http.MethodPost || method == http.MethodPatch {
		can.RequestTypes = mediaTypes(can.SupportsSequenceRequest)
	}
	switch {
	case slices.Contains(traits, EnvelopeRequired):
		can.Envelope = capabilities.EnvelopeRequired
	case slices.Contains(traits, EnvelopeOptional):
		can.Envelope = capabilities.EnvelopeOptional
	}
	return capabilities.RouteTransportDescriptor{Name: name, Method: method, Path: path, Capabilities: can}
}

// Declared is the option that gives a route what its descriptor says. Media types
// that were chosen for the API or a group win over the descriptor's.
func Declared(route capabilities.RouteTransportDescriptor) func(*pipeline.Config) {
	return func(c *pipeline.Config) { declare(c, route, restOperation(route)) }
}

func declare(c *pipeline.Config, route capabilities.RouteTransportDescriptor, kind operationKind) {
	c.Name = route.Name
	c.SchemaPath = route.Path
	c.EnvelopePolicy = cmp.Or(route.Capabilities.Envelope, c.EnvelopePolicy)
	if len(c.Request.Types) == 0 {
		c.Request.Types = route.Capabilities.RequestTypes
	}
	if len(c.Response.Types) == 0 {
		c.Response.Types = route.Capabilities.ResponseTypes
	}
	if route.Method == http.MethodDelete {
		c.Protocol.BeforeBody = pipeline.InOrder(c.Protocol.BeforeBody, pipeline.IgnoreNullBody)
	}
	handleUnboundConditions(c, kind)
	publish(c, kind)
}

// RefuseAnonymous is the option of a route whose policy admits no anonymous caller.
// Such a caller gets the error of [Denied] before the body is read.
func RefuseAnonymous[Auth any](action string) func(*pipeline.Config) {
	refuse := pipeline.Check(func(x *pipeline.Exchange) error {
		if isAnonymous[Auth](x.Identity().Caller) {
			return Denied(x, action)
		}
		return nil
	})
	return func(c *pipeline.Config) {
		c.Authorize = pipeline.InOrder(c.Authorize, refuse)
		ForCallers(c)
		MayDeny(c)
	}
}

func mediaTypes(withSequences bool) []string {
	if withSequences {
		return []string{codecs.MediaTypeCBOR, codecs.MediaTypeJSON, framing.MediaTypeCBORSeq, framing.MediaTypeNDJSON}
	}
	return []string{codecs.MediaTypeCBOR, codecs.MediaTypeJSON}
}
