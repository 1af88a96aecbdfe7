package conjurego

import (
	"fmt"
	"strings"

	ir "github.com/cratewire/cratewire/gen/internal/conjureir"
	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

func (p *plan) writeServer(f *gosrc.File, s *service) {
	f.Comment(fmt.Sprintf("%s adds a route to api for each endpoint of [%s]. The options hold for all of them.", s.register, s.goName))
	f.Line("func %s(api *framework.API, impl %s, options ...framework.Option) {", s.register, s.goName)
	for _, e := range s.endpoints {
		options := []string{e.variable, "options", emit.Option("WithTags", gosrc.Quote(s.goName))}
		if e.Docs != "" {
			options = append(options, emit.Option("WithDoc", gosrc.Quote(strings.TrimSpace(e.Docs))))
		}
		if e.Deprecated != nil {
			reason := strings.Join(strings.Fields(*e.Deprecated), " ")
			options = append(options, emit.Option("WithDeprecation", gosrc.Quote(reason)))
		}
		f.Line("framework.Handle(api, %s.Pattern,\nfunc(ctx context.Context, in %s) (%s, error) {", e.variable, e.input, p.resultType(e))
		f.Line("%s\n}, glue.Options(%s)...)", p.handling(e), strings.Join(options, ", "))
	}
	f.Line("}\n")
}

// handling returns the body of an endpoint's handler.
func (p *plan) handling(e *endpoint) string {
	arguments := []string{"ctx"}
	for _, a := range e.arguments {
		arguments = append(arguments, p.fromInput(a))
	}
	call := fmt.Sprintf("impl.%s(%s)", e.method, strings.Join(arguments, ", "))
	switch {
	case e.Result == nil:
		return "return struct{}{}, " + call
	case e.Result.Is(ir.Binary):
		return "return glue.Present(" + call + ")"
	case e.Result.Is(ir.Optional) && !e.Result.IsRaw():
		return "result, err := " + call + "\nif result == nil {\nframework.SetStatus(ctx, http.StatusNoContent)\n}\nreturn result, err"
	default:
		return "return " + call
	}
}

func (p *plan) writeClient(f *gosrc.File, s *service) {
	f.Comment(fmt.Sprintf("%s is a [%s] that calls a server. It is safe for concurrent use.", s.client, s.goName))
	f.Line("type %s struct {\nclient *glue.Client\n}\n\nvar _ %s = (*%[1]s)(nil)\n", s.client, s.goName)
	f.Comment(s.newClient + " returns a client of the service at baseURL. For endpoints with auth, give it conjure.WithToken.")
	emit.NewClient(f, s.newClient, s.client, "glue.NewClient(baseURL, "+p.errorTable+", options)")
	for _, e := range s.endpoints {
		var fields gosrc.Literal
		for _, a := range e.arguments {
			fields.Add(a.field, p.toInput(a))
		}
		input := fields.String()
		if len(fields) > 2 {
			input = fields.Lines()
		}
		f.Comment(e.doc("calls")...)
		f.Line("func (c *%s) %s {\nin := %s%s", s.client, p.signature(e), e.input, input)
		call := fmt.Sprintf("glue.Call[%s](ctx, c.client, %s, in)", p.resultType(e), e.variable)
		switch {
		case e.Result == nil:
			f.Line("_, err := %s\nreturn err\n}\n", call)
		case e.Result.Is(ir.Binary):
			f.Line("return glue.Present(%s)\n}\n", call)
		default:
			f.Line("return %s\n}\n", call)
		}
	}
}
