package openapi

import (
	"cmp"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/shape"
)

type parameter struct {
	Name        string             `json:"name"`
	In          shape.Source       `json:"in"`
	Description string             `json:"description,omitempty"`
	Required    bool               `json:"required,omitempty"`
	Style       string             `json:"style,omitempty"`
	Explode     *bool              `json:"explode,omitempty"`
	Schema      *jsonschema.Schema `json:"schema"`
}

// parametersOf lists the path's parameters under pathNames, and then all others.
func parametersOf(route *operation.Operation, pathNames []string, checks schema.Checks) []parameter {
	var parameters []parameter
	for _, name := range pathNames {
		parameters = append(parameters, parameter{Name: name, In: shape.Path, Required: true, Schema: text()})
	}
	if route.Input == nil {
		return appendUnboundHeaders(parameters, route)
	}
	ownNames := route.Path.Parameters()
	for _, bound := range route.Input.Parameters {
		if bound.Source == shape.FormField {
			continue
		}
		described := parameter{Name: bound.Name, In: bound.Source, Description: bound.Doc}
		described.Schema, described.Required = schema.OfParameter(bound, checks)
		if bound.IsHTTPDate() {
			described.Schema.Format = "http-date"
		}
		if bound.CommaSeparated {
			described.Style = "form"
			described.Explode = new(false)
		}
		switch position := slices.Index(ownNames, bound.Name); {
		case bound.Source == shape.Path && position == len(ownNames)-1 && len(pathNames) > len(ownNames):
			// The rules are for the whole value, of which documentPaths made several parts.
			parameters[position].Description = strings.TrimSpace(bound.Doc + " The parameters after this one continue it, with slashes between.")
		case bound.Source == shape.Path:
			described.Name = pathNames[position]
			parameters[position] = described
		case bound.Source != shape.Header || !slices.Contains([]string{"Accept", "Content-Type", "Authorization"}, bound.Name):
			// OpenAPI has other words for those three headers.
			parameters = append(parameters, described)
		}
	}
	return appendWholeQuery(appendUnboundHeaders(parameters, route), route.Input.WholeQuery)
}

// appendUnboundHeaders adds the headers that the framework or generated code reads.
func appendUnboundHeaders(parameters []parameter, route *operation.Operation) []parameter {
	for _, header := range route.RequestHeaders {
		parameters = appendHeader(parameters, header, text())
	}
	if sendsValidator(route, "ETag") {
		parameters = appendHeader(parameters, operation.Header{Name: "If-None-Match", Doc: "An ETag that was sent before. If it still holds, the answer is 304."}, text())
	}
	if sendsValidator(route, "Last-Modified") {
		parameters = appendHeader(parameters, operation.Header{
			Name: "If-Modified-Since",
			Doc:  "A Last-Modified that was sent before. If it still holds, the answer is 304.",
		}, &jsonschema.Schema{Type: "string", Format: "http-date"})
	}
	if answersRanges(route) {
		parameters = appendHeader(parameters, operation.Header{Name: "Range", Doc: "Asks for a part, as in bytes=0-99."}, text())
		parameters = appendHeader(parameters, operation.Header{
			Name: "If-Range",
			Doc:  "The ETag or Last-Modified of the part that is held. If it has changed, the whole is sent.",
		}, text())
	}
	if route.TakesIdempotencyKey {
		parameters = appendHeader(parameters, operation.Header{
			Name: "Idempotency-Key",
			Doc:  "Makes the request safe to repeat: the same request with the same key gets the first answer again.",
		}, &jsonschema.Schema{Type: "string", MinLength: new(1), MaxLength: new(255)})
	}
	return parameters
}

// appendHeader only completes a header that the input has too.
func appendHeader(parameters []parameter, header operation.Header, value *jsonschema.Schema) []parameter {
	i := slices.IndexFunc(parameters, func(p parameter) bool { return p.In == shape.Header && p.Name == header.Name })
	if i < 0 {
		i = len(parameters)
		parameters = append(parameters, parameter{Name: header.Name, In: shape.Header, Schema: value})
	}
	parameters[i].Description = cmp.Or(parameters[i].Description, header.Doc)
	parameters[i].Required = parameters[i].Required || header.Required
	return parameters
}

// sendsValidator reports a GET that is known to send ETag or Last-Modified, with which the
// framework compares a request's conditions.
func sendsValidator(route *operation.Operation, name string) bool {
	if route.Descriptor.Method != http.MethodGet || !slices.Contains(successStatuses(route), http.StatusOK) {
		return false
	}
	return slices.ContainsFunc(slices.Collect(maps.Keys(successHeaders(route))), func(sent string) bool { return strings.EqualFold(sent, name) })
}

func answersRanges(route *operation.Operation) bool {
	return route.AnswersRanges && route.Descriptor.Method == http.MethodGet
}

func text() *jsonschema.Schema { return &jsonschema.Schema{Type: "string"} }

func appendWholeQuery(parameters []parameter, query *shape.Shape) []parameter {
	if query == nil {
		return parameters
	}
	describer, ok := reflect.TypeAssert[interface{ DescribeQuery() codecs.Description }](reflect.New(query.Type))
	if !ok {
		return parameters
	}
	fields := describer.DescribeQuery().Fields
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if !slices.ContainsFunc(parameters, func(p parameter) bool { return p.In == shape.Query && p.Name == name }) {
			field := fields[name]
			described := parameter{Name: name, In: shape.Query, Description: field.Doc, Required: field.Required, Schema: schema.Described(field)}
			described.Schema.Description = ""
			parameters = append(parameters, described)
		}
	}
	return parameters
}
