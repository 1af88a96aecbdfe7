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
	emit.NewClient(f, p.newClient, p.client, "client.New(baseURL, options...)")
	for _, r := range p.allRoutes() {
		p.writeClientMethod(f, r)
		if p.options.Store && r.isRead() && r.action == model.Detail {
			p.writeClientMethod(f, r.resource.selectingGet)
		}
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

	var request gosrc.Literal
	for _, parameter := range parameters {
		request = append(request, parameter.toRequest)
	}
	if r.args != nil && len(request) > 0 {
		request = gosrc.Literal{"Body: " + r.args.name + request.String()}
	}
	f.Line("in := %s%s", r.request, request)
	if p.options.Store && r.resource != nil {
		writeTrimmedCall(f, r)
	}
	f.Line("return %s\n}\n", p.clientCall(r))
}

// writeTrimmedCall writes the way of a request with a selection, whose rows may lack fields.
func writeTrimmedCall(f *gosrc.File, r *route) {
	row := "glue.Trimmed[" + r.resource.row.name + "]"
	selection := "query.Selection()"
	var call string
	switch {
	case r == r.resource.selectingGet:
		selection = "selection"
		call = "glue.TrimmedRow(client.Call" + r.callArguments(row) + ")"
	case r.action != model.List:
		return
	case r.isPagedList():
		call = "glue.TrimmedPage(client.Call" + r.callArguments("cstack.Page["+row+"]") + ")"
	case r.returnsIterator:
		call = "glue.TrimmedItems(client.Stream" + r.callArguments(row) + ")"
	default:
		call = "glue.TrimmedRows(client.Call" + r.callArguments("[]"+row) + ")"
	}
	f.Line("if glue.Selects(%s) {\nreturn %s\n}", selection, call)
}

func (r *route) callArguments(result string) string {
	return fmt.Sprintf("[%s](ctx, c.client, %s, in, options...)", result, r.pattern())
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
	doc := append([]string{r.method + " calls the procedure " + r.name + "."}, r.procedureDoc(parameters)...)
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
