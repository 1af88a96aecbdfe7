package cstackgo

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// needsTransaction reports whether the store must open one around a procedure.
func needsTransaction(r *route) bool {
	return !r.isClosed() && (r.procedure.Isolation != "" || len(r.procedure.Authorizations) > 0)
}

// hasCheckedProcedures reports whether the service has the method checkedProcedures.
func (p *plan) hasCheckedProcedures() bool {
	return p.hasStore() && slices.ContainsFunc(p.calls, needsTransaction)
}

// writeCheckedProcedures writes what applies @authorize and @isolation. Register puts it
// around whatever the service's field holds by then, so no user can leave it out.
func (w *storeWriter) writeCheckedProcedures(f *gosrc.File) {
	if !w.hasCheckedProcedures() {
		return
	}
	checked := w.names.Claim("checkedProcedures")
	own := w.names.Claim("ownProcedures")
	f.Comment(checked + " applies @authorize and @isolation.")
	f.Line("type %s struct {\n%s\nstore *%s\n}\n", checked, own, w.storeType)
	f.Line("type %s = %s\n", own, w.procedures)

	message := fmt.Sprintf("cratewire: @authorize and @isolation need the store: get the %s from %s.Service", w.service, w.storeType)
	f.Line("func (s %s) checkedProcedures() %s {", w.service, w.procedures)
	f.Line("if s.store == nil {\npanic(%s)\n}", gosrc.Quote(message))
	f.Line("return %s{s.Procedures, s.store}\n}\n", checked)

	for _, r := range w.calls {
		if !needsTransaction(r) {
			continue
		}
		parameters := w.parameters(r)
		arguments := []string{"ctx"}
		for _, parameter := range parameters {
			arguments = append(arguments, parameter.name)
		}
		f.Line("func (c %s) %s(ctx context.Context%s) %s {", checked, r.method, declare(parameters), w.storeResults(r))
		f.Line("return table.Call(ctx, c.store.db, table.Procedure%s, func(ctx context.Context) %s {", w.procedure(r, parameters).Lines(), w.storeResults(r))
		f.Line("return c.%s.%s(%s)\n})\n}\n", own, r.method, strings.Join(arguments, ", "))
	}
}

func (w *storeWriter) procedure(r *route, parameters []parameter) gosrc.Literal {
	var procedure, checks gosrc.Literal
	if r.procedure.Isolation != "" {
		procedure.Add("Isolation", "table."+gosrc.Exported(r.procedure.Isolation))
		procedure.Flag("RunsOnce", r.procedure.StreamRequest)
	}
	for _, a := range r.procedure.Authorizations {
		argument := a.Key.Path[0]
		variable := parameters[slices.Index(r.procedure.Args, argument)].name
		key, present := w.pathCode(variable, argument.Type.Optional, a.Key.Path[1:])
		if present != "" {
			key = fmt.Sprintf("func() any {\nif %s {\nreturn %s\n}\nreturn nil\n}()", present, key)
		}
		method := map[model.Action]string{model.Detail: "MayGet", model.Update: "MayUpdate", model.Delete: "MayDelete"}[a.Action]
		checks = append(checks, fmt.Sprintf("c.store.%s.%s(%s)", w.modelOf[a.Model].rowsField, method, key))
	}
	if len(checks) > 0 {
		writes := func(a model.Authorization) bool { return a.Action != model.Detail }
		procedure.Flag("OnlyReads", !r.procedure.Mutation && !slices.ContainsFunc(r.procedure.Authorizations, writes))
		procedure.Add("Authorize", "[]table.Authorization"+checks.String())
	}
	return procedure
}
