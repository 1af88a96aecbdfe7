package cstackgo

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
)

// standardMethods are more names for which go vet may expect another signature.
var standardMethods = []string{"As", "Format", "Is", "ReadFrom", "Scan", "Seek", "Unwrap", "WriteTo"}

// route is one of a model's five routes, or a procedure.
type route struct {
	resource *resource
	action   model.Action
	// keyed is the body of an RPC update or delete.
	keyed *record

	procedure *model.Procedure
	args      *record // nil if the argument is streamed

	name, httpMethod, path string // as in the descriptor
	envelope               model.Envelope

	// guard is what a request must meet for the store or the procedure to be called.
	guard policy.Condition
	// refusesAnonymous is set if no input and no row lets an anonymous caller in.
	refusesAnonymous bool
	// admitsAll is set if the policy refuses no caller, input or row.
	admitsAll bool

	// method is on the client, and on the store or the procedures.
	method string
	// descriptor is a variable, and request the input struct of both ends.
	descriptor, request string
	inputs              []gosrc.Field

	result model.Type
	// offersSequence is about the wire, and returnsIterator about the Go methods.
	offersSequence, returnsIterator bool
}

func (r *route) pattern() string { return gosrc.Quote(r.httpMethod + " " + r.path) }

func (r *route) setPolicy(admits policy.Condition) {
	r.guard = policy.BeforeStore(admits)
	r.refusesAnonymous = policy.RefusesAnonymous(admits)
	r.admitsAll = r.guard == policy.Always && !policy.Has[policy.Stored](admits)
}

func (r *route) hasBody() bool {
	return r.httpMethod == http.MethodPost || r.httpMethod == http.MethodPatch
}

func (p *plan) nameRoute(r *route, descriptor string, methods ...string) {
	if p.isRPC() {
		p.moveToRPC(r)
		descriptor = rpcDescriptorName(r)
	}
	r.method = p.methods.Claim(methods[0], methods[1:]...)
	r.descriptor = p.names.Claim(strings.ToUpper(descriptor))
	r.request = p.names.Claim(gosrc.Unexported(r.method) + "Request")
}

func (p *plan) modelRoute(res *resource, action model.Action) *route {
	r := &route{
		resource: res,
		action:   action,
		name:     res.Name,
		path:     "/" + res.Segment(),
		envelope: res.Envelope,
		result:   model.Type{Kind: model.KindModel, Model: res.Model},
	}
	if p.options.Store {
		r.setPolicy(policy.ForStore(res.Model, action))
	} else {
		r.setPolicy(policy.ForModel(res.Model, action))
	}
	key := gosrc.Field{Name: "ID", Type: p.keyType(res.ID.Type), Tag: gosrc.Tag("path", "id")}
	var method string
	switch action {
	case model.List:
		r.httpMethod = http.MethodGet
		method = "List" + plural(res.row.name)
		r.inputs = []gosrc.Field{{Name: "Query", Type: res.query, Tag: gosrc.Tag("query", "*")}}
		r.offersSequence = res.Stream
		r.returnsIterator = res.Stream
		if res.Paged {
			r.result = model.Type{Kind: model.KindPage, Item: new(r.result)}
		} else {
			r.result.List = true
		}
	case model.Create:
		r.httpMethod = http.MethodPost
		method = "Create" + res.row.name
		r.inputs = []gosrc.Field{{Name: "Body", Type: res.create.name}}
	case model.Detail:
		r.httpMethod = http.MethodGet
		method = "Get" + res.row.name
		r.inputs = []gosrc.Field{key, {Name: "Query", Type: "glue.NoQuery", Tag: gosrc.Tag("query", "*")}}
	case model.Update:
		r.httpMethod = http.MethodPatch
		method = "Update" + res.row.name
		r.inputs = []gosrc.Field{key, {Name: "Body", Type: res.update.name}}
	case model.Delete:
		r.httpMethod = http.MethodDelete
		method = "Delete" + res.row.name
		r.inputs = []gosrc.Field{key}
	}
	place := "LIST"
	if action != model.List && action != model.Create {
		place = "DETAIL"
		r.path += "/{id}"
	}
	if r.needsPrecondition() {
		ifMatch := gosrc.Field{Name: "IfMatch", Type: "cstack.Precondition", Tag: gosrc.Tag("header", "If-Match")}
		ifNoneMatch := gosrc.Field{Name: "IfNoneMatch", Type: "*string", Tag: gosrc.Tag("header", "If-None-Match")}
		r.inputs = slices.Insert(r.inputs, 1, ifMatch, ifNoneMatch)
	}
	p.nameRoute(r, "model_"+model.SnakeCase(res.Name)+"_"+place+"_"+r.httpMethod, method)
	return r
}

