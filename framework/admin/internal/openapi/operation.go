package openapi

import (
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/shape"
)

const bearerScheme = "bearer"

type operationObject struct {
	ID          string                      `json:"operationId"`
	Description string                      `json:"description,omitempty"`
	Deprecated  bool                        `json:"deprecated,omitempty"`
	Parameters  []parameter                 `json:"parameters,omitempty"`
	RequestBody *requestBody                `json:"requestBody,omitempty"`
	Responses   map[string]response         `json:"responses"`
	Security    []map[string][]string       `json:"security,omitempty"`
	DefaultType string                      `json:"x-cratewire-default-response-type"`
	Envelope    capabilities.EnvelopePolicy `json:"x-cratewire-envelope"`
}

type parameter struct {
	Name        string             `json:"name"`
	In          shape.Source       `json:"in"`
	Description string             `json:"description,omitempty"`
	Required    bool               `json:"required,omitempty"`
	Schema      *jsonschema.Schema `json:"schema"`
}

func (b *builder) operation(route *operation.Operation, pathNames []string) *operationObject {
	op := &operationObject{
		ID:          schema.FreeName(b.operationID(route), b.operations),
		Description: route.Doc,
		Deprecated:  route.Deprecated,
		Parameters:  parametersOf(route, pathNames, b.checksOf(route)),
		RequestBody: b.requestBody(route),
		Responses:   b.responses(route),
		DefaultType: route.Descriptor.Capabilities.DefaultResponseType,
		Envelope:    route.Descriptor.Capabilities.Envelope,
	}
	if b.service.TakesBearer && route.Authenticates {
		// An authenticator lets the anonymous through; the handler has the last word.
		op.Security = []map[string][]string{{bearerScheme: {}}, {}}
	}
	b.operations[op.ID] = op
	return op
}

// operationID is the route's name where it has one to itself, and else as in
// getProductsById for GET /products/{id}.
func (b *builder) operationID(route *operation.Operation) string {
	if route.Name != "" && b.nameUses[route.Name] == 1 {
		return route.Name
	}
	return strings.ToLower(route.Descriptor.Method) + schema.PascalCase(strings.ReplaceAll(route.Descriptor.Path, "{", "by "))
}

// parametersOf lists the path's parameters under pathNames, and then all others.
func parametersOf(route *operation.Operation, pathNames []string, checks schema.Checks) []parameter {
	var parameters []parameter
	for _, name := range pathNames {
		parameters = append(parameters, parameter{Name: name, In: shape.Path, Required: true, Schema: &jsonschema.Schema{Type: "string"}})
	}
	if route.Input == nil {
		return parameters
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
	if route.AnswersRanges && route.Descriptor.Method == http.MethodGet {
		parameters = appendHeader(parameters, "Range", "Asks for a part, as in bytes=0-99.")
		parameters = appendHeader(parameters, "If-Range", "The ETag or Last-Modified of the part that is held. If it has changed, the whole is sent.")
	}
	return appendWholeQuery(parameters, route.Input.WholeQuery)
}

// appendHeader adds a header that the framework reads, unless the input does too.
func appendHeader(parameters []parameter, name, doc string) []parameter {
	if slices.ContainsFunc(parameters, func(p parameter) bool { return p.In == shape.Header && p.Name == name }) {
		return parameters
	}
	return append(parameters, parameter{Name: name, In: shape.Header, Description: doc, Schema: &jsonschema.Schema{Type: "string"}})
}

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
			described := parameter{name, shape.Query, field.Doc, field.Required, schema.Described(field)}
			described.Schema.Description = ""
			parameters = append(parameters, described)
		}
	}
	return parameters
}
