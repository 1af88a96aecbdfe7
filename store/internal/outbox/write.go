package outbox

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

// Audit is a new audit row. Key, Actor, Before and After are JSON. A field that is empty is null.
type Audit struct {
	Model, Operation  string
	Key, Actor        string
	Tenant, RequestID string
	Before, After     string
}

// Event is a row of the outbox. ID, Position and OccurredAt are filled when it is read.
type Event struct {
	ID               uuid.UUID
	Position         int64
	OccurredAt       time.Time
	Model, Operation string
	// Payload is the row as JSON.
	Payload string
	// Facts are what the row's get rule read, as JSON. They are empty if CrateStack wrote the event.
	Facts string
}

const insertedRows = 100

var (
	textType = engine.Type{Kind: engine.Text}
	jsonType = engine.Type{Kind: engine.JSON}
	uuidType = engine.Type{Kind: engine.UUID}
	timeType = engine.Type{Kind: engine.DateTime}
)

// AddAudits inserts audit rows in the session's transaction.
func (o *Outbox) AddAudits(ctx context.Context, session pool.Session, audits []Audit) error {
	const into = auditTable + ` (event_id, occurred_at, schema_name, model, operation, primary_key, actor, tenant, request_id, "before", "after")`
	return insertAll(ctx, o, session, into, audits, func(v *values, a Audit) {
		v.sql.WriteString(", ''")
		v.add(textType, a.Model, a.Operation)
		v.add(jsonType, a.Key, a.Actor)
		v.add(textType, a.Tenant, a.RequestID)
		v.add(jsonType, a.Before, a.After)
	})
}

// AddEvents inserts events in the session's transaction, which must have locked their rows.
func (o *Outbox) AddEvents(ctx context.Context, session pool.Session, events []Event) error {
	const into = eventsTable + ` (event_id, occurred_at, model, operation, payload, cratewire_facts)`
	session.AfterRelease(o.wake)
	return insertAll(ctx, o, session, into, events, func(v *values, e Event) {
		v.add(textType, e.Model, e.Operation)
		v.add(jsonType, e.Payload)
		v.add(textType, e.Facts)
	})
}

// insertAll gives each row a new id and the time, and has addRest add its other values.
func insertAll[T any](ctx context.Context, o *Outbox, session pool.Session, into string, rows []T, addRest func(*values, T)) error {
	// This cannot wait for another connection: on SQLite there is none.
	if !o.hasTables.Load() {
		session.AfterRelease(o.wake)
		if err := o.createMissingTables(ctx, session); err != nil {
			return err
		}
	}
	for chunk := range slices.Chunk(rows, insertedRows) {
		v := &values{dialect: o.pool.Engine}
		separator := "INSERT INTO " + into + " VALUES ("
		for _, row := range chunk {
			v.sql.WriteString(separator + v.placeholder(uuidType, uuid.New()) + ", " + o.occurredAt(v))
			addRest(v, row)
			separator = "), ("
		}
		if _, err := session.Exec(ctx, statement(v.sql.String()+")", v.args...)); err != nil {
			return err
		}
	}
	return nil
}

// occurredAt is the database's time, unless that is coarser than this machine's.
func (o *Outbox) occurredAt(v *values) string {
	if o.dialect.isEmbedded {
		return v.placeholder(timeType, engine.StoredTime(time.Now()))
	}
	return o.dialect.now
}

// values is an INSERT while it is written.
type values struct {
	dialect engine.Dialect
	sql     strings.Builder
	args    []any
}

func (v *values) add(t engine.Type, texts ...string) {
	for _, text := range texts {
		var value any
		if text != "" {
			value = text
		}
		v.sql.WriteString(", " + v.placeholder(t, value))
	}
}

func (v *values) placeholder(t engine.Type, value any) string {
	return v.dialect.Value(func(argument any) int {
		v.args = append(v.args, argument)
		return len(v.args)
	}, t, value)
}
