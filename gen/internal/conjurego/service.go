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
	var fields gosrc.Literal
	fields.Text("Name", s.Name.Name+"."+e.Name)
	fields.Text("Pattern", e.pattern())
	fields.Flag("HeaderAuth", e.HeaderAuth)
	fields.Text("Cookie", e.Cookie)
	if body := e.Body(); body != nil && !body.Type.IsRaw() {
		fields.Add("Body", p.value(body.Type))
	}
	if e.Result != nil && !e.Result.IsRaw() {
		fields.Add("Result", p.value(e.Result))
	}
	fields.Flag("OptionalResult", e.Result != nil && e.Result.Is(ir.Optional))
	if e.MaxBodyBytes > 0 {
		fields.Add("MaxBodyBytes", strconv.FormatInt(e.MaxBodyBytes, 10))
	}
	f.Line("var %s = &glue.Endpoint%s\n", e.variable, fields.Lines())
}

func (p *plan) value(t *ir.Type) string {
	constructor := "Required"
	c := p.codecOf(t)
	if t.Is(ir.Optional) {
		constructor = "Optional"
	}
	return fmt.Sprintf("glue.%s(%s, %s)", constructor, c.encode, c.decode)
}

func (p *plan) writeInput(f *gosrc.File, e *endpoint) {
	var fields []gosrc.Field
	for _, a := range e.arguments {
		field := gosrc.Field{Name: a.field, Type: p.argumentType(a)}
		switch {
		case a.Place != ir.InBody:
			field.Type = p.parameterType(a.Type)
			field.Tag = parameterTags(a)
		case a.Type.Is(ir.Optional):
			field.Tag = gosrc.Tag("body", ",optional")
		}
		fields = append(fields, field)
	}
	if e.Cookie != "" {
		fields = append(fields, gosrc.Field{Name: cookieField, Type: "string", Tag: gosrc.Tag("cookie", e.Cookie)})
	}
	f.Struct(e.input, fields)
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
	t = t.Resolved()
	switch t.Kind {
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
