package testevents

import (
	"fmt"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/service/database"
	"github.com/cratewire/cratewire/store/sqlite"
)

const crateStacksTables = `
CREATE TABLE cratestack_event_outbox (event_id UUID PRIMARY KEY, model TEXT NOT NULL, operation TEXT NOT NULL,
	occurred_at TIMESTAMPTZ NOT NULL, payload JSONB NOT NULL, delivered_at TIMESTAMPTZ, attempts BIGINT NOT NULL DEFAULT 0, last_error TEXT);
CREATE TABLE cratestack_audit (event_id UUID PRIMARY KEY, schema_name TEXT NOT NULL, model TEXT NOT NULL, operation TEXT NOT NULL,
	primary_key JSONB NOT NULL, actor JSONB NOT NULL, tenant TEXT, before JSONB, after JSONB, request_id TEXT,
	occurred_at TIMESTAMPTZ NOT NULL, delivered_at TIMESTAMPTZ, attempts BIGINT NOT NULL DEFAULT 0, last_error TEXT);
INSERT INTO cratestack_audit (event_id, schema_name, model, operation, primary_key, actor, occurred_at)
	VALUES (gen_random_uuid(), '', 'Note', 'create', '1', '{}', now())`

// insertAsCrateStack adds an event with only the columns that CrateStack knows.
func insertAsCrateStack(tb testing.TB, location, model, payload string, daysAgo int) {
	dbtest.Exec(tb, location, fmt.Sprintf(`INSERT INTO cratestack_event_outbox (event_id, model, operation, occurred_at, payload)
		VALUES (gen_random_uuid(), '%s', 'created', now() - interval '%d days', '%s')`, model, daysAgo, payload))
}

func TestCrateStacksTablesKeepTheirRowsAndStatements(t *testing.T) {
	t.Parallel()
	location := databases.Postgres(t)
	must(0, must(database.Open(t.Context(), location, Migrations)).Close())
	dbtest.Exec(t, location, crateStacksTables)
	insertAsCrateStack(t, location, "Note", `{"id":1,"owner":"ann"}`, 9)
	dbtest.Exec(t, location, "UPDATE cratestack_event_outbox SET delivered_at = occurred_at")
	insertAsCrateStack(t, location, "Note", `{"id":3,"owner":"ann"}`, 7)
	insertAsCrateStack(t, location, "Note", `{"id":2,"owner":"ann","dropped":true}`, 8)

	r := start(t, location)
	r.note(4, "ann")
	r.sweep()
	r.equal(r.count("cratestack_event_outbox WHERE delivered_at IS NULL"), 2)
	var handled journal
	r.succeed(r.OnNoteEvent(t.Context(), "journal", handled.add))
	notes, tasks := follow(t, r.client("ann").SubscribeNotes, ""), follow(t, r.client("ann").SubscribeTasks, "")

	insertAsCrateStack(t, location, "Note", `{"id":5,"owner":"bob"}`, 0)
	insertAsCrateStack(t, location, "Note", `{"id":6,"owner":"ann","secret":"hush"}`, 0)
	r.equal(notes().Data, Note{ID: 6, Owner: "ann"})
	r.equal(handled.await(r, 5), []string{"Created 2 v0", "Created 3 v0", "Created 4 v0", "Created 5 v0", "Created 6 v0"})

	// Nothing says what the relations of such an event held, so a rule that needs them admits nobody.
	insertAsCrateStack(t, location, "Task", `{"id":1,"mode":2}`, 0)
	insertAsCrateStack(t, location, "Task", `{"id":2,"mode":5}`, 0)
	must(r.CreateTask(r.unchecked, CreateTaskInput{ID: 3, Mode: 5}))
	r.equal(tasks().Data.ID, int64(3))

	r.eventually("only CrateStack's history and unhandled events are left", func() bool {
		r.age(48 * time.Hour)
		r.sweep()
		return r.count("cratestack_event_outbox") == 3
	})
	r.equal(r.count("cratestack_audit"), 2)
}

func TestAnEventThatNoLongerFitsEndsASubscription(t *testing.T) {
	t.Parallel()
	r := start(t, dbtest.SQLite(t))
	r.note(1, "ann")
	must(r.db.Exec(t.Context(), `UPDATE cratestack_event_outbox SET payload = '{"id":"text"}'`))
	for _, err := range must(r.client("ann").SubscribeNotes(t.Context(), "0")) {
		r.equal(statusOf(err), 412)
	}
}

func TestAStoreLeavesAnEmptyDatabaseToMigrate(t *testing.T) {
	t.Parallel()
	db := must(sqlite.Open(t.Context(), dbtest.SQLite(t)))
	defer db.Close()
	NewStore(db)
	time.Sleep(100 * time.Millisecond)
	r := replica{TB: t, db: db}
	r.succeed(db.Migrate(t.Context(), Migrations))
	r.eventually("the tables are there", func() bool { return r.count("sqlite_schema WHERE name = 'cratestack_audit'") == 1 })
}
