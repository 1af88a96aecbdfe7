package openapi

import (
	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

type requestBody struct {
	Required bool    `json:"required,omitempty"`
	Content  content `json:"content"`
}

// content is a body, by media type.
type content map[string]media

// media has no schema for raw bytes, or for a plain handler's unknown types.
type media struct {
	Schema     *jsonschema.Schema `json:"schema,omitempty"`
	ItemSchema *jsonschema.Schema `json:"x-oai-itemSchema,omitempty"`
}

// mediaOf describes a body that holds a value, or in a sequence any number.
func mediaOf(format framing.Format, value *jsonschema.Schema) media {
	switch {
	case format.Framing == framing.Events:
		return media{Schema: text(), ItemSchema: eventOf(value)}
	case format.IsSequence():
		return media{Schema: schema.ArrayOf(value), ItemSchema: value}
	case format.MediaType == "text/html":
		return media{Schema: text()}
	}
	return media{Schema: value}
}

// eventOf describes a server-sent event as OpenAPI 3.2 does.
func eventOf(value *jsonschema.Schema) *jsonschema.Schema {
	return &jsonschema.Schema{Type: "object", Required: []string{"data"}, Properties: map[string]*jsonschema.Schema{
		"id":    {Type: "string"},
		"event": {Type: "string"},
		"data":  {Type: "string", ContentMediaType: codecs.MediaTypeJSON, ContentSchema: value},
	}}
}

func (b *builder) content(route *operation.Operation, contents []operation.Content, schemaOf func(*shape.Shape) *jsonschema.Schema) content {
	described := content{}
	for _, c := range contents {
		described[c.Format.MediaType] = media{}
		if c.Shape != nil {
			described[c.Format.MediaType] = mediaOf(c.Format, schemaOf(c.Shape))
		}
	}
	return withEnvelope(route, described)
}

// withEnvelope adds the type of a sealed body, on a route that has an envelope.
func withEnvelope(route *operation.Operation, described content) content {
	if route.Offers.EnvelopeType != "" {
		described[route.Offers.EnvelopeType] = media{}
	}
	return described
}

func (b *builder) requestBody(route *operation.Operation) *requestBody {
	if len(route.Body) == 0 {
		return nil
	}
	if route.Input != nil && route.Input.HasForm() {
		return b.formBody(route)
	}
	return &requestBody{Required: route.NeedsBody, Content: b.content(route, route.Body, func(t *shape.Shape) *jsonschema.Schema {
		var rules ruletag.Rules
		if body := route.Input.Body; body.Shape.Indirect() == t {
			rules = ruletag.Of(body.Field)
		}
		return b.schemas.OfRequest(t, b.checksOf(route), rules)
	})}
}

func (b *builder) checksOf(route *operation.Operation) schema.Checks {
	return schema.Checks{Tags: route.Tags, ByRouter: b.service.HasValidator, AllowsUnknownFields: route.AllowsUnknownFields}
}
