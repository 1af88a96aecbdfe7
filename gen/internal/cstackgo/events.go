package cstackgo

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
)

// This file has what @@audit, @@emit and @@subscribe add to a package.

// nameSubscriptions comes last, so that @@subscribe changes no other name. A server has
// them only with the store, which keeps the events.
func (p *plan) nameSubscriptions() {
	for _, res := range p.resources {
		if res.Subscribe.IsZero() || !p.options.Store && !p.options.ClientOnly {
			continue
		}
		name := "model." + res.Name + ".subscribe"
		res.subscription = &route{
			resource:         res,
			name:             name,
			httpMethod:       http.MethodGet,
			path:             "/rpc/subscribe/" + name,
			envelope:         res.Envelope,
			refusesAnonymous: policy.RefusesAnonymous(policy.ForStore(res.Model, model.Detail)),
			method:           p.methods.Claim("Subscribe" + plural(res.row.name)),
			descriptor:       p.names.Claim(strings.ToUpper("model_" + model.SnakeCase(res.Name) + "_subscribe")),
		}
	}
}

func (p *plan) subscriptions() (routes []*route) {
	for _, res := range p.resources {
		if res.subscription != nil {
			routes = append(routes, res.subscription)
		}
	}
	return routes
}

// writeSubscribeHandler reads the variable rows, which is the result of storeOf.
func (p *plan) writeSubscribeHandler(f *gosrc.File, r *route) {
	res := r.resource
	f.Line("\nframework.HandleSeq(api, %s, func(ctx context.Context, in glue.SubscribeInput) (%s, error) {", r.pattern(), sequenceOf("glue.Frame["+res.row.name+"]"))
	f.Line("if rows == nil {\nreturn nil, glue.NoEvents(%s)\n}", gosrc.Quote(res.Name))
	f.Line("return rows.%s.Subscribe(ctx, in.LastEventID)", res.rowsField)
	options := []string{r.descriptor, "options", "glue.Subscription"}
	if r.refusesAnonymous {
		options = append(options, "glue.ForCallers")
	}
	if r.envelope == model.EnvelopeRequired {
		options = append(options, emit.Option("WithEnvelopePolicy", "capabilities.EnvelopeRequired"))
	}
	doc := fmt.Sprintf("Sends each change to a row of %s that the caller could get.", res.Name)
	options = append(options, emit.Option("WithDoc", gosrc.Quote(doc)))
	f.Line("}, routeOptions(%s)...)", gosrc.JoinWrapped(options, ", "))
}

func (p *plan) writeSubscribeMethod(f *gosrc.File, r *route) {
	row := r.resource.row.name
	f.Comment(fmt.Sprintf("%s returns the changes to the rows of [%s] that the caller could get. They start after the event whose Cursor is after, or if that is empty when the call returns.", r.method, row),
		"The loop connects again by itself after an outage, and misses no event. It ends only with an error: that of ctx, a 401 once the caller's token has expired, or a 412 if the events are not kept any more. The event beside that error has only the Cursor to go on from. Range over the result or cancel ctx, to free the connection.")
	f.Line("func (c *%s) %s(ctx context.Context, after string, options ...client.Option) (%s, error) {", p.client, r.method, sequenceOf("cstack.Event["+row+"]"))
	f.Line("return glue.Subscribe[%s](ctx, c.client, %s, after, options)\n}\n", row, r.pattern())
}

func (w *storeWriter) writeOnEvent(f *gosrc.File, m *storedModel) {
	if m.Emit.IsZero() {
		return
	}
	method := w.claimMethod("On" + gosrc.TypeName(m.row.name) + "Event")
	f.Comment(fmt.Sprintf("%s has handle called in the background with each event of [%s], until ctx ends or the database is closed. No rule applies. It fails if the name is empty, or cannot be stored.", method, m.row.name),
		"The database keeps how far the handler of this name has come. It gets each event at least once and in order, in one replica at a time, also those from while it was not running. If it returns an error or panics, it gets the same event again after a pause, and its later events wait.")
	f.Line("func (s *%s) %s(ctx context.Context, name string, handle func(context.Context, cstack.Event[%s]) error) error {", w.storeType, method, m.row.name)
	f.Line("return s.%s.OnEvent(ctx, name, handle)\n}\n", m.rowsField)
}

// addRecording adds to a table what is recorded of its writes.
func addRecording(table *gosrc.Literal, m *model.Model) {
	table.Flag("Audit", !m.Audit.IsZero())
	table.Texts("Emits", m.Events)
	table.Flag("Subscribe", !m.Subscribe.IsZero())
}

// redaction returns the attribute that keeps a field's value out of audit rows, or "".
func redaction(m *model.Model, f *model.Field) string {
	switch {
	case m.Audit.IsZero():
		return ""
	case f.Sensitive:
		return "sensitive"
	case f.PII:
		return "pii"
	}
	return ""
}
