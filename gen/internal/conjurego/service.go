package conjurego

import (
	"fmt"
	"strconv"
	"strings"

	ir "github.com/cratewire/cratewire/gen/internal/conjureir"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// cookieField binds the cookie for auth, so that OpenAPI lists it and an envelope
// signs it. Package glue reads and writes the token.
const cookieField = "AuthCookie"

// writeService writes what server and client share.
func (p *plan) writeService(f *gosrc.File, s *service) {
	f.Comment(fmt.Sprintf("%s is the Conjure service %s. [%s] calls one.", s.goName, s.Name, s.client), s.Docs)
	f.Line("type %s interface {", s.goName)
	for i, e := range s.endpoints {
		if i > 0 {
			f.Line("")
		}
		f.Comment(e.doc("is")...)
		f.Line("%s", p.signature(e))
	}
	f.Line("}\n")
	for _, e := range s.endpoints {
		p.writeEndpoint(f, s, e)
		p.writeInput(f, e)
	}
}

func (e *endpoint) pattern() string { return e.Method + " " + e.Path }

func (e *endpoint) doc(verb string) []string {
	summary := fmt.Sprintf("%s %s %s.", e.method, verb, e.pattern())
	if e.HeaderAuth || e.Cookie != "" {
		summary += " It needs a token."
	}
	if e.Result != nil && e.Result.IsRaw() {
		summary += " Its caller closes the result."
	}
	paragraphs := []string{summary, e.Docs}
	for _, a := range e.arguments {
		if a.Docs != "" {
			paragraphs = append(paragraphs, a.goName+": "+a.Docs)
		}
	}
	return append(paragraphs, deprecation(e.Deprecated))
}

func (p *plan) signature(e *endpoint) string {
	parameters := []string{"ctx context.Context"}
	for _, a := range e.arguments {
		parameters = append(parameters, a.goName+" "+p.argumentType(a))
	}
	results := "error"
	if e.Result != nil {
		results = "(" + p.resultType(e) + ", error)"
	}
	return fmt.Sprintf("%s(%s) %s", e.method, strings.Join(parameters, ", "), results)
}

func (p *plan) argumentType(a argument) string {
	if a.Place == ir.InBody && a.Type.IsRaw() {
		return "io.Reader"
	}
	return p.goType(a.Type)
}

func (p *plan) resultType(e *endpoint) string {
	switch {
	case e.Result == nil:
		return "struct{}"
	case e.Result.IsRaw():
		return "io.ReadCloser"
	}
	return p.goType(e.Result)
}

func (p *plan) writeEndpoint(f *gosrc.File, s *service, e *endpoint) {
	f.Line("var %s = &glue.Endpoint{", e.variable)
	f.Line("Name: %s,\nPattern: %s,", gosrc.Quote(s.Name.Name+"."+e.Name), gosrc.Quote(e.pattern()))
	if e.HeaderAuth {
		f.Line("HeaderAuth: true,")
	}
	if e.Cookie != "" {
		f.Line("Cookie: %s,", gosrc.Quote(e.Cookie))
	}
	if body := e.Body(); body != nil && !body.Type.IsRaw() {
		f.Line("Body: %s,", p.value(body.Type))
	}
	if e.Result != nil && !e.Result.IsRaw() {
		f.Line("Result: %s,", p.value(e.Result))
	}
	if e.Result != nil && e.Result.Is(ir.Optional) {
		f.Line("OptionalResult: true,")
	}
	if e.MaxBodyBytes > 0 {
		f.Line("MaxBodyBytes: %d,", e.MaxBodyBytes)
	}
	f.Line("}\n")
}

func (p *plan) value(t *ir.Type) string {
	constructor, c := "Required", p.codecOf(t)
	if t.Is(ir.Optional) {
		constructor = "Optional"
	}
	return fmt.Sprintf("glue.%s(%s, %s)", constructor, c.encode, c.decode)
}

func (p *plan) writeInput(f *gosrc.File, e *endpoint) {
	var fields strings.Builder
	for _, a := range e.arguments {
		switch {
		case a.Place != ir.InBody:
			fmt.Fprintf(&fields, "\n%s %s %s", a.field, p.parameterType(a.Type), parameterTags(a))
		case a.Type.Is(ir.Optional):
			fmt.Fprintf(&fields, "\nBody %s %s", p.argumentType(a), gosrc.Tag("body", ",optional"))
		default:
			fmt.Fprintf(&fields, "\nBody %s", p.argumentType(a))
		}
	}
	if e.Cookie != "" {
		fmt.Fprintf(&fields, "\n%s string %s", cookieField, gosrc.Tag("cookie", e.Cookie))
	}
	f.Line("type %s struct{%s}\n", e.input, fields.String())
}

func parameterTags(a argument) string {
	id := a.ID
	if a.Place != ir.InPath && a.Type.IsRequired() {
		id += ",required"
	}
	tags := string(a.Place) + ":" + strconv.Quote(id)
	if a.Docs != "" {
		tags += " doc:" + strconv.Quote(strings.TrimSpace(a.Docs))
	}
	return gosrc.Quote(tags)
}

// parameterType returns the type that reads and writes the PLAIN form of t.
func (p *plan) parameterType(t *ir.Type) string {
	switch t = t.Resolved(); t.Kind {
	case ir.Optional:
		return "*" + p.parameterType(t.Item)
	case ir.List, ir.Set:
		return "[]" + p.parameterType(t.Item)
	case ir.Enum:
		return p.goType(t)
	}
	b, _ := builtInOf(t.Kind)
	return b.parameter
}

// fromInput returns an argument out of its field in the input struct.
func (p *plan) fromInput(a argument) string {
	if a.Place == ir.InBody {
		return "in.Body"
	}
	return p.distinct(a.Type, convert(a.Type, "in."+a.field, p.parameterType, p.goType))
}

// toInput is the inverse of fromInput.
func (p *plan) toInput(a argument) string {
	if a.Place == ir.InBody {
		return a.goName
	}
	return convert(a.Type, p.distinct(a.Type, a.goName), p.goType, p.parameterType)
}

func (p *plan) distinct(t *ir.Type, value string) string {
	if !t.Is(ir.Set) {
		return value
	}
	return fmt.Sprintf("glue.Distinct(%s, %s)", value, p.codecOf(t.Resolved().Item).encode)
}

// convert takes a value from one Go type for t to another, which has the same
// underlying types.
func convert(t *ir.Type, value string, from, to func(*ir.Type) string) string {
	item := t
	if !t.IsRequired() {
		item = t.Resolved().Item
	}
	switch {
	case from(item) == to(item):
		return value
	case t.Is(ir.Optional):
		return fmt.Sprintf("(*%s)(%s)", to(item), value)
	case t.IsCollection():
		return fmt.Sprintf("glue.Each(%s, func(v %s) %s { return %[3]s(v) })", value, from(item), to(item))
	}
	return fmt.Sprintf("%s(%s)", to(item), value)
}
