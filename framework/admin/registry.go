package admin

import (
	"context"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin/internal/openapi"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/snapshot"
)

type registryQuery struct {
	Explain     string `query:"explain" doc:"A route, such as GET /products/{id}: list it alone, and explain how it negotiates."`
	Accept      string `query:"accept" doc:"The Accept header to explain."`
	ContentType string `query:"content_type" doc:"The Content-Type header to explain."`
}

// The names of these types appear in the OpenAPI document, beside the service's.
type adminRegistry struct {
	Routes      []adminRoute                  `json:"routes"`
	Schemas     map[string]*jsonschema.Schema `json:"schemas" doc:"The types that routes refer to, in JSON Schema."`
	Explanation *adminExplanation             `json:"explanation,omitempty"`

	// The page alone shows these.
	title, ownPath string
}

type adminRoute struct {
	capabilities.RouteTransportDescriptor
	Doc string `json:"doc,omitempty"`
	snapshot.Contract
	Counters adminCounters `json:"counters"`
}

type adminCounters struct {
	Responses            map[string]uint64 `json:"responses" doc:"Responses by their negotiated type, errors included."`
	NotAcceptable        uint64            `json:"not_acceptable"`
	UnsupportedMediaType uint64            `json:"unsupported_media_type"`
}

func countersOf(op *operation.Operation) adminCounters {
	counters := adminCounters{
		Responses:            map[string]uint64{},
		NotAcceptable:        op.Counters.NotAcceptable.Load(),
		UnsupportedMediaType: op.Counters.UnsupportedMediaType.Load(),
	}
	for i, mediaType := range op.Descriptor.Capabilities.ResponseTypes {
		counters.Responses[mediaType] = op.Counters.Responses[i].Load()
	}
	return counters
}

func (i *inspector) list(ctx context.Context, query registryQuery) (adminRegistry, error) {
	registry := adminRegistry{title: i.service.Title, ownPath: framework.Route(ctx).Path}
	var listed []*operation.Operation
	for _, op := range i.registry.All() {
		if query.Explain == op.Descriptor.Method+" "+op.Descriptor.Path {
			registry.Explanation = explain(op, query.Accept, query.ContentType)
		} else if query.Explain != "" {
			continue
		}
		listed = append(listed, op)
	}
	contracts, schemas := openapi.Contracts(openapi.Service{HasValidator: i.api.HasValidator()}, listed)
	registry.Schemas = schemas
	for n, op := range listed {
		registry.Routes = append(registry.Routes, adminRoute{RouteTransportDescriptor: op.Descriptor, Doc: op.Doc, Contract: contracts[n], Counters: countersOf(op)})
	}
	if len(registry.Routes) == 0 {
		return registry, apierror.NotFound(`there is no route %.200q to explain: give its method and path as listed, such as "GET /products/{id}"`, query.Explain)
	}
	return registry, nil
}

// pageData returns what the page's script starts from.
func (r adminRegistry) pageData() ([]byte, error) {
	return codecs.JSON().Append(nil, struct {
		Title    string        `json:"title"`
		Path     string        `json:"path"`
		Registry adminRegistry `json:"registry"`
	}{r.title, r.ownPath, r})
}