func (r *route) needsPrecondition() bool {
	return r.resource != nil && r.resource.Version != nil && (r.action == model.Update || r.action == model.Delete)
}

func (p *plan) procedureRoute(procedure *model.Procedure) *route {
	r := &route{
		procedure:       procedure,
		name:            procedure.Name,
		httpMethod:      http.MethodPost,
		path:            "/$procs/" + procedure.Name,
		envelope:        procedure.Envelope,
		result:          procedure.Result,
		offersSequence:  procedure.Result.List,
		returnsIterator: procedure.Stream,
	}
	r.setPolicy(policy.ForProcedure(procedure))
	if procedure.APIVersion != "" {
		r.path = "/" + procedure.APIVersion + r.path
	}
	method := gosrc.Exported(procedure.Name)
	p.nameRoute(r, "procedure_"+model.SnakeCase(procedure.Name)+"_POST", method, method+"Procedure")
	if procedure.StreamRequest {
		arg := procedure.Args[0]
		items := sequenceOf(p.wrappedType(itemOf(arg.Type)))
		r.inputs = []gosrc.Field{{Name: "Body", Type: items, Tag: gosrc.Tag("body", arg.Name+",optional")}}
		return r
	}
	r.args = p.addRecord(&record{name: p.names.Claim(gosrc.Unexported(r.method) + "Args")}, procedure.Args)
	r.inputs = []gosrc.Field{{Name: "Body", Type: r.args.name}}
	if !slices.ContainsFunc(procedure.Args, func(arg *model.Field) bool { return isRequired(arg.Type) }) {
		r.inputs[0].Tag = gosrc.Tag("body", ",optional")
	}
	return r
}

func sequenceOf(item string) string { return "iter.Seq2[" + item + ", error]" }

// isWrapped reports whether a value that is not a field, such as a result or a
// key, goes in a glue.Scalar: its Go type alone would not be sent as CrateStack sends it.
func isWrapped(t model.Type) bool {
	return t.Kind == model.KindDecimal || t.Kind == model.KindUUID || t.Kind == model.KindDateTime
}

// wrappedType is goType for such a value, which is not a list.
func (p *plan) wrappedType(t model.Type) string {
	if !isWrapped(t) {
		return p.goType(t)
	}
	return strings.Replace(p.goType(t), p.baseType(t), "glue.Scalar["+p.baseType(t)+"]", 1)
}

// keyType returns the type that gives a key its form in a URL.
func (p *plan) keyType(t model.Type) string {
	if t.Kind == model.KindBytes {
		return "glue.BytesKey"
	}
	return p.wrappedType(t)
}

// wireResult returns the type of the response, or of its items.
func (p *plan) wireResult(r *route) string {
	if r.offersSequence {
		return p.wrappedType(itemOf(r.result))
	}
	return p.wrappedType(r.result)
}

// parameter is one of those that a route's Go methods take.
type parameter struct {
	name, goType string
	// fromRequest gets it out of the request struct, which is called in.
	fromRequest string
	// toRequest is the element of a literal that puts it there, or into its Body if isInBody.
	toRequest string
	isInBody  bool
}

func (p *plan) parameters(r *route) []parameter {
	if r.procedure != nil {
		return p.procedureParameters(r)
	}
	var parameters []parameter
	for _, in := range r.inputs {
		if in.Type == "glue.NoQuery" || in.Name == "IfNoneMatch" {
			continue
		}
		name := map[string]string{"ID": "id", "IfMatch": "ifMatch", "Body": "input", "Query": "query"}[in.Name]
		at := p.placeOf(r, in)
		next := parameter{name: name, goType: in.Type, fromRequest: at.code(), toRequest: at.element(name), isInBody: at.isInBody}
		switch res := r.resource; {
		case in.Name == "IfMatch":
			next.fromRequest = "glue.Precondition(in.IfMatch, in.IfNoneMatch)"
		case in.Name == "ID":
			next.goType = p.goType(res.ID.Type)
		case in.Name == "Query" && r == res.plainList:
			next.fromRequest += ".Query"
		case in.Name == "Query" && r == res.selectingGet:
			next.name = "selection"
			next.goType = "cstack.Selection[" + res.row.name + "]"
			next.fromRequest += ".Selection"
			next.toRequest = at.element(in.Type + "{Selection: selection}")
		}
		parameters = append(parameters, next)
	}
	return parameters
}

