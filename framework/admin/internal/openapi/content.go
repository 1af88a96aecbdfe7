package openapi

import (
	"maps"
	"net/http"
	"slices"
	"strconv"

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

type response struct {
	Description string  `json:"description"`
	Content     content `json:"content,omitempty"`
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
		return media{&jsonschema.Schema{Type: "string"}, eventOf(value)}
	case format.IsSequence():
		return media{schema.ArrayOf(value), value}
	case format.MediaType == "text/html":
		return media{Schema: &jsonschema.Schema{Type: "string"}}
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

func (b *builder) responses(route *operation.Operation) map[string]response {
	responses := b.failures(route)
	status := strconv.Itoa(route.Status)
	success := response{Description: http.StatusText(route.Status)}
	if route.Input == nil {
		status = "2XX"
		success.Description = "Success"
	}
	if route.Input == nil || route.HasResult && operation.StatusAllowsBody(route.Status) {
		success.Content = b.content(route, route.Result, func(t *shape.Shape) *jsonschema.Schema {
			return b.schemas.Of(t, resultDirection(route))
		})
	}
	if route.Descriptor.Capabilities.SupportsSequenceResponse && hasStandardErrors(route) {
		success.Description += `. A sequence that fails midway ends with {code, message}, under CBOR tag 48900 or the key "$error".`
	}
	if slices.Contains(route.Descriptor.Capabilities.ResponseTypes, framing.MediaTypeEventStream) {
		success.Description += ` In an event stream, that is an event named "error".`
	}
	if route.Descriptor.Method == http.MethodGet && route.Status == http.StatusOK {
		responses["304"] = response{Description: "Not Modified, if the route sends ETag or Last-Modified and the request shows the same."}
	}
	if route.AnswersRanges && route.Descriptor.Method == http.MethodGet && route.Status == http.StatusOK {
		parts := maps.Clone(success.Content)
		parts["multipart/byteranges"] = media{}
		responses["206"] = response{Description: "The bytes that the header Range asks for.", Content: parts}
		responses["416"] = response{Description: "Range asks for none of the bytes.", Content: responses["default"].Content}
	}
	if route.MayHaveNoContent {
		responses["204"] = response{Description: http.StatusText(http.StatusNoContent)}
	}
	responses[status] = success
	return responses
}

func resultDirection(route *operation.Operation) schema.Direction {
	if route.MayTrimRows {
		return schema.Trimmed
	}
	return schema.Response
}
