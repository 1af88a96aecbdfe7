package cstackgo

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

func (p *plan) writeClient(f *gosrc.File) {
	f.Comment(p.client + " calls the service. It is safe for concurrent use. The server's error comes back as an *apierror.Error.")
	f.Line("type %s struct {\nclient *client.Client\n}\n", p.client)
	f.Comment(p.newClient + " returns a client of the service at baseURL. The options hold for every call, and a call may add its own.")
	options := "options"
	if p.isRPC() {
		options = "append([]client.Option{glue.RPCClient}, options...)"
	}
	emit.NewClient(f, p.newClient, p.client, "client.New(baseURL, "+options+"...)")
	var routes []*route
	for _, r := range p.allRoutes() {
		routes = append(routes, r)
		if p.options.Store && r.isRead() && r.action == model.Detail {
			routes = append(routes, r.resource.selectingGet)
		}
	}
	for _, r := range routes {
		p.writeClientMethod(f, r)
	}
	for _, r := range p.subscriptions() {
		p.writeSubscribeMethod(f, r)
	}
	if p.isRPC() {
		p.writeBatch(f, routes)
	}
}

func (p *plan) writeClientMethod(f *gosrc.File, r *route) {
	parameters := p.parameters(r)
	f.Comment(clientDoc(r, parameters)...)
	results := "(" + p.goType(r.result) + ", error)"
	if r.returnsIterator {
		results = sequenceOf(p.baseType(r.result))
	}
	f.Line("func (c *%s) %s(ctx context.Context%s, options ...client.Option) %s {", p.client, r.method, declare(parameters), results)
	p.writeRequest(f, r, parameters)
	if selection, row := p.selectionOf(r); selection != "" {
		f.Line("if glue.Selects(%s) {\nreturn %s\n}", selection, trimmedCall(r, row))
	}
	f.Line("return %s\n}\n", p.clientCall(r))
}

// writeRequest declares the variable in, which holds the parameters.
func (p *plan) writeRequest(f *gosrc.File, r *route, parameters []parameter) {
	var request, body gosrc.Literal
	for _, parameter := range parameters {
		if parameter.isInBody {
			body = append(body, parameter.toRequest)
		} else {
			request = append(request, parameter.toRequest)
		}
	}
	if len(body) > 0 {
		fields := p.requestFields(r)
		request = append(request, "Body: "+fields[len(fields)-1].Type+body.String())
	}
	f.Line("in := %s%s", r.request, request)
}

// selectionOf returns the code of a call's selection, and the type of a row that may then lack
// fields. Both are empty for a call that has none.
func (p *plan) selectionOf(r *route) (selection, row string) {
	switch {
	case !p.options.Store || r.resource == nil:
		return "", ""
	case r == r.resource.selectingGet:
		selection = "selection"
	case r.action == model.List:
		selection = "query.Selection()"
	default:
		return "", ""
	}
	return selection, "glue.Trimmed[" + r.resource.row.name + "]"
}

func trimmedCall(r *route, row string) string {
	if r.returnsIterator {
		return "glue.TrimmedItems(client.Stream" + r.callArguments(row) + ")"
	}
	wire, convert := trimmedResult(r, row)
	return convert + "(client.Call" + r.callArguments(wire) + ")"
}

// trimmedResult returns the wire's type of a whole result whose rows may lack fields, and what converts it.
func trimmedResult(r *route, row string) (wire, convert string) {
	switch {
	case r.action == model.Detail:
		return row, "glue.TrimmedRow"
	case r.isPagedList():
		return "cstack.Page[" + row + "]", "glue.TrimmedPage"
	}
	return "[]" + row, "glue.TrimmedRows"
}

func (r *route) callArguments(result string) string {
	options := "options"
	if r.isRead() && r.hasBody() {
		options = "glue.Safe(options)"
	}
	return fmt.Sprintf("[%s](ctx, c.client, %s, in, %s...)", result, r.pattern(), options)
}

func (p *plan) clientCall(r *route) string {
	arguments := r.callArguments(p.wireResult(r))
	if !r.offersSequence {
		call := "client.Call" + arguments
		switch {
		case !isWrapped(r.result):
			return call
		case r.result.Optional:
			return "glue.UnwrapOptional(" + call + ")"
		default:
			return "glue.Unwrap(" + call + ")"
		}
	}
	call := "client.Stream" + arguments
	if isWrapped(r.result) {
		call = "glue.UnwrapItems(" + call + ")"
	}
	if !r.returnsIterator {
		call = "glue.Collect(" + call + ")"
	}
	return call
}

func clientDoc(r *route, parameters []parameter) []string {
	if r.procedure == nil && r == r.resource.selectingGet {
		return []string{r.method + " returns one row of [" + r.resource.row.name + "], with the fields and the related rows that are selected."}
	}
	if r.procedure == nil {
		return []string{r.method + " " + r.summary("["+r.resource.row.name+"]")}
	}
	doc := append([]string{r.method + " calls the procedure " + r.procedure.Name + "."}, r.procedureDoc(parameters)...)
	if r.procedure.Deprecated {
		doc = append(doc, "Deprecated: "+cmp.Or(r.procedure.Deprecation, "the service may stop serving it."))
	}
	return doc
}

// declare returns parameters as they follow an earlier one.
func declare(parameters []parameter) string {
	var list strings.Builder
	for _, parameter := range parameters {
		list.WriteString(", " + parameter.name + " " + parameter.goType)
	}
	return list.String()
}
