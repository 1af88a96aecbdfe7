package glue

import (
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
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

func mediaTypes(withSequences bool) []string {
	if withSequences {
		return []string{codecs.MediaTypeCBOR, codecs.MediaTypeJSON, framing.MediaTypeCBORSeq, framing.MediaTypeNDJSON}
	}
	return []string{codecs.MediaTypeCBOR, codecs.MediaTypeJSON}
}
