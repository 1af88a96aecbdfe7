package testevents

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store"
)

// audits returns the columns of each audit row in one line. JSON has its keys in order, and null is "-".
func (r replica) audits(columns string) []string {
	return must(store.Query(r.Context(), r.db, func(row store.Row) (string, error) {
		values := make([]any, strings.Count(columns, ",")+1)
		for i := range values {
			values[i] = new(sql.NullString)
		}
		err := row.Scan(values...)
		texts := make([]string, len(values))
		for i, value := range values {
			texts[i] = normalized(*value.(*sql.NullString))
		}
		return strings.Join(texts, " "), err
	}, "SELECT "+columns+" FROM cratestack_audit ORDER BY occurred_at"))
}

func normalized(value sql.NullString) string {
	var parsed any
	switch {
	case !value.Valid:
		return "-"
	case json.Unmarshal([]byte(value.String), &parsed) != nil:
		return value.String
	}
	return string(must(json.Marshal(parsed)))
}

func TestAuditRowsHaveEachChangeWithoutItsSecrets(t *testing.T) {
	onBoth(t, func(r replica) {
		ann := r.client("ann")
		must(r.CreateNote(r.as("ann"), CreateNoteInput{ID: 1, Owner: "ann", Body: "a", Email: new("ann@example.com"), Secret: codecs.Some("hush")}))
		must(ann.UpdateNote(r.Context(), 1, cstack.IfVersion(0), UpdateNoteInput{Body: codecs.Some("b")}))
		must(ann.DeleteNote(r.Context(), 1, cstack.IfVersion(1)))
		must(ann.CreateTeam(r.Context(), CreateTeamInput{ID: 2}))
		must(ann.UpdateTeam(r.Context(), 2, UpdateTeamInput{})) // It writes nothing.
		must(ann.DeleteTeam(r.Context(), 2))

		const note = `{"body":"%s","card":"[redacted-sensitive]","email":"[redacted-pii]","id":1,"owner":"ann","version":%d}`
		first, second := fmt.Sprintf(note, "a", 0), fmt.Sprintf(note, "b", 1)
		const team = `{"budget":null,"id":2,"lead":null}`
		r.equal(r.audits(`model, operation, primary_key, "before", "after"`), []string{
			"Note create 1 - " + first,
			"Note update 1 " + first + " " + second,
			"Note delete 1 " + second + " -",
			"Team create 2 - " + team,
			"Team delete 2 " + team + " " + team,
		})
		r.equal(r.count("cratestack_audit WHERE schema_name = '' AND delivered_at IS NULL AND attempts = 0 AND last_error IS NULL"), 5)

		r.equal(r.texts("SELECT operation FROM cratestack_event_outbox ORDER BY occurred_at"), []string{"created", "updated", "deleted"})
		r.equal(r.count("cratestack_event_outbox WHERE CAST(payload AS TEXT) LIKE '%ann@example.com%' AND CAST(payload AS TEXT) NOT LIKE '%hush%'"), 3)
	})
}

func TestAuditRowsNameTheCaller(t *testing.T) {
	onBoth(t, func(r replica) {
		const trace = "4bf92f3577b34da6a3ce929d0e0e4736"
		c := must(NewClient(r.server.URL,
			client.WithHeader("Person", `{"id":"a\u0000\\u0000","tenant":{"id":"acme"}}`),
			client.WithHeader("X-Forwarded-For", "192.0.2.1"),
			client.WithHeader("Traceparent", "00-"+trace+"-00f067aa0ba902b7-01")))
		must(c.CreateTeam(r.Context(), CreateTeamInput{ID: 1}))
		batch := c.NewBatch()
		batch.CreateTeam(CreateTeamInput{ID: 2})
		r.succeed(batch.Send(r.Context()))
		must(r.CreateTeam(store.Unchecked(r.as("bob")), CreateTeamInput{ID: 3}))
		must(r.CreateTeam(store.System(r.Context()), CreateTeamInput{ID: 4}))
		must(r.CreateTeam(r.Context(), CreateTeamInput{ID: 5}))

		const id = "a\uFFFD" + `\\u0000`
		const remote = `{"claims":{"id":"` + id + `","limit":null,"tenant":{"id":"acme"}},"id":"` + id + `","ip":"127.0.0.1"} acme ` + trace
		r.equal(r.audits("actor, tenant, request_id"), []string{
			remote,
			remote,
			`{"claims":{"id":"bob","limit":null,"tenant":null},"id":"bob","ip":null} - -`,
			`{"claims":{},"id":null,"ip":null,"system":true} - -`,
			`{"claims":{},"id":null,"ip":null} - -`,
		})
	})
}

