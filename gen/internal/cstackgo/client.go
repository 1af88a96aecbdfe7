package cstackgo

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

func (p *plan) writeClient(f *gosrc.File) {
	f.Comment(p.client + " calls the service. It is safe for concurrent use. The server's error comes back as an *apierror.Error.")
	f.Line("type %s struct {\nclient *client.Client\n}\n", p.client)
	f.Comment(p.newClient + " returns a client of the service at baseURL. The options hold for every call, and a call may add its own.")
	emit.NewClient(f, p.newClient, p.client, "client.New(baseURL, options...)")
	for _, r := range p.allRoutes() {
		p.writeClientMethod(f, r)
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
	f.Line("return %s\n}\n", p.clientCall(r))
}

func (p *plan) clientCall(r *route) string {
	arguments := fmt.Sprintf("[%s](ctx, c.client, %s, in, options...)", p.wireResult(r), r.pattern())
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
