package openapi

import (
	"time"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/operation"
)

type operationObject struct {
	ID          string                `json:"operationId"`
	Summary     string                `json:"summary"`
	Description string                `json:"description,omitempty"`
	Tags        []string              `json:"tags,omitempty"`
	Deprecated  bool                  `json:"deprecated,omitempty"`
	Parameters  []parameter           `json:"parameters,omitempty"`
	RequestBody *requestBody          `json:"requestBody,omitempty"`
	Responses   map[string]response   `json:"responses"`
	Security    []securityRequirement `json:"security,omitempty"`

	Sunset      time.Time                   `json:"x-sunset,omitzero"`
	DefaultType string                      `json:"x-cratewire-default-response-type"`
	Envelope    capabilities.EnvelopePolicy `json:"x-cratewire-envelope"`
}

func (b *builder) operation(route *operation.Operation, names names, pathNames []string) *operationObject {
	return &operationObject{
		ID:          names.id,
		Summary:     names.summary,
		Description: route.Doc,
		Tags:        route.TagNames,
		Deprecated:  route.Deprecated,
		Parameters:  parametersOf(route, pathNames, b.checksOf(route)),
		RequestBody: b.requestBody(route),
		Responses:   b.responses(route),
		Security:    b.security(route),
		Sunset:      route.SunsetAt.UTC().Truncate(time.Second),
		DefaultType: route.Descriptor.Capabilities.DefaultResponseType,
		Envelope:    route.Descriptor.Capabilities.Envelope,
	}
}
