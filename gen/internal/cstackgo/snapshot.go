package cstackgo

import (
	"maps"
	"net/http"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/internal/snapshot"
)

// Snapshot returns the registry that the generated package would have on an API with no
// options. A test holds it to that of real packages.
func Snapshot(schema *model.Schema, options Options) *snapshot.Snapshot {
	p := newPlan(schema, options, emit.NewPackage("api", "", new(diag.List)))
	d := &describer{plan: p, named: map[string]*jsonschema.Schema{}}
	result := &snapshot.Snapshot{IsFromSchema: true, Schemas: d.named}
	for _, r := range p.allRoutes() {
		result.Routes = append(result.Routes, snapshot.Route{RouteTransportDescriptor: r.describe(), Contract: d.contract(r)})
	}
	for _, r := range p.subscriptions() {
		result.Routes = append(result.Routes, snapshot.Route{RouteTransportDescriptor: r.describe(), Contract: d.subscription(r)})
	}
	if p.isRPC() {
		batch := snapshot.Route{RouteTransportDescriptor: glue.Route("batch", http.MethodPost, "/rpc/batch")}
		result.Routes = append(result.Routes, batch) // Its frames are the same for every schema.
	}
	for i := range result.Routes {
		route := &result.Routes[i]
		route.SchemaPath = route.Path
		if route.Capabilities.Envelope == "" {
			route.Capabilities.Envelope = capabilities.EnvelopeForbidden
		}
	}
	result.Sort()
	return result
}

func (r *route) describe() capabilities.RouteTransportDescriptor {
	var traits []glue.Trait
	for _, trait := range r.traits() {
		traits = append(traits, trait.value)
	}
	return glue.Route(r.name, r.httpMethod, r.path, traits...)
}

// describer says in JSON Schema what a plan's routes take and send.
type describer struct {
	*plan
	named map[string]*jsonschema.Schema
}

func (d *describer) contract(r *route) snapshot.Contract {
	contract := snapshot.Contract{CallerRequired: r.refusesAnonymous, Result: &snapshot.Result{Statuses: []int{http.StatusOK}}}
	whole := d.ofType(r.result, sent)
	contract.Result.Schema = whole
	if r.offersSequence {
		contract.Result.ItemSchema = whole.Items
	}
	if r.procedure != nil {
		contract.Deprecated = r.procedure.Deprecated
		contract.Result.Statuses[0] = r.procedure.Status
		contract.Body = d.arguments(r)
		return contract
	}
	if r.isCreate() {
		contract.Result.Statuses[0] = http.StatusCreated
	}
	contract.Result.Headers = d.responseHeaders(r)
	if d.isRPC() {
		contract.Body = &snapshot.Body{Required: true, Content: snapshot.Content{Schema: d.rpcInput(r)}}
	} else {
		d.addRESTInput(&contract, r)
	}
	if r.needsPrecondition() {
		contract.Parameters = append(contract.Parameters, header("If-Match", true), header("If-None-Match", false))
	}
	return contract
}

func (d *describer) subscription(r *route) snapshot.Contract {
	event := object(map[string]*jsonschema.Schema{
		"event_id":    ofScalar(model.Type{Kind: model.KindUUID}),
		"model":       ofJSONType("string"),
		"operation":   ofJSONType("string"),
		"occurred_at": ofScalar(model.Type{Kind: model.KindDateTime}),
		"data":        d.ofRecord(r.resource.row, sent),
	}, "event_id", "model", "operation", "occurred_at", "data")
	frame := object(map[string]*jsonschema.Schema{"id": ofScalar(model.Type{Kind: model.KindInt}), "next": event}, "id", "next")
	return snapshot.Contract{
		CallerRequired: r.refusesAnonymous,
		Parameters:     []snapshot.Parameter{header("Last-Event-ID", false)},
		Result:         &snapshot.Result{Statuses: []int{http.StatusOK}, Content: snapshot.Content{ItemSchema: frame}},
	}
}

func header(name string, required bool) snapshot.Parameter {
	return snapshot.Parameter{Name: name, In: "header", Required: required, Schema: ofJSONType("string")}
}