// expectRecords checks that each note was created once, and nothing else recorded.
func (r replica) expectRecords(count int) {
	r.Helper()
	r.equal([]int{r.count("notes"), r.count("cratestack_audit"), r.count("cratestack_event_outbox")}, []int{count, count, count})
}

func TestWhatIsUndoneLeavesNoRecord(t *testing.T) {
	onBoth(t, func(r replica) {
		undo := errors.New("undo")
		addAndUndo := func(ctx context.Context) error {
			must(r.CreateNote(ctx, CreateNoteInput{ID: 9}))
			return undo
		}
		r.equal(r.db.InTx(r.unchecked, addAndUndo), undo) // It may have created the tables.
		r.succeed(r.db.InTx(r.unchecked, func(ctx context.Context) error {
			r.equal(r.db.InTx(ctx, addAndUndo), undo)
			return errorOf(r.CreateNote(ctx, CreateNoteInput{ID: 1, Owner: "ann"}))
		}))
		r.equal([]int{
			statusOf(errorOf(r.CreateNote(r.as("ann"), CreateNoteInput{ID: 1}))),
			statusOf(errorOf(r.UpdateNote(r.as("bob"), 1, cstack.AnyVersion(), UpdateNoteInput{}))),
			statusOf(errorOf(r.UpdateNote(r.as("ann"), 1, cstack.IfVersion(5), UpdateNoteInput{}))),
			statusOf(errorOf(r.UpdateNote(r.as("ann"), 1, cstack.AnyVersion(), UpdateNoteInput{Owner: codecs.Some("bob")}))),
			statusOf(errorOf(r.DeleteNote(r.as("bob"), 1, cstack.AnyVersion()))),
			statusOf(errorOf(r.DeleteNote(r.as("ann"), 1, cstack.IfVersion(5)))),
			statusOf(errorOf(r.CreateNotes(r.unchecked, notes(-5, 7, "")))),
			statusOf(errorOf(r.client("ann").AddPair(r.Context(), 20, true))),
		}, []int{409, 404, 412, 403, 404, 412, 409, 400})
		r.expectRecords(1)
	})
}

func TestAWriteFailsWithItsRecord(t *testing.T) {
	onBoth(t, func(r replica) {
		r.note(1, "ann")
		must(r.db.Exec(r.Context(), "CREATE UNIQUE INDEX one_event ON cratestack_event_outbox (model)"))
		if errorOf(r.CreateNote(r.unchecked, CreateNoteInput{ID: 2})) == nil {
			r.Error("a note was created without its event")
		}
		r.expectRecords(1)
	})
}

func TestEveryWayOfWritingIsRecordedOnce(t *testing.T) {
	onBoth(t, func(r replica) {
		r.equal(must(r.CreateNotes(r.as("ann"), notes(1000, 450, ""))), int64(450))
		ann := r.client("ann", client.WithRetry(10), client.WithIdempotencyKeys())
		for range 2 {
			must(ann.CreateNote(r.Context(), CreateNoteInput{ID: 1, Owner: "ann"}, client.WithHeader("Idempotency-Key", "once")))
		}
		var rivals sync.WaitGroup
		for i := range int64(4) {
			rivals.Go(func() { must([]*Client{ann, r.client("ann")}[i%2].AddPair(r.Context(), 10+2*i, false)) })
		}
		rivals.Wait()
		r.expectRecords(459)

		next := follow(r, ann.SubscribeNotes, "0")
		for id := range int64(450) {
			r.equal(next().Data.ID, 1000+id)
		}
		r.equal(next().Data.ID, int64(1))
	})
}

func TestRivalUpdatesAreAuditedAsAChain(t *testing.T) {
	onBoth(t, func(r replica) {
		must(r.CreateTeam(r.Context(), CreateTeamInput{ID: 1}))
		var rivals sync.WaitGroup
		for i := range 30 {
			rivals.Go(func() { must(r.UpdateTeam(r.Context(), 1, UpdateTeamInput{Lead: codecs.Some(fmt.Sprint(i))})) })
		}
		rivals.Wait()
		r.equal(r.audits(`"before"`)[1:], r.audits(`"after"`)[:30])
	})
}
