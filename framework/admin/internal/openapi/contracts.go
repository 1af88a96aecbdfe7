package openapi

import (
	"maps"
	"net/http"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/errordata"
	"github.com/cratewire/cratewire/framework/internal/formdata"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/shape"
	"github.com/cratewire/cratewire/internal/snapshot"
)

// Contracts returns what each route takes and sends, for the registry, and the schemas that
// they refer to by name. These come from the same code as the document's, so the two agree.
func Contracts(service Service, routes []*operation.Operation) ([]snapshot.Contract, map[string]*jsonschema.Schema) {
	b := newBuilder(service)
	contracts := make([]snapshot.Contract, len(routes))
	for i, route := range routes {
		contracts[i] = b.contract(route)
	}
	named := map[string]*jsonschema.Schema{}
	b.schemas.AddTo(named, snapshot.RefPrefix)
	return contracts, named
}

func (b *builder) contract(route *operation.Operation) snapshot.Contract {
	contract := snapshot.Contract{
		SchemaPath:     route.SchemaPath,
		CallerRequired: route.IsForCallersOnly(),
		Scopes:         route.Access.Scopes,
		Deprecated:     route.Deprecated,
	}
	for _, p := range parametersOf(route, route.Path.Parameters(), b.checksOf(route)) {
		contract.Parameters = append(contract.Parameters, snapshot.Parameter{
			Name: p.Name, In: string(p.In), Doc: p.Description, Required: p.Required, Comma: p.Explode != nil, Schema: p.Schema,
		})
	}
	for _, defined := range route.DefinedErrors {
		data := b.schemas.Of(shape.Of(errordata.TypeOf(defined)), schema.Response)
		contract.Errors = append(contract.Errors, snapshot.DefinedError{Status: defined.Status(), Code: string(defined.Code()), Data: data})
	}
	if body := b.requestBody(route); body != nil {
		contract.Body = &snapshot.Body{Required: body.Required, Content: contentOf(route.Body, body.Content)}
	}
	if route.Input == nil {
		return contract
	}
	if contract.Body != nil {
		contract.Body.IgnoresUnknownKeys = route.AllowsUnknownFields || route.Input.HasForm()
	}
	contract.RefusesUnknownQuery = route.Input.WholeQuery != nil
	contract.Result = b.result(route)
	return contract
}

// contentOf picks the schemas out of a body's media types, which all hold the same.
func contentOf(offered []operation.Content, described content) (picked snapshot.Content) {
	for _, c := range offered {
		media := described[c.Format.MediaType]
		switch {
		case c.Format.IsSequence():
			picked.ItemSchema = media.ItemSchema
		case picked.Schema == nil, c.Format.MediaType == formdata.Multipart: // Only that form has the files.
			picked.Schema = media.Schema
		}
	}
	return picked
}

func (b *builder) result(route *operation.Operation) *snapshot.Result {
	result := &snapshot.Result{Statuses: slices.Clone(successStatuses(route))}
	if route.MayHaveNoContent {
		result.Statuses = append(result.Statuses, http.StatusNoContent)
	}
	headers := successHeaders(route)
	delete(headers, "Set-Cookie")
	for _, name := range slices.Sorted(maps.Keys(headers)) {
		h := headers[name]
		result.Headers = append(result.Headers, snapshot.Parameter{Name: name, In: "header", Doc: h.Description, Required: h.Required, Schema: h.Schema})
	}
	if route.Output != nil {
		for _, cookie := range route.Output.Cookies {
			result.Cookies = append(result.Cookies, cookie.Name)
		}
	}
	if route.IsAdmin { // These grow with Cratewire, which is no change of the API.
		return result
	}
	for _, c := range route.Result { // The rows are whole, as for a request that selects no fields.
		switch {
		case c.Shape == nil:
		case c.Format.IsSequence() && result.ItemSchema == nil:
			result.ItemSchema = b.schemas.Of(c.Shape, schema.Response)
		case !c.Format.IsSequence() && result.Schema == nil:
			result.Schema = b.schemas.Of(c.Shape, schema.Response)
		}
	}
	return result
}
