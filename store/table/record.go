package table

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/internal/outbox"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// recorder writes the audit rows and the events of a model, in the transaction of each write.
type recorder[M cstack.Model] struct {
	rows   *Rows[M]
	outbox *outbox.Outbox
	// facts is nil unless who may have an event depends on its row.
	facts *query.FactFinder
	feed  *outbox.Feed[*sharedEvent[M]]
}

// operation has the names of a kind of write.
type operation struct{ audit, event string }

var (
	creation = operation{audit: "create", event: "created"}
	updating = operation{audit: "update", event: "updated"}
	deletion = operation{audit: "delete", event: "deleted"}
)

// written is a row that a write has returned.
type written[M any] struct {
	row M
	// before is set for the audit row of an update or a soft delete.
	before *M
	facts  query.Facts
}

// newRecorder returns nil for a model with neither @@audit nor @@emit.
func newRecorder[M cstack.Model](r *Rows[M]) *recorder[M] {
	t := r.table
	if !t.Audit && len(t.Emits) == 0 {
		return nil
	}
	rec := &recorder[M]{rows: r, outbox: outbox.Of(r.pool)}
	if t.Subscribe && (len(schema.FieldsOf(t.Detail)) > 0 || t.DeclaredDeletedAt() != nil) {
		rec.facts = query.NewFactFinder(t)
	}
	rec.feed = outbox.NewFeed(rec.outbox, t.Model, r.share)
	rec.outbox.Start()
	return rec
}

func (rec *recorder[M]) emits(op operation) bool {
	return slices.Contains(rec.rows.table.Emits, op.event)
}

// created records new rows.
func (rec *recorder[M]) created(ctx context.Context, session pool.Session, rows ...M) error {
	all := make([]written[M], len(rows))
	for i, row := range rows {
		all[i].row = row
	}
	if err := rec.findFacts(ctx, session, creation, all); err != nil {
		return err
	}
	return rec.record(ctx, session, creation, all)
}

// update records the update that write makes.
func (rec *recorder[M]) update(ctx context.Context, session pool.Session, c change, write func() (M, error)) (updated M, err error) {
	all := make([]written[M], 1)
	if rec.rows.table.Audit {
		all[0].before, err = rec.lockRow(ctx, session, c)
		if err != nil {
			return updated, err
		}
	}
	all[0].row, err = write()
	if err != nil {
		return updated, err
	}
	if err := rec.findFacts(ctx, session, updating, all); err != nil {
		return updated, err
	}
	return all[0].row, rec.record(ctx, session, updating, all)
}

// delete records the delete that write makes. Its facts are those from before.
func (rec *recorder[M]) delete(ctx context.Context, session pool.Session, c change, write func() (M, error)) (deleted M, err error) {
	t := rec.rows.table
	all := []written[M]{{facts: query.Facts{}}}
	if t.Audit && t.SoftDelete || rec.facts != nil {
		before, err := rec.lockRow(ctx, session, c)
		if err != nil {
			return deleted, err
		}
		all[0].row = *before
		if t.SoftDelete {
			all[0].before = before
		}
		if err := rec.findFacts(ctx, session, deletion, all); err != nil {
			return deleted, err
		}
	}
	all[0].row, err = write()
	if err != nil {
		return deleted, err
	}
	return all[0].row, rec.record(ctx, session, deletion, all)
}

// lockRow returns the row that is about to change, which nobody else can change from then on.
func (rec *recorder[M]) lockRow(ctx context.Context, session pool.Session, c change) (*M, error) {
	r := rec.rows
	row, err := r.one(ctx, session, c.writer.GetForChange(c.target, r.results))
	if errors.Is(err, errNoRow) {
		err = r.refusal(ctx, session, c)
	}
	return &row, err
}

// findFacts fills in what the get rule finds for each row at this moment.
func (rec *recorder[M]) findFacts(ctx context.Context, session pool.Session, op operation, all []written[M]) (err error) {
	if rec.facts == nil || !rec.emits(op) {
		for i := range all {
			all[i].facts = query.Facts{}
		}
		return nil
	}
	keys := make([]any, len(all))
	for i := range all {
		keys[i], err = rec.rows.keyOperand(&all[i].row)
		if err != nil {
			return err
		}
	}
	found := rec.facts.NewResults()
	if err := session.Query(ctx, rec.facts.Statement(rec.rows.pool.Engine, keys), found.Add); err != nil {
		return err
	}
	for i, key := range keys {
		all[i].facts = found.Of(key)
	}
	return nil
}

func (r *Rows[M]) keyOperand(row *M) (any, error) {
	key := r.table.Key()
	return key.Operand(r.key(row, key.Field))
}

func (rec *recorder[M]) record(ctx context.Context, session pool.Session, op operation, all []written[M]) error {
	if rec.rows.table.Audit {
		if err := rec.audit(ctx, session, op, all); err != nil {
			return err
		}
	}
	if !rec.emits(op) {
		return nil
	}
	events := make([]outbox.Event, len(all))
	for i := range all {
		payload, err := rec.rows.payload(&all[i].row)
		if err != nil {
			return err
		}
		facts, err := json.Marshal(all[i].facts)
		if err != nil {
			return err
		}
		events[i] = outbox.Event{Model: rec.rows.table.Model, Operation: op.event, Payload: payload, Facts: string(facts)}
	}
	return rec.outbox.AddEvents(ctx, session, events)
}

func (r *Rows[M]) payload(row *M) (string, error) {
	encoded, err := r.encode(row)
	if err != nil {
		return "", err
	}
	if stored, err := schema.WithNumbersWrittenOut(encoded); err == nil {
		return stored, nil
	}
	return string(encoded), nil // Its numbers keep their values, if not their form.
}

// encode returns a row as a response has it, and so without its @server_only fields.
func (r *Rows[M]) encode(row *M) ([]byte, error) {
	encoded, err := codecs.JSON().Append(nil, row)
	if err != nil {
		return nil, fmt.Errorf("store: a row of %s cannot be written as JSON: %w", r.table.Model, err)
	}
	return encoded, nil
}