func (d *describer) responseHeaders(r *route) (headers []snapshot.Parameter) {
	if r.resource.Version != nil && r.action != model.List && r.action != model.Delete {
		headers = append(headers, header("ETag", true))
	}
	if r.isCreate() && !d.isRPC() {
		headers = append(headers, header("Location", true))
	}
	return headers
}

func (d *describer) arguments(r *route) *snapshot.Body {
	if r.args != nil {
		return &snapshot.Body{Required: r.inputs[0].Tag == "", Content: snapshot.Content{Schema: d.ofRecord(r.args, taken)}}
	}
	arg := r.procedure.Args[0]
	items := d.ofType(arg.Type, taken)
	return &snapshot.Body{Content: snapshot.Content{Schema: object(map[string]*jsonschema.Schema{arg.Name: items}), ItemSchema: items.Items}}
}

func (d *describer) addRESTInput(contract *snapshot.Contract, r *route) {
	res := r.resource
	if r.action != model.List && r.action != model.Create {
		key := snapshot.Parameter{Name: "id", In: "path", Required: true, Schema: ofKeyInURL(res.ID.Type)}
		contract.Parameters = append(contract.Parameters, key)
	}
	switch r.action {
	case model.List:
		contract.Parameters = append(d.listParameters(res), d.selectionParameters(res)...)
	case model.Detail:
		contract.Parameters = append(contract.Parameters, d.selectionParameters(res)...)
		if res.Version != nil {
			contract.Parameters = append(contract.Parameters, header("If-None-Match", false))
		}
	case model.Create:
		contract.Body = &snapshot.Body{Required: true, Content: snapshot.Content{Schema: d.ofRecord(res.create, taken)}}
	case model.Update:
		contract.Body = &snapshot.Body{Required: true, Content: snapshot.Content{Schema: d.ofRecord(res.update, taken)}}
	}
	contract.RefusesUnknownQuery = r.isRead()
}

func (d *describer) listParameters(res *resource) (parameters []snapshot.Parameter) {
	fields := glue.QueryFields{}
	for _, f := range queryFields(res) {
		described := glue.Field{Name: f.Name, Optional: f.Type.Optional}.OfKind(f.Type.Kind.String())
		if f.Type.Kind == model.KindEnum {
			described.Variants = variantNames(f.Type.Enum)
		}
		fields.Fields = append(fields.Fields, described)
	}
	described := fields.Describe().Fields
	for _, name := range slices.Sorted(maps.Keys(described)) {
		parameters = append(parameters, snapshot.Parameter{Name: name, In: "query", Schema: ofDescription(described[name])})
	}
	if d.options.Store {
		parameters = append(parameters, textInQuery("or"), textInQuery("where"))
	}
	return parameters
}

func (d *describer) selectionParameters(res *resource) []snapshot.Parameter {
	if !d.options.Store {
		return nil
	}
	parameters := []snapshot.Parameter{textInQuery("fields")}
	for i, relation := range onWire(res.row.relations) {
		if i == 0 {
			parameters = append(parameters, textInQuery("include"))
		}
		parameters = append(parameters, textInQuery("includeFields["+relation.Name+"]"))
	}
	return parameters
}

func textInQuery(name string) snapshot.Parameter {
	return snapshot.Parameter{Name: name, In: "query", Schema: ofJSONType("string")}
}

func (d *describer) rpcInput(r *route) *jsonschema.Schema {
	text := func() *jsonschema.Schema { return ofJSONType("string") }
	count := func() *jsonschema.Schema { return d.ofType(model.Type{Kind: model.KindInt, Optional: true}, taken) }
	texts := func() *jsonschema.Schema { return listOf(text()) }
	keys := map[string]*jsonschema.Schema{"fields": texts(), "include": texts(), "include_fields": {Type: "object", AdditionalProperties: texts()}}
	switch r.action {
	case model.Create:
		return d.ofRecord(r.resource.create, taken)
	case model.Detail:
		keys["id"] = d.ofType(r.resource.ID.Type, taken)
		return object(keys, "id")
	case model.List:
		maps.Copy(keys, map[string]*jsonschema.Schema{
			"limit": count(), "offset": count(),
			"sort": text(), "where": text(), "or": text(),
			"filters": listOf(object(map[string]*jsonschema.Schema{"key": text(), "value": text()}, "key", "value")),
		})
		return object(keys)
	}
	return d.ofRecord(r.keyed, taken)
}
