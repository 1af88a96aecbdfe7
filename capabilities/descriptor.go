// Package capabilities describes the media types that each route reads and writes.
//
// Most programs need it only to read a [RouteTransportDescriptor], such as framework.Route
// returns, or to list an API's routes from its [Registry]. [Matcher] is the content
// negotiation itself, for use without package framework.
package capabilities

import "slices"

// RouteTransportDescriptor names a route and what it speaks.
type RouteTransportDescriptor struct {
	Name   string `json:"name"`
	Method string `json:"method"`
	// Path is written as in "/products/{id}", group prefixes included.
	Path         string                     `json:"path"`
	Capabilities RouteTransportCapabilities `json:"capabilities"`
}

// RouteTransportCapabilities lists a route's media types.
type RouteTransportCapabilities struct {
	// RequestTypes is empty where the route takes no body.
	RequestTypes []string `json:"request_types"`
	// ResponseTypes is in the order that settles ties.
	ResponseTypes []string `json:"response_types"`
	// DefaultResponseType answers a request that states no preference.
	DefaultResponseType      string         `json:"default_response_type"`
	SupportsSequenceResponse bool           `json:"supports_sequence_response"`
	SupportsSequenceRequest  bool           `json:"supports_sequence_request"`
	Envelope                 EnvelopePolicy `json:"envelope"`
}

// EnvelopePolicy says whether a route's requests come in an envelope. The zero
// value takes the API's default; a registry lists the policy in force.
type EnvelopePolicy string

// The envelope policies.
const (
	EnvelopeForbidden EnvelopePolicy = "forbidden" // an enveloped request is 415
	EnvelopeOptional  EnvelopePolicy = "optional"  // both kinds are served
	EnvelopeRequired  EnvelopePolicy = "required"  // a plain request is 401
)

func (d RouteTransportDescriptor) clone() RouteTransportDescriptor {
	d.Capabilities.RequestTypes = slices.Clone(d.Capabilities.RequestTypes)
	d.Capabilities.ResponseTypes = slices.Clone(d.Capabilities.ResponseTypes)
	return d
}
