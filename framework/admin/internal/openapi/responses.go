package openapi

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strconv"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

type response struct {
	Description string  `json:"description"`
	Headers     headers `json:"headers,omitempty"`
	Content     content `json:"content,omitempty"`
	// ErrorItem is the schema of the item that ends a sequence which fails midway.
	ErrorItem *jsonschema.Schema `json:"x-cratewire-error-item,omitempty"`
}

// responses lists all that a route answers, by status.
func (b *builder) responses(route *operation.Operation) map[string]response {
	responses := b.errorResponses(route)
	maps.Copy(responses, b.successes(route))
	for status, described := range responses {
		described.Headers = merged(commonHeaders(route, status), described.Headers)
		responses[status] = described
	}
	return responses
}

func (b *builder) successes(route *operation.Operation) map[string]response {
	successes := map[string]response{}
	statuses := successStatuses(route)
	own := successHeaders(route)
	if route.Descriptor.Method == http.MethodGet && slices.Contains(statuses, http.StatusOK) {
		successes["304"] = response{
			Description: "Not Modified, if the route sends ETag or Last-Modified and the request shows the same.",
			Headers:     own.optional(),
		}
		if answersRanges(route) {
			own = merged(own, headers{"Accept-Ranges": textHeader("Says that the header Range is answered.")})
			successes["206"] = b.partialContent(route, own)
		}
	}
	if route.MayHaveNoContent {
		successes["204"] = response{Description: http.StatusText(http.StatusNoContent)}
	}
	if route.Input == nil {
		successes["2XX"] = b.withResult(route, response{Description: "Success"})
		return successes
	}
	for _, status := range statuses {
		success := response{Description: cmp.Or(http.StatusText(status), "Success"), Headers: own}
		if route.HasResult && operation.StatusAllowsBody(status) {
			success = b.withResult(route, success)
		}
		successes[strconv.Itoa(status)] = success
	}
	return successes
}

func successStatuses(route *operation.Operation) []int {
	if route.Output != nil && route.Output.Statuses != nil {
		return route.Output.Statuses
	}
	return []int{route.Status}
}

func (b *builder) partialContent(route *operation.Operation, own headers) response {
	partial := b.withResult(route, response{
		Description: "The bytes that the header Range asks for.",
		Headers:     merged(own, headers{"Content-Range": textHeader("Which bytes these are, unless there are several parts.")}),
	})
	partial.Content["multipart/byteranges"] = media{}
	return partial
}

// withResult gives a success the route's result as its content.
func (b *builder) withResult(route *operation.Operation, success response) response {
	success.Content = b.content(route, route.Result, func(t *shape.Shape) *jsonschema.Schema {
		return b.schemas.Of(t, resultDirection(route))
	})
	if !route.Descriptor.Capabilities.SupportsSequenceResponse || !keepsStatuses(route) {
		return success
	}
	if _, isSubscription := route.Errors.(errorbody.Counting); isSubscription {
		success.Description += `. A subscription that fails ends with {id, err: {code, message}}, in an event named "error".`
		success.ErrorItem = &jsonschema.Schema{Type: "object"}
		setProperty(success.ErrorItem, "id", &jsonschema.Schema{Type: "integer"})
		setProperty(success.ErrorItem, "err", b.errors.anyOf(itemForm, nil))
		return success
	}
	success.Description += `. A sequence that fails midway ends with {code, message}, under CBOR tag 48900 or the key "$error".`
	if slices.Contains(route.Descriptor.Capabilities.ResponseTypes, framing.MediaTypeEventStream) {
		success.Description += ` In an event stream, that is an event named "error".`
	}
	success.ErrorItem = b.errors.anyOf(itemForm, definedErrors(route))
	return success
}

func resultDirection(route *operation.Operation) schema.Direction {
	if route.MayTrimRows {
		return schema.Trimmed
	}
	return schema.Response
}
