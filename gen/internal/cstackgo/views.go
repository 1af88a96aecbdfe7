package cstackgo

import (
	"fmt"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
)

// view is a view with its Go names. It has a row and a query as a model does, but no
// inputs and no routes.
type view struct {
	*storedModel
	declared *model.View
}

// addViews comes after the models and procedures, whose names it therefore leaves alone.
func (p *plan) addViews() {
	storeFields := gosrc.NewScope()
	for _, res := range p.resources {
		storeFields.Claim(res.rowsField)
	}
	for _, declared := range p.schema.Views {
		name := gosrc.TypeName(declared.Name)
		name = p.names.Claim(name, name+"View")
		row := p.addRecord(&record{name: name, summary: name + " is a row of a view.", doc: declared.Doc}, declared.Fields)
		row.part = new(p.nameCodec(name+"Part", "Keys"))
		res := &resource{
			Model:     &declared.Model,
			row:       row,
			query:     p.names.Claim(name+"Query", name+"ListQuery"),
			rowsField: storeFields.Claim(gosrc.Unexported(name) + "View"),
		}
		stored := &storedModel{resource: res, table: p.names.Claim(gosrc.Unexported(name) + "Table"), scan: p.names.Claim("scan" + name)}
		p.views = append(p.views, &view{storedModel: stored, declared: declared})
	}
}

func reviewView(found *diag.List, v *model.View) {
	rules := v.Policies[model.List]
	if len(rules.Allow) == 0 {
		found.Warnf(v.Pos, "%s has no @@allow rule for read, so it is empty for every caller", v.Name)
	}
	for _, rule := range rules.Allow {
		reviewRule(found, rule, false)
	}
	for _, rule := range rules.Deny {
		reviewRule(found, rule, true)
	}
}

func (w *storeWriter) newViewCode(v *view) string {
	code := fmt.Sprintf("table.NewView(db, %s, &%s, %s)", w.schemaName, v.table, v.scan)
	if v.declared.ServerSQL == "" {
		code += ".OnlyOn(store.SQLite)"
	}
	return code
}

func (w *storeWriter) writeViewMethods(f *gosrc.File, v *view) {
	row := v.row.name
	call := "return s." + v.rowsField + "."
	w.writeMethod(f, w.claimMethod("List"+plural(row)),
		"returns the rows of the view ["+row+"] that the query asks for, and that the view's own rules admit.",
		", query "+v.query, "([]"+row+", error)",
		call+"List(ctx, query)")
	w.writeMethod(f, w.claimMethod("Count"+plural(row)),
		"returns how many rows the caller may list that pass the filters.",
		", filters ...cstack.Filter["+row+"]", "(int64, error)",
		call+"Count(ctx, filters)")
	if v.ID != nil {
		w.writeMethod(f, w.claimMethod("Get"+row),
			"returns the row of the view with this key. One that is missing or hidden is [cstack.ErrNotFound].",
			", id "+w.goType(v.ID.Type), "("+row+", error)",
			call+"Get(ctx, id)")
	}
	if v.declared.Materialized {
		w.writeMethod(f, w.claimMethod("Refresh"+plural(row)),
			"runs the view's query again, while readers see the old rows. No rule applies. Give ctx a deadline if that may take over 25 seconds.",
			"", "error",
			call+"Refresh(ctx)")
	}
}

func (w *storeWriter) writeViewTable(f *gosrc.File, v *view, rules *ruleWriter) {
	var table, columns gosrc.Literal
	table.Text("Model", v.Name)
	table.Text("Name", v.Segment())
	for _, field := range v.row.fields {
		columns = append(columns, w.readColumn(field).String())
	}
	table.Add("Columns", "[]table.Column"+columns.Lines())
	table.Add("List", rules.code(policy.Simplify(policy.ForStore(v.Model, model.List))))
	f.Line("var %s = table.Table%s\n", v.table, table.Lines())
}
