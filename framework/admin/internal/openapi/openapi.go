// Package openapi writes the OpenAPI 3.1 document of an API's routes.
package openapi

import (
	"encoding/json"
	"net/http"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

// Service is what the routes do not say about themselves.
type Service struct {
	Title, Version string
	// URL is where the paths begin, or "".
	URL string
	// TakesBearer says that the routes' authenticators read Bearer tokens.
	TakesBearer bool
	// HasValidator says that the router has a validator of structs.
	HasValidator bool
}

type document struct {
	OpenAPI    string               `json:"openapi"`
	Info       map[string]string    `json:"info"`
	Servers    []map[string]string  `json:"servers,omitempty"`
	Paths      map[string]*pathItem `json:"paths"`
	Components struct {
		Schemas         map[string]*jsonschema.Schema `json:"schemas"`
		SecuritySchemes map[string]map[string]string  `json:"securitySchemes,omitempty"`
	} `json:"components"`
}

type pathItem struct {
	Get     *operationObject `json:"get,omitempty"`
	Head    *operationObject `json:"head,omitempty"`
	Post    *operationObject `json:"post,omitempty"`
	Put     *operationObject `json:"put,omitempty"`
	Patch   *operationObject `json:"patch,omitempty"`
	Delete  *operationObject `json:"delete,omitempty"`
	Options *operationObject `json:"options,omitempty"`
	Trace   *operationObject `json:"trace,omitempty"`
	// Others has the methods for which version 3.1 has no field.
	Others map[string]*operationObject `json:"x-oai-additionalOperations,omitempty"`

	// parameters has the path's own names. All of its operations must use them.
	parameters []string
}

type builder struct {
	document
	service    Service
	schemas    schema.Set
	byShape    map[string]*pathItem
	operations map[string]*operationObject
	nameUses   map[string]int
}

// Document returns the same JSON for the same routes in the same order.
func Document(service Service, routes []*operation.Operation) ([]byte, error) {
	b := builder{service: service, byShape: map[string]*pathItem{}, operations: map[string]*operationObject{}, nameUses: map[string]int{}}
	b.OpenAPI, b.Paths = "3.1.0", map[string]*pathItem{}
	b.Info = map[string]string{"title": service.Title, "version": service.Version}
	b.Components.Schemas = map[string]*jsonschema.Schema{errorName: errorSchema()}
	if service.URL != "" {
		b.Servers = []map[string]string{{"url": service.URL}}
	}
	if service.TakesBearer {
		b.Components.SecuritySchemes = map[string]map[string]string{bearerScheme: {"type": "http", "scheme": "bearer"}}
	}
	for _, route := range routes {
		b.nameUses[route.Name]++
	}
	for i, path := range documentPaths(routes) {
		route := routes[i]
		item := b.itemFor(path)
		item.set(route.Descriptor.Method, b.operation(route, item.parameters))
	}
	b.schemas.AddTo(b.Components.Schemas)
	return json.Marshal(b.document)
}

// itemFor gives /p/{id} and /p/{sku} one item, as OpenAPI demands.
func (b *builder) itemFor(path pathpattern.Path) *pathItem {
	shape := template(path)
	if b.byShape[shape] == nil {
		b.byShape[shape] = &pathItem{parameters: path.Parameters(), Others: map[string]*operationObject{}}
		b.Paths[path.Join(formatSegment)] = b.byShape[shape]
	}
	return b.byShape[shape]
}

func formatSegment(segment pathpattern.Segment) string {
	if segment.IsParameter {
		return "{" + segment.Text + "}" + segment.Ending
	}
	return segment.Text
}

func (p *pathItem) set(method string, op *operationObject) {
	field := map[string]**operationObject{
		http.MethodGet: &p.Get, http.MethodHead: &p.Head, http.MethodPost: &p.Post, http.MethodPut: &p.Put,
		http.MethodPatch: &p.Patch, http.MethodDelete: &p.Delete, http.MethodOptions: &p.Options, http.MethodTrace: &p.Trace,
	}[method]
	if field != nil {
		*field = op
	} else {
		p.Others[method] = op
	}
}
