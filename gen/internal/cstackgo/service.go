package cstackgo

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
)

// writeServer writes the interfaces that a user implements, and what serves them.
func (p *plan) writeServer(f *gosrc.File) {
	f.Comment(fmt.Sprintf("%s is everything that [%s] needs to serve the schema. One value may fill several fields.", p.service, p.register))
	f.Line("type %s struct {", p.service)
	for _, res := range p.resources {
		f.Line("%s %s", res.serviceField, res.store)
	}
	if len(p.calls) > 0 {
		f.Line("Procedures %s", p.procedures)
	}
	if p.hasStore() {
		f.Line("\nstore *%s", p.storeType)
	}
	f.Line("}\n")
	for _, res := range p.resources {
		summary := fmt.Sprintf("%s keeps the rows of [%s]. Its methods get only valid input, and return [cstack.ErrNotFound] for a row that is not there.", res.store, res.row.name)
		if res.SoftDelete {
			summary += " A deleted row is kept, but counts as not there."
		}
		if p.hasStore() {
			summary += fmt.Sprintf(" [%s] implements it: embed that to replace a method. Rules that read a row, and defaults from the caller, are applied there and nowhere else.", p.storeType)
		}
		p.writeInterface(f, res.store, summary, res.routes)
	}
	if len(p.calls) > 0 {
		p.writeInterface(f, p.procedures, p.procedures+" runs the schema's procedures. Its methods get only valid arguments.", p.calls)
	}
	p.writeRegister(f)
}

// writeInterface has no method for a route that admits nobody.
func (p *plan) writeInterface(f *gosrc.File, name, summary string, routes []*route) {
	var closed []string
	for _, r := range routes {
		if r.isClosed() {
			closed = append(closed, r.method)
		}
	}
	if len(closed) > 0 {
		summary += " It needs no " + strings.Join(closed, ", ") + ": the schema admits no caller there."
	}
	f.Comment(summary)
	if len(closed) == len(routes) {
		f.Line("type %s interface{}\n", name)
		return
	}
	f.Line("type %s interface {", name)
	for i, r := range slices.DeleteFunc(slices.Clone(routes), (*route).isClosed) {
		if i > 0 {
			f.Line("")
		}
		parameters := p.parameters(r)
		f.Comment(slices.Concat(p.duties(r, parameters), p.storeRules(r))...)
		if len(p.storeRules(r)) > 0 {
			parameters = slices.Insert(parameters, 0, parameter{name: "caller", goType: p.callerType()})
		}
		f.Line("%s(ctx context.Context%s) %s", r.method, declare(parameters), p.storeResults(r))
	}
	f.Line("}\n")
}

func (p *plan) storeResults(r *route) string {
	switch {
	case r.returnsIterator:
		return "(" + sequenceOf(p.baseType(r.result)) + ", error)"
	case r.isPagedList():
		return "(rows []" + r.resource.row.name + ", total int64, err error)"
	}
	return "(" + p.goType(r.result) + ", error)"
}

func (r *route) isPagedList() bool { return r.resource != nil && r.result.Kind == model.KindPage }

// duties says what the schema asks of a method beyond its signature.
func (p *plan) duties(r *route, parameters []parameter) []string {
	if r.procedure != nil {
		doc := append([]string{r.method + " is the procedure " + r.procedure.Name + "."}, r.procedureDoc(parameters)...)
		if r.procedure.StreamRequest {
			doc = append(doc, "Items come in as they arrive. If one is bad or the upload is cut, the iterator ends with an error.")
		}
		if r.procedure.Isolation != "" && !p.hasStore() {
			doc = append(doc, "The schema asks it to run in a transaction that is "+strings.ReplaceAll(r.procedure.Isolation, "_", " ")+".")
		}
		return doc
	}
	res := r.resource
	summary := r.method + " " + r.summary("["+res.row.name+"]")
	switch {
	case r.isPagedList():
		summary += " The total counts all rows that pass its filters."
	case r.needsPrecondition() && r.action == model.Update:
		summary += fmt.Sprintf(" In one transaction, it passes the stored %s to ifMatch.Check, returns any error, and raises %[1]s by one.", p.fieldNames[res.Version])
	case r.needsPrecondition():
		summary += fmt.Sprintf(" In one transaction, it first passes the stored %s to ifMatch.Check, and returns any error.", p.fieldNames[res.Version])
	case r.action == model.Create:
		if defaults := storeDefaults(res); defaults != "" {
			return []string{summary + " It fills in what the input lacks:", defaults}
		}
	}
	return []string{summary}
}

func storeDefaults(res *resource) string {
	var lines strings.Builder
	for _, f := range res.row.fields {
		switch {
		case f.Version:
			fmt.Fprintf(&lines, "\t%s: 0\n", f.goName)
		case f.Default != nil && f.Default.Auth == nil:
			fmt.Fprintf(&lines, "\t%s: %s\n", f.goName, f.Default.Text)
		}
	}
	return lines.String()
}

func (r *route) isCreate() bool { return r.resource != nil && r.action == model.Create }

// callerDefaults returns the fields of the route's input that are set from the caller.
func (r *route) callerDefaults() []*field {
	if !r.isCreate() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(r.resource.create.fields), func(f *field) bool { return !f.IsFromCaller() || f.isGoOnly })
}

// isClosed reports whether the route admits nobody.
func (r *route) isClosed() bool { return r.guard == policy.Never }

// storeRules returns the paragraphs that state what a method must enforce
// itself, or none if generated code checks the whole policy.
func (p *plan) storeRules(r *route) []string {
	if p.hasStore() {
		return nil
	}
	const how = " the caller, who is nil if anonymous, meets an allow rule and no deny rule:"
	if r.procedure != nil {
		var doc []string
		for _, a := range r.procedure.Authorizations {
			doc = append(doc,
				fmt.Sprintf("It must enforce %s: return a 403 error unless that row is there and%s", a.Text, how),
				ruleLines(a.Model.Policies[a.Action]))
		}
		return doc
	}
	if !policy.Has[policy.Stored](policy.ForModel(r.resource.Model, r.action)) {
		return nil
	}
	duty := map[model.Action]string{
		model.List:   "leave a row out",
		model.Detail: "return [cstack.ErrNotFound]",
		model.Create: "for the new row, return a 403 error",
		model.Update: "for the row as it is before the change, return a 403 error",
		model.Delete: "return a 403 error",
	}[r.action]
	return []string{"It must enforce the policy: " + duty + " unless" + how, ruleLines(r.resource.Policies[r.action])}
}

// ruleLines returns a policy's rules as the code block of a comment.
func ruleLines(p model.Policy) string {
	var lines strings.Builder
	for _, rule := range p.Rules() {
		lines.WriteString("\t" + rule.Text + "\n")
	}
	return lines.String()
}

// authType is that of the caller. Without an auth block, any will do.
func (p *plan) authType() string {
	if p.schema.Auth == nil {
		return "any"
	}
	return p.typeNames[&p.schema.Auth.Decl]
}

func (p *plan) callerType() string {
	if p.schema.Auth == nil {
		return "any"
	}
	return "*" + p.authType()
}
