package openapi

import (
	"net/http"
	"reflect"
	"slices"
	"strconv"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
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
	case format.IsSequence():
		return media{schema.ArrayOf(value), value}
	case format.MediaType == "text/html":
		return media{Schema: &jsonschema.Schema{Type: "string"}}
	}
	return media{Schema: value}
}

// formatsOf returns the formats of the offered types. That of raw bytes has no codec.
func formatsOf(offered []string, side *pipeline.Side, body *binding.Body) []framing.Format {
	formats := make([]framing.Format, len(offered))
	for i, mediaType := range offered {
		formats[i].MediaType = mediaType
		known := slices.IndexFunc(side.Formats, func(f framing.Format) bool { return f.MediaType == mediaType })
		if known >= 0 && body.Kind != binding.Raw {
			formats[i] = side.Formats[known]
		}
	}
	return formats
}

func responseFormats(route *pipeline.Route) []framing.Format {
	return formatsOf(route.Descriptor.Capabilities.ResponseTypes, &route.Config.Response, &route.Output)
}

func (b *builder) content(route *pipeline.Route, formats []framing.Format, body *binding.Body, direction schema.Direction) content {
	described := content{}
	for _, format := range formats {
		switch {
		case body.Type == nil:
			described[format.MediaType] = media{}
		case format.IsSequence():
			described[format.MediaType] = mediaOf(format, b.schemas.Of(itemType(body), direction))
		case direction == schema.Request: // A pointer only says that the body may be left out.
			described[format.MediaType] = mediaOf(format, b.schemas.Of(shape.Of(body.Whole).Indirect().Type, direction))
		default:
			described[format.MediaType] = mediaOf(format, b.schemas.Of(body.Whole, direction))
		}
	}
	if route.Descriptor.Capabilities.Envelope != capabilities.EnvelopeForbidden {
		described[route.Config.Envelope.MediaType()] = media{}
	}
	return described
}

func itemType(body *binding.Body) reflect.Type {
	if body.Kind == binding.Sequence {
		return body.Type
	}
	return body.Type.Elem()
}

func (b *builder) requestBody(route *pipeline.Route) *requestBody {
	offered, body := route.Descriptor.Capabilities.RequestTypes, &binding.Body{Optional: true}
	if len(offered) == 0 {
		return nil
	}
	if route.Input != nil {
		body = &route.Input.Body
	}
	return &requestBody{
		Required: !body.Optional && body.Kind != binding.Raw,
		Content:  b.content(route, formatsOf(offered, &route.Config.Request, body), body, schema.Request),
	}
}

func (b *builder) responses(route *pipeline.Route) map[string]response {
	responses := b.failures(route)
	status, success := strconv.Itoa(route.Status), response{Description: http.StatusText(route.Status)}
	if route.Input == nil {
		status, success.Description = "2XX", "Success"
	}
	if hasContent(route) {
		success.Content = b.content(route, responseFormats(route), &route.Output, schema.Response)
	}
	if route.Descriptor.Capabilities.SupportsSequenceResponse && route.Config.Protocol.ErrorItem == nil {
		success.Description += `. A sequence that fails midway ends with {code, message}, under CBOR tag 48900 or the key "$error".`
	}
	if route.Descriptor.Method == http.MethodGet && route.Status == http.StatusOK {
		responses["304"] = response{Description: "Not Modified, if the route sends ETag or Last-Modified and the request shows the same."}
	}
	if route.Config.MayHaveNoContent {
		responses["204"] = response{Description: http.StatusText(http.StatusNoContent)}
	}
	responses[status] = success
	return responses
}

func hasContent(route *pipeline.Route) bool {
	isBodiless := slices.Contains([]int{http.StatusNoContent, http.StatusResetContent, http.StatusNotModified}, route.Status)
	return route.Input == nil || route.Output.Kind != binding.NoBody && !isBodiless
}
