package table

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/store/internal/outbox"
	"github.com/cratewire/cratewire/store/internal/query"
	"github.com/cratewire/cratewire/store/internal/schema"
)

var operations = map[string]cstack.Operation{
	creation.event: cstack.Created,
	updating.event: cstack.Updated,
	deletion.event: cstack.Deleted,
}

// OnEvent has handle called with each event of a model with @@emit, until ctx ends.
func (r *Rows[M]) OnEvent(ctx context.Context, name string, handle func(context.Context, cstack.Event[M]) error) error {
	return r.recorder.outbox.AddHandler(ctx, r.table.Model, name, func(stored outbox.Event) (string, func(context.Context) error) {
		event, err := r.decodeEvent(stored)
		if err != nil {
			return "", func(context.Context) error { return err }
		}
		var key string
		if operand, err := r.keyOperand(&event.Data); err == nil {
			key = query.FactOf(r.table.Key(), operand)
		}
		return key, func(ctx context.Context) error { return handle(ctx, event) }
	})
}

// decodeEvent reads one that may be older than the schema. A field that it lacks is zero.
func (r *Rows[M]) decodeEvent(stored outbox.Event) (event cstack.Event[M], err error) {
	event = cstack.Event[M]{
		ID:         stored.ID,
		Model:      stored.Model,
		Operation:  operations[stored.Operation],
		OccurredAt: stored.OccurredAt,
		Cursor:     outbox.Cursor(stored.Position),
	}
	var row glue.Trimmed[M]
	err = codecs.JSON().Decode([]byte(stored.Payload), &row, codecs.DecodeOptions{MaxDepth: maxJSONDepth, AllowUnknownFields: true})
	event.Data, err = glue.TrimmedRow(row, err)
	if err != nil {
		return event, fmt.Errorf("store: the event %s is no row of %s as the schema has it: %w", stored.ID, stored.Model, err)
	}
	return event, nil
}

// sharedEvent is an event for all subscribers, who do not change it.
type sharedEvent[M any] struct {
	cstack.Event[M]
	position int64
	facts    query.Facts
	// err says why the event cannot be sent.
	err error
}

func (r *Rows[M]) share(stored outbox.Event) *sharedEvent[M] {
	shared := &sharedEvent[M]{position: stored.Position, facts: r.factsOf(stored)}
	shared.Event, shared.err = r.decodeEvent(stored)
	if shared.err == nil {
		_, shared.err = r.encode(&shared.Data) // An enum that the event lacks has no variant.
	}
	return shared
}

// factsOf returns the facts that were stored. Where CrateStack wrote the event, or the rule has
// changed since, the row's own fields are taken from the payload. Other paths stay unknown.
func (r *Rows[M]) factsOf(stored outbox.Event) query.Facts {
	facts := query.Facts{}
	if stored.Facts != "" && (json.Unmarshal([]byte(stored.Facts), &facts) != nil || facts == nil) {
		return nil
	}
	var missing []schema.Field
	for _, field := range schema.FieldsOf(r.table.Detail) {
		if _, isKnown := facts[field]; !isKnown && len(r.table.Path(field).Steps) == 0 {
			missing = append(missing, field)
		}
	}
	deletedAt := r.table.DeclaredDeletedAt()
	if len(missing) == 0 && deletedAt == nil {
		return facts
	}
	var payload map[string]any
	decoder := json.NewDecoder(strings.NewReader(stored.Payload))
	decoder.UseNumber()
	if decoder.Decode(&payload) != nil || deletedAt != nil && payload[deletedAt.Field] != nil && stored.Operation != deletion.event {
		return nil
	}
	for _, field := range missing {
		if fact, isKnown := factIn(payload, r.table.Path(field).Column); isKnown {
			facts[field] = fact
		}
	}
	return facts
}

func factIn(payload map[string]any, column *Column) (fact any, isKnown bool) {
	value, isSent := payload[column.Field]
	if value == nil {
		return nil, isSent
	}
	if number, isNumber := value.(json.Number); isNumber {
		value = number.String()
	}
	operand, fits := column.ClaimOperand(value)
	if !fits {
		return nil, false
	}
	return query.FactOf(column, operand), true
}
