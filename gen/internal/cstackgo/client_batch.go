package cstackgo

import (
	"fmt"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// writeBatch writes the type that sends several of an RPC client's calls in one request.
func (p *plan) writeBatch(f *gosrc.File, routes []*route) {
	f.Comment(fmt.Sprintf("%s gathers up to 1,000 calls for one request. They run in order and share no transaction, so each has its own result. "+
		"It is not safe for concurrent use. The zero value is not usable: call [%s.%s].", p.batch, p.client, p.newBatch))
	f.Line("type %s struct {\ncalls *glue.Batch\n}\n", p.batch)
	f.Comment(p.newBatch + " returns a batch with no calls.")
	f.Line("func (c *%s) %s() *%s {\nreturn &%[3]s{calls: glue.NewBatch(c.client)}\n}\n", p.client, p.newBatch, p.batch)
	f.Comment(p.sendBatch + " encodes the calls and sends them. It fails only if the batch as a whole does, and may then be called again. " +
		"With [client.WithIdempotencyKeys] each write has a key of its own, so that it is not repeated.")
	f.Line("func (c *%s) %s(ctx context.Context, options ...client.Option) error {\nreturn c.calls.Send(ctx, options)\n}\n", p.batch, p.sendBatch)
	for _, r := range routes {
		p.writeBatchMethod(f, r)
	}
}

func (p *plan) writeBatchMethod(f *gosrc.File, r *route) {
	parameters := p.parameters(r)
	f.Comment(fmt.Sprintf("%s adds a call of [%s.%[1]s].", r.method, p.client))
	f.Line("func (c *%s) %s(%s) cstack.BatchCall[%s] {", p.batch, r.method, strings.TrimPrefix(declare(parameters), ", "), p.goType(r.result))
	p.writeRequest(f, r, parameters)
	if selection, row := p.selectionOf(r); selection != "" {
		f.Line("if glue.Selects(%s) {\nreturn %s\n}", selection, r.addCode(trimmedResult(r, row)))
	}
	f.Line("return %s\n}\n", r.addCode(p.batchResult(r)))
}

// addCode adds the route's call to a batch. Any convert makes the Go result of the wire's.
func (r *route) addCode(wire, convert string) string {
	add := "AddWrite"
	if r.isRead() {
		add = "AddRead"
	}
	code := fmt.Sprintf("glue.%s[%s](c.calls, %s, in)", add, wire, gosrc.Quote(r.name))
	if convert == "" {
		return code
	}
	return "glue.Then(" + code + ", " + convert + ")"
}

// batchResult is trimmedResult for whole rows and any other result.
func (p *plan) batchResult(r *route) (wire, convert string) {
	switch {
	case !isWrapped(r.result):
		return p.goType(r.result), ""
	case r.result.List:
		return "[]" + p.wrappedType(itemOf(r.result)), "glue.UnwrapList"
	case r.result.Optional:
		return p.wrappedType(r.result), "glue.UnwrapOptional"
	}
	return p.wrappedType(r.result), "glue.Unwrap"
}
