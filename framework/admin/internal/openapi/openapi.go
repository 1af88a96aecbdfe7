// Package openapi writes the OpenAPI 3.1 document of an API's routes.
package openapi

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/operation"
)

// Service is what the routes do not say about themselves.
type Service struct {
	Info
	// Servers must not be empty.
	Servers []Server
	// TagDocs describes tags, in the order in which they are to be listed.
	TagDocs []Tag
	// Schemes are the ways in which the routes' authenticators take credentials, by name.
	Schemes map[string]SecurityScheme
	// HasValidator says that the router has a validator of structs.
	HasValidator bool
	// ShowsAll asks for the hidden routes and the admin routes too.
	ShowsAll bool
	// Edits change the finished JSON, one after the other.
	Edits []func(document []byte) ([]byte, error)
}

// Info names and describes the API.
type Info struct {
	Title       string `json:"title"`
	Description string `json:"description,omitempty"`
	Version     string `json:"version"`
}

// Server is a URL at which the paths begin.
type Server struct {
	URL         string `json:"url"`
	Description string `json:"description,omitempty"`
}

// Tag is a heading under which operations are listed.
type Tag struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
}

type document struct {
	OpenAPI string   `json:"openapi"`
	Info    Info     `json:"info"`
	Servers []Server `json:"servers"`
	// Security is empty: an operation that says nothing takes no credentials.
	Security   []securityRequirement `json:"security"`
	Tags       []Tag                 `json:"tags,omitempty"`
	Paths      map[string]*pathItem  `json:"paths"`
	Components components            `json:"components"`
}

type components struct {
	Schemas         map[string]*jsonschema.Schema `json:"schemas"`
	SecuritySchemes map[string]SecurityScheme     `json:"securitySchemes,omitempty"`
}

type builder struct {
	document
	service Service
	schemas schema.Set
	errors  errorSchemas
	byShape map[string]*pathItem
}

// Document returns indented JSON, the same for the same routes in the same order.
func Document(service Service, routes []*operation.Operation) ([]byte, error) {
	routes = slices.DeleteFunc(slices.Clone(routes), service.hides)
	b := newBuilder(service)
	names := namesOf(routes)
	for i, path := range documentPaths(routes) {
		route := routes[i]
		item := b.itemFor(path)
		item.set(route.Descriptor.Method, b.operation(route, names[route], item.parameters))
	}
	b.addSchemas()
	b.addTags(routes)

	text, err := json.Marshal(b.document)
	for _, edit := range service.Edits {
		if err == nil {
			text, err = edit(text)
		}
	}
	if err != nil {
		return nil, err
	}
	text, err = json.MarshalIndent(json.RawMessage(text), "", "  ")
	return append(text, '\n'), err
}

func (s Service) hides(route *operation.Operation) bool {
	return (route.IsAdmin || route.IsHidden) && !s.ShowsAll
}

func newBuilder(service Service) *builder {
	b := &builder{service: service, byShape: map[string]*pathItem{}}
	b.document = document{
		OpenAPI:    "3.1.0",
		Info:       service.Info,
		Servers:    service.Servers,
		Security:   []securityRequirement{},
		Paths:      map[string]*pathItem{},
		Components: components{SecuritySchemes: maps.Clone(service.Schemes)},
	}
	b.errors = newErrorSchemas(&b.schemas)
	return b
}

// addSchemas gives the schemas of errors their names first.
func (b *builder) addSchemas() {
	named := b.errors.named
	_, hasError := named[errorName]
	if !hasError {
		named[errorName] = schema.Any() // A user's type of that name is named the same in every document.
	}
	b.schemas.AddTo(named, schema.RefPrefix)
	if !hasError {
		delete(named, errorName)
	}
	b.Components.Schemas = named
}

// addTags lists the tags in use: those that the service describes, and then the others by
// name. One that has the name of a schema, as a model's has, takes its description.
func (b *builder) addTags(routes []*operation.Operation) {
	docs := map[string]string{}
	for _, route := range routes {
		for _, name := range route.TagNames {
			docs[name] = cmp.Or(docs[name], route.TagDoc)
		}
	}
	for _, tag := range b.service.TagDocs {
		if _, isUsed := docs[tag.Name]; isUsed {
			b.Tags = append(b.Tags, tag)
			delete(docs, tag.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(docs)) {
		tag := Tag{Name: name, Description: docs[name]}
		if model := b.Components.Schemas[name]; model != nil {
			tag.Description = cmp.Or(model.Description, tag.Description)
		}
		b.Tags = append(b.Tags, tag)
	}
}
