package cstackgo

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// With transport rpc a route has the handler that it has on REST. Only its path differs,
// and where its request holds the key, the query and the input.

func (p *plan) isRPC() bool { return p.schema.Transport == model.RPC }

var rpcVerbs = map[model.Action]string{
	model.List: "list", model.Detail: "get", model.Create: "create", model.Update: "update", model.Delete: "delete",
}

// moveToRPC gives a route the name and the path of its operation.
func (p *plan) moveToRPC(r *route) {
	if r.procedure != nil {
		r.name = "procedure." + r.procedure.Name
	} else {
		r.name = "model." + r.resource.Name + "." + rpcVerbs[r.action]
	}
	r.httpMethod = http.MethodPost
	r.path = "/rpc/" + r.name
	if r.action == model.Update || r.action == model.Delete {
		r.keyed = p.keyedRecord(r)
	}
}

// rpcDescriptorName returns a name such as model_blog_post_get.
func rpcDescriptorName(r *route) string {
	if r.procedure != nil {
		return "procedure_" + model.SnakeCase(r.procedure.Name)
	}
	return "model_" + model.SnakeCase(r.resource.Name) + "_" + rpcVerbs[r.action]
}

// keyedRecord returns the body of a delete, {id}, or of an update, {id, patch}.
func (p *plan) keyedRecord(r *route) *record {
	res := r.resource
	fields := []*model.Field{{Decl: model.Decl{Name: "id"}, Type: res.ID.Type}}
	if r.action == model.Update {
		patch := new(model.Record)
		p.recordOf[patch] = res.update
		p.typeNames[&patch.Decl] = res.update.name
		fields = append(fields, &model.Field{Decl: model.Decl{Name: "patch"}, Type: model.Type{Kind: model.KindRecord, Record: patch}})
	}
	keyed := p.addRecord(&record{name: p.names.Claim(rpcVerbs[r.action] + res.row.name + "Args")}, fields)
	keyed.fields[len(fields)-1].isWholeInput = r.action == model.Update
	return keyed
}

// requestFields returns the fields of a route's request struct.
func (p *plan) requestFields(r *route) []gosrc.Field {
	body := p.rpcBody(r)
	if body == "" {
		return r.inputs
	}
	headers := slices.DeleteFunc(slices.Clone(r.inputs), func(in gosrc.Field) bool { return !strings.HasPrefix(in.Name, "If") })
	return append(headers, gosrc.Field{Name: "Body", Type: body})
}

// rpcBody returns the type of a body that holds what REST has in the URL, or "" for any other route.
func (p *plan) rpcBody(r *route) string {
	switch {
	case !p.isRPC() || r.resource == nil || r.action == model.Create:
		return ""
	case r.keyed != nil:
		return r.keyed.name
	}
	query := r.inputs[len(r.inputs)-1].Type
	if r.action == model.List {
		return "glue.ListInput[" + query + "]"
	}
	return "glue.GetInput[" + p.wrappedType(r.resource.ID.Type) + ", " + query + "]"
}

// place says where a request holds one of a model route's inputs.
type place struct {
	// field is in the request itself, or in its Body.
	field    string
	isInBody bool
	// wrapper is the type whose Value is the key, or "".
	wrapper string
}

func (p *plan) placeOf(r *route, in gosrc.Field) place {
	at := place{field: in.Name, isInBody: p.rpcBody(r) != "" && in.Name != "IfMatch"}
	switch key := r.resource.ID.Type; {
	case in.Name == "Body" && at.isInBody:
		at.field = "Patch"
	case in.Name != "ID" || r.keyed != nil:
	case at.isInBody && isWrapped(key):
		at.wrapper = p.wrappedType(key)
	case !at.isInBody && in.Type != p.goType(key):
		at.wrapper = in.Type
	}
	return at
}

// code reads the input from a request that is called in.
func (at place) code() string {
	code := "in." + at.field
	if at.isInBody {
		code = "in.Body." + at.field
	}
	if at.wrapper != "" {
		code += ".Value"
	}
	return code
}

// element is that of a literal which puts value there.
func (at place) element(value string) string {
	if at.wrapper != "" {
		value = at.wrapper + "{Value: " + value + "}"
	}
	return at.field + ": " + value
}

// writeRPCRoutes writes the end of Register: the batch, and the answers for unknown operations.
func (p *plan) writeRPCRoutes(f *gosrc.File) {
	f.Line("batch := glue.NewBatchServer(%s)", p.routeList)
	f.Line(`framework.HandleSeq(api, "POST /rpc/batch", batch.Serve, routeOptions(%s, options, batch.Configure)...)`, p.batchDescriptor)
	f.Line(`for _, pattern := range []string{"POST /rpc/{operation...}", "GET /rpc/subscribe/{operation...}"} {`)
	f.Line("framework.Handle(api, pattern, glue.NoOperation, append(slices.Clip(options), glue.Unknown)...)\n}")
}
