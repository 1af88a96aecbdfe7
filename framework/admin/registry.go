package admin

import (
	"cmp"
	"context"
	"strconv"
	"time"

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
	Explain         string   `query:"explain" doc:"A route, such as GET /products/{id}: list it alone, and explain how it negotiates."`
	Accept          string   `query:"accept" doc:"The Accept header to explain."`
	ContentType     string   `query:"content_type" doc:"The Content-Type header to explain."`
	ContentEncoding string   `query:"content_encoding" doc:"The Content-Encoding header to explain."`
	OtherHeaders    []string `query:"header" doc:"The name of another header that the request has, such as that of an envelope."`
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
	Sunset        time.Time          `json:"sunset,omitzero" doc:"When the route is to be removed."`
	ErrorStatuses []adminErrorStatus `json:"error_statuses,omitempty" doc:"The errors without data that the route declares."`
	Counters      adminCounters      `json:"counters"`
}

type adminErrorStatus struct {
	Status int    `json:"status"`
	Doc    string `json:"doc"`
}

func routeOf(op *operation.Operation, contract snapshot.Contract) adminRoute {
	route := adminRoute{
		RouteTransportDescriptor: op.Descriptor,
		Doc:                      cmp.Or(op.Doc, op.Summary),
		Contract:                 contract,
		Sunset:                   op.SunsetAt.UTC(),
		Counters:                 countersOf(op),
	}
	for _, declared := range op.ErrorStatuses {
		route.ErrorStatuses = append(route.ErrorStatuses, adminErrorStatus(declared))
	}
	return route
}

type adminCounters struct {
	Responses            map[string]uint64 `json:"responses" doc:"Responses by their negotiated type, errors included."`
	NotAcceptable        uint64            `json:"not_acceptable"`
	UnsupportedMediaType uint64            `json:"unsupported_media_type"`
	Successes            uint64            `json:"successes" doc:"Responses with a status below 400."`
	Errors               map[string]uint64 `json:"errors" doc:"The other responses, by their status."`
}

func countersOf(op *operation.Operation) adminCounters {
	counters := adminCounters{
		Responses:            map[string]uint64{},
		NotAcceptable:        op.Counters.NotAcceptable.Load(),
		UnsupportedMediaType: op.Counters.UnsupportedMediaType.Load(),
		Errors:               map[string]uint64{},
	}
	for status, count := range op.Counters.Errors() {
		counters.Errors[strconv.Itoa(status)] = count
	}
	for i, mediaType := range op.Descriptor.Capabilities.ResponseTypes {
		successes, errors := op.Counters.OfType(i)
		counters.Responses[mediaType] = successes + errors
		counters.Successes += successes
	}
	return counters
}

func (i *inspector) list(ctx context.Context, query registryQuery) (adminRegistry, error) {
	registry := adminRegistry{title: i.service.Title, ownPath: framework.Route(ctx).Path}
	var listed []*operation.Operation
	for _, op := range i.registry.All() {
		if query.Explain == op.Descriptor.Method+" "+op.Descriptor.Path {
			registry.Explanation = explain(op, query.header())
		} else if query.Explain != "" {
			continue
		}
		listed = append(listed, op)
	}
	contracts, schemas := openapi.Contracts(openapi.Service{HasValidator: i.api.HasValidator()}, listed)
	registry.Schemas = schemas
	for n, op := range listed {
		registry.Routes = append(registry.Routes, routeOf(op, contracts[n]))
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
