package cstackgo

import (
	"fmt"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// storeWriter writes the store: its methods in one file, and in another the tables
// and the functions that move values in and out of them.
type storeWriter struct {
	*plan
	models     []*storedModel
	modelOf    map[*model.Model]*storedModel
	schemaName string
}

// storedModel is a resource with the names of its private declarations.
type storedModel struct {
	*resource
	table, scan, key, createValues, updateValues string
}

func (p *plan) writeStore(methods, tables *gosrc.File) {
	w := &storeWriter{plan: p, modelOf: make(map[*model.Model]*storedModel), schemaName: p.names.Claim("storeSchema")}
	for _, res := range p.resources {
		stem := gosrc.TypeName(res.row.name)
		m := &storedModel{
			resource:     res,
			table:        p.names.Claim(gosrc.Unexported(stem) + "Table"),
			scan:         p.names.Claim("scan" + stem),
			key:          p.names.Claim("keyOf" + stem),
			createValues: p.names.Claim("valuesOfNew" + stem),
			updateValues: p.names.Claim("changesTo" + stem),
		}
		w.models = append(w.models, m)
		w.modelOf[res.Model] = m
	}
	w.writeType(methods)
	w.writeService(methods)
	for _, m := range w.models {
		w.writeReads(methods, m)
		w.writeWrites(methods, m)
		w.writeOnEvent(methods, m)
	}
	for _, v := range w.views {
		w.writeViewMethods(methods, v)
	}
	w.writeCheckedProcedures(methods)
	w.writeTables(tables)
}

func (w *storeWriter) writeType(f *gosrc.File) {
	f.Comment(w.storeType+" keeps the schema's models in a database. It is safe for concurrent use.",
		"Its methods apply the rules, validators and versions as the routes do, for the caller of their context: see [store.System] and [store.Unchecked]. They join the transaction of [store.DB.InTx]. What a client should be told is an *apierror.Error.")
	f.Line("type %s struct {\ndb *store.DB", w.storeType)
	for _, m := range w.models {
		f.Line("%s *table.Rows[%s]", m.rowsField, m.row.name)
	}
	for _, v := range w.views {
		f.Line("%s *table.View[%s]", v.rowsField, v.row.name)
	}
	f.Line("}\n")

	f.Comment(w.newStore + " returns the store in db, which must have been migrated before it is used.")
	f.Line("func %s(db *store.DB) *%s {\ns := &%[2]s{\ndb: db,", w.newStore, w.storeType)
	for _, m := range w.models {
		f.Line("%s: table.NewRows(db, %s, &%s, %s, %s),", m.rowsField, w.schemaName, m.table, m.scan, m.key)
	}
	for _, v := range w.views {
		f.Line("%s: %s,", v.rowsField, w.newViewCode(v))
	}
	f.Line("}")
	for _, m := range w.models {
		for _, relation := range m.row.relations {
			w.writeRelation(f, m, relation)
		}
	}
	f.Line("return s\n}\n")

	f.Comment("generatedStore is promoted to a type that embeds the store, by which the routes know it.")
	f.Line("func (s *%s) generatedStore() *%[1]s { return s }\n", w.storeType)
}

func (w *storeWriter) writeRelation(f *gosrc.File, m *storedModel, relation *field) {
	function := "ToOne"
	if relation.Type.List {
		function = "ToMany"
	}
	f.Line("table.%s(s.%s, %s, s.%s, func(v *%s, related %s) { v.%s = related })",
		function, m.rowsField, gosrc.Quote(relation.Name), w.modelOf[relation.Type.Model].rowsField,
		m.row.name, w.goType(relation.heldType()), relation.goName)
}

func (w *storeWriter) writeService(f *gosrc.File) {
	var service gosrc.Literal
	for _, m := range w.models {
		service.Add(m.serviceField, "s")
	}
	parameter := ""
	if len(w.calls) > 0 {
		parameter = "procedures " + w.procedures
		service.Add("Procedures", "procedures")
	}
	service.Add("store", "s")
	f.Comment(fmt.Sprintf("Service returns what [%s] needs, with s for every model. To change one route, embed s in a type that has that method, and put it in the model's field.", w.register))
	f.Line("func (s *%s) Service(%s) %s {\nreturn %[3]s%s\n}\n", w.storeType, parameter, w.service, service.Lines())
}

// writeMethod writes a method of the store. Its doc reads on from its name.
func (w *storeWriter) writeMethod(f *gosrc.File, name, doc, parameters, results string, body ...string) {
	f.Comment(name + " " + doc)
	f.Line("func (s *%s) %s(ctx context.Context%s) %s {\n%s\n}\n", w.storeType, name, parameters, results, strings.Join(body, "\n"))
}

// writeAction writes the method of a route, which has the signature of the interface.
func (w *storeWriter) writeAction(f *gosrc.File, m *storedModel, action model.Action, note, call string) {
	r := m.route(action)
	doc := strings.TrimSpace(r.summary("["+m.row.name+"]") + " " + note)
	w.writeMethod(f, r.method, doc, declare(w.parameters(r)), w.storeResults(r), "return s."+m.rowsField+"."+call)
}

func (w *storeWriter) writeReads(f *gosrc.File, m *storedModel) {
	row := m.row.name
	list := "List"
	switch {
	case m.Stream:
		list = "Stream"
	case m.Paged:
		list = "Page"
	}
	w.writeAction(f, m, model.List, "Those that the caller may not list are left out.", list+"(ctx, query)")

	filters := ", filters ...cstack.Filter[" + row + "]"
	w.writeMethod(f, w.claimMethod("All"+plural(row)),
		"is for every row that passes the filters, in the order of the key. It has no limit, reads in pieces, and holds no connection while the loop runs.",
		filters, "("+sequenceOf(row)+", error)",
		"return s."+m.rowsField+".All(ctx, filters)")
	w.writeMethod(f, w.claimMethod("Count"+plural(row)),
		"returns how many rows the caller may list that pass the filters.",
		filters, "(int64, error)",
		"return s."+m.rowsField+".Count(ctx, filters)")

	w.writeAction(f, m, model.Detail, "One that is missing or hidden is [cstack.ErrNotFound].", "Get(ctx, id)")
	w.writeMethod(f, m.getWith,
		"is ["+w.storeType+"."+m.route(model.Detail).method+"] with the related rows that the selection names. Every row has all of its own fields.",
		declare(w.parameters(m.route(model.Detail)))+", selection cstack.Selection["+row+"]", "("+row+", error)",
		"return s."+m.rowsField+".GetWith(ctx, id, selection)")
}

func (w *storeWriter) writeWrites(f *gosrc.File, m *storedModel) {
	w.writeAction(f, m, model.Create, "", "Create(ctx, "+m.createValues+"(input))")
	w.writeMethod(f, w.claimMethod("Create"+plural(m.row.name)),
		"adds a row for each input, or none at all, and returns their number. A transaction is open while it waits for inputs, so do not pass those of an upload as they arrive.",
		", inputs "+sequenceOf(m.create.name), "(int64, error)",
		"return table.CreateAll(ctx, s."+m.rowsField+", inputs, "+m.createValues+")")

	ifMatch := "cstack.AnyVersion()"
	note := ""
	if m.Version != nil {
		ifMatch = "ifMatch"
		note = "It fails with a 412 unless ifMatch holds for the row's version."
	}
	w.writeAction(f, m, model.Update, note, "Update(ctx, id, "+ifMatch+", "+m.updateValues+"(input))")
	w.writeAction(f, m, model.Delete, note, "Delete(ctx, id, "+ifMatch+")")
}

// claimMethod names a method that only the store has. If a procedure has the name, one
// Go type could not both embed the store and run that procedure without hiding this.
func (w *storeWriter) claimMethod(name string) string { return w.methods.Claim(name, name+"InStore") }
