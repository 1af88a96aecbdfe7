package cstackgo

import (
	"fmt"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// isRead reports a list or a get. With the store each has two handlers, since only
// the generated store serves the whole grammar.
func (r *route) isRead() bool {
	return r.resource != nil && (r.action == model.List || r.action == model.Detail)
}

// withQuery returns a read route as it is with another type for its query string.
func (p *plan) withQuery(r *route, queryType, request string) *route {
	other := *r
	other.request = p.names.Claim(request + "Request")
	other.inputs = append([]gosrc.Field(nil), r.inputs...)
	other.inputs[len(other.inputs)-1].Type = queryType + "[" + r.resource.row.name + "]"
	return &other
}

// nameReads gives a resource the second form of its list and of its get.
func (p *plan) nameReads(res *resource) {
	res.selectingGet = p.withQuery(res.route(model.Detail), "glue.GetQuery", gosrc.Unexported(res.getWith))
	res.selectingGet.method = res.getWith
	if p.hasStore() {
		list := res.route(model.List)
		res.plainList = p.withQuery(list, "glue.PlainQuery", gosrc.Unexported(list.method)+"Plain")
	}
}

func (p *plan) writeStoreOf(f *gosrc.File) {
	f.Comment(fmt.Sprintf("%s returns the [%s] that a field of the service is or embeds, or nil for a hand-written one.", p.storeOf, p.storeType))
	f.Line("func %s(service any) *%s {", p.storeOf, p.storeType)
	f.Line("if found, ok := service.(interface{ generatedStore() *%s }); ok {\nreturn found.generatedStore()\n}", p.storeType)
	f.Line("return nil\n}\n")
}

// writeReadHandlers writes both handlers of a read route. The variable rows is the
// result of storeOf.
func (p *plan) writeReadHandlers(f *gosrc.File, r *route) {
	f.Line("if rows == nil {")
	if r.action == model.List {
		p.writeHandler(f, r.resource.plainList)
		f.Line("} else {")
		p.writeListView(f, r)
	} else {
		p.writeHandler(f, r)
		f.Line("} else {")
		p.writeRowView(f, r)
	}
	f.Line("}")
}

func (p *plan) writeListView(f *gosrc.File, r *route) {
	res := r.resource
	kind, stream, total, none := "List", "Stream", "", ""
	if res.Paged {
		kind, stream, total, none = "Page", "StreamPage", ", total", ", 0"
	}
	query := p.parameters(r)[0].fromRequest
	view := func(items string) string { return fmt.Sprintf("glue.View%s(%s, %s%s), err", kind, query, items, total) }
	out := fmt.Sprintf("glue.%sView[%s]", kind, res.row.name)
	denial := fmt.Sprintf("glue.View%s(%s, nil%s), nil", kind, query, none)
	p.writeRoute(f, r, "Handle", out, denial, func() {
		if res.Stream {
			f.Line("items, err := service.%s(ctx, %s)\nreturn %s", r.method, query, view("items"))
			return
		}
		f.Line("if service != %s(rows) { // It may have a method of its own.", res.store)
		f.Line("items%s, err := service.%s(ctx, %s)\nreturn %s\n}", total, r.method, query, view("glue.Each(items)"))
		f.Line("items%s, err := rows.%s.%s(ctx, %s)\nreturn %s", total, res.rowsField, stream, query, view("items"))
	})
}

func (p *plan) writeRowView(f *gosrc.File, r *route) {
	res := r.resource
	p.writeRoute(f, res.selectingGet, "Handle", "glue.RowView["+res.row.name+"]", p.denial(r), func() {
		f.Line("row, err := %s", p.callCode(r))
		f.Line("if err != nil {\nreturn out, glue.StoreError(err, %s)\n}", gosrc.Quote(res.Name))
		if res.Version != nil {
			f.Line("glue.SetETag(ctx, row.%s)", p.fieldNames[res.Version])
		}
		f.Line("return glue.ViewRow(ctx, %s, row, rows.%s)", p.parameters(res.selectingGet)[1].fromRequest, res.rowsField)
	})
}