func (p *plan) procedureParameters(r *route) []parameter {
	// Only the names that a client method uses could be hidden.
	names := gosrc.NewScope(append(p.pkg.ImportNames(), "c", "caller", "ctx", "in", "options", r.request)...)
	if r.args != nil {
		names.Claim(r.args.name)
	}
	var parameters []parameter
	for _, arg := range r.procedure.Args {
		name := gosrc.Unexported(arg.Name)
		name = names.Claim(name, name+"Arg")
		next := parameter{name: name, goType: sequenceOf(p.baseType(arg.Type))}
		switch {
		case r.args != nil:
			next.goType = p.goType(arg.Type)
			next.fromRequest = "in.Body." + p.fieldNames[arg]
			next.toRequest = p.fieldNames[arg] + ": " + name
			next.isInBody = true
		case isWrapped(arg.Type):
			next.fromRequest = "glue.UnwrapItems(in.Body)"
			next.toRequest = "Body: glue.WrapItems(" + name + ")"
		default:
			next.fromRequest = "in.Body"
			next.toRequest = "Body: " + name
		}
		parameters = append(parameters, next)
	}
	return parameters
}

func (p *plan) allRoutes() []*route {
	var routes []*route
	for _, res := range p.resources {
		routes = append(routes, res.routes...)
	}
	return append(routes, p.calls...)
}

// writeRoutes writes what the server and the client share of each route.
func (p *plan) writeRoutes(f *gosrc.File) {
	f.Comment("These break the build if the runtime does not suit this code: generate it again.")
	f.Line("const (\n_ = glue.SupportsVersion2\n_ = wire.SupportsVersion1\n)\n")
	routes := append(p.allRoutes(), p.subscriptions()...)
	f.Comment(p.routeList + " lists the routes as the schema declares them. An API's registry lists them as they are served, with its prefix and options.")
	f.Line("var %s = []capabilities.RouteTransportDescriptor{", p.routeList)
	for _, r := range routes {
		f.Line("%s,", r.descriptor)
	}
	if p.isRPC() {
		f.Line("%s,", p.batchDescriptor)
	}
	f.Line("}\n")
	if len(routes) == 0 && !p.isRPC() {
		return
	}
	f.Comment("The descriptor of each route, under the name that CrateStack gives it.")
	f.Line("var (")
	for _, r := range routes {
		f.Line("%s = glue.Route(%s)", r.descriptor, strings.Join(r.descriptorArgs(), ", "))
	}
	if p.isRPC() {
		f.Line(`%s = glue.Route("batch", "POST", "/rpc/batch")`, p.batchDescriptor)
	}
	f.Line(")\n")
	for _, r := range p.allRoutes() {
		f.Struct(r.request, p.requestFields(r))
		if body := cmp.Or(r.args, r.keyed); body != nil {
			p.writeStruct(f, body)
		}
	}
	for _, res := range p.resources {
		for _, r := range []*route{res.selectingGet, res.plainList} {
			if r != nil {
				f.Struct(r.request, p.requestFields(r))
			}
		}
	}
}

// trait is a [glue.Trait] with its name.
type trait struct {
	name  string
	value glue.Trait
}

func (r *route) traits() (traits []trait) {
	addIf := func(has bool, name string, value glue.Trait) {
		if has {
			traits = append(traits, trait{name, value})
		}
	}
	addIf(r.procedure != nil && r.procedure.StreamRequest, "SequenceRequest", glue.SequenceRequest)
	addIf(r.offersSequence, "SequenceResponse", glue.SequenceResponse)
	addIf(r.resource != nil && r == r.resource.subscription, "EventStream", glue.EventStream)
	addIf(r.envelope == model.EnvelopeOptional, "EnvelopeOptional", glue.EnvelopeOptional)
	addIf(r.envelope == model.EnvelopeRequired, "EnvelopeRequired", glue.EnvelopeRequired)
	return traits
}

func (r *route) descriptorArgs() []string {
	args := []string{gosrc.QuoteAll([]string{r.name, r.httpMethod, r.path})}
	for _, trait := range r.traits() {
		args = append(args, "glue."+trait.name)
	}
	return args
}

// summary reads on from the name of a model route's method.
func (r *route) summary(row string) string {
	return fmt.Sprintf(map[model.Action]string{
		model.List:   "returns the rows of %s that the query asks for.",
		model.Detail: "returns one row of %s.",
		model.Create: "adds a row of %s, and returns it.",
		model.Update: "changes a row of %s, and returns it as it is then.",
		model.Delete: "removes a row of %s, and returns it as it was.",
	}[r.action], row)
}

// procedureDoc returns the paragraphs that the schema has for a procedure.
func (r *route) procedureDoc(parameters []parameter) []string {
	var args strings.Builder
	for i, arg := range r.procedure.Args {
		if arg.Doc != "" {
			fmt.Fprintf(&args, "  - %s: %s\n", parameters[i].name, strings.Join(strings.Fields(arg.Doc), " "))
		}
	}
	return []string{r.procedure.Doc, args.String()}
}
