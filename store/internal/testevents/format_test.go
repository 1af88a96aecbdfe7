package testevents

import (
	"os"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/cstack"
)

// The files in testdata were written by the first version of the tables: the SQLite file itself,
// and the statements of pg_dump. They are never made again.
//
// Note 1 was created, and the handler "journal" had that. Then the note was updated and deleted,
// and task 1 was created in a team with ann but not bob, which she then left.
func TestTablesOfFormat1GoOn(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		if dbtest.IsPostgres(location) {
			dbtest.Exec(t, location, string(must(os.ReadFile("testdata/format1.postgres.sql"))))
		} else {
			must(0, os.WriteFile(location, must(os.ReadFile("testdata/format1.sqlite")), 0o600))
		}
		r := start(t, location)
		var handled journal
		r.succeed(r.OnNoteEvent(t.Context(), "journal", handled.add))
		r.note(2, "ann")
		r.equal(handled.await(r, 3), []string{"Updated 1 v1", "Deleted 1 v1", "Created 2 v0"})
		r.equal(r.audits("model, operation"), []string{"Note create", "Note update", "Note delete", "Team create", "Note create"})

		must(r.db.Exec(t.Context(), "UPDATE cratestack_event_outbox SET delivered_at = $1", time.Now())) // so that no cursor is too old
		must(r.CreateTask(r.unchecked, CreateTaskInput{ID: 2, Mode: 5}))
		event := follow(t, r.client("ann").SubscribeTasks, "3")()
		r.equal([]any{event.Operation, event.Cursor, event.Data.ID}, []any{cstack.Created, "4", int64(1)})
		r.equal(follow(t, r.client("bob").SubscribeTasks, "3")().Data.ID, int64(2))
	})
}
