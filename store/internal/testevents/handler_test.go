package testevents

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/cstack"
)

func TestReplicasShareAHandlerAndKeepTheOrderOfARow(t *testing.T) {
	onBoth(t, func(r replica) {
		const rows, updates = 4, 15
		replicas := []replica{r, start(r, r.location)}
		var handled journal
		for _, each := range replicas {
			r.succeed(each.OnNoteEvent(r.Context(), "journal", handled.add))
		}
		var writers sync.WaitGroup
		for id := range int64(rows) {
			r.note(id, "ann")
			for i := range updates {
				writers.Go(func() { must(replicas[i%2].UpdateNote(r.unchecked, id, cstack.AnyVersion(), UpdateNoteInput{})) })
			}
		}
		writers.Wait()
		var versions [rows]int
		for _, entry := range handled.await(r, rows*(updates+1)) {
			var operation string
			var id, version int
			must(fmt.Sscanf(entry, "%s %d v%d", &operation, &id, &version))
			r.equal(version, versions[id])
			versions[id]++
		}
	})
}

func TestAHandlerGetsWhatItMissedHoweverLate(t *testing.T) {
	onBoth(t, func(r replica) {
		r.note(1, "ann")
		r.sweep() // No handler wants it.
		r.note(2, "ann")
		var handled journal
		first := start(r, r.location)
		r.succeed(first.OnNoteEvent(r.Context(), "journal", handled.add))
		handled.await(r, 1)
		r.succeed(first.db.Close())

		r.note(3, "ann")
		r.sweep()
		r.age(48 * time.Hour)
		r.sweep()
		r.equal([]int{r.count("cratestack_event_outbox"), r.count("cratestack_event_outbox WHERE delivered_at IS NULL")}, []int{1, 1})
		r.succeed(r.OnNoteEvent(r.Context(), "journal", handled.add))
		r.equal(handled.await(r, 2), []string{"Created 2 v0", "Created 3 v0"})
		r.eventually("the event is delivered", func() bool {
			r.sweep()
			return r.count("cratestack_event_outbox WHERE delivered_at IS NULL") == 0
		})
	})
}

func TestAFailingHandlerHoldsUpOnlyItself(t *testing.T) {
	onBoth(t, func(r replica) {
		var failing, other journal
		var isFixed atomic.Bool
		r.succeed(r.OnNoteEvent(r.Context(), "other", other.add))
		r.succeed(r.OnNoteEvent(r.Context(), "failing", func(ctx context.Context, event cstack.Event[Note]) error {
			if event.Data.ID == 2 && !isFixed.Load() {
				panic("no\x00 mail\xff")
			}
			return failing.add(ctx, event)
		}))
		must(r.CreateNotes(r.unchecked, notes(1, 3, "")))
		want := []string{"Created 1 v0", "Created 2 v0", "Created 3 v0"}
		r.equal(other.await(r, 3), want)
		r.eventually("the failure is noted", func() bool {
			return r.count("cratestack_event_outbox WHERE attempts > 0 AND last_error LIKE 'failing: panic: no mail%'") == 1
		})
		r.equal(failing.all(), want[:1])
		isFixed.Store(true)
		r.equal(failing.await(r, 3), want)
	})
}

func TestAHandlerMayWriteAndIsStoppedWithItsContext(t *testing.T) {
	onBoth(t, func(r replica) {
		ctx, cancel := context.WithCancel(r.unchecked)
		defer cancel()
		r.succeed(r.OnNoteEvent(ctx, "copy", func(ctx context.Context, event cstack.Event[Note]) error {
			err := errorOf(r.CreateTeam(ctx, CreateTeamInput{ID: event.Data.ID}))
			cancel()
			return errors.Join(err, ctx.Err())
		}))
		r.note(1, "ann")
		<-ctx.Done()
		var handled journal
		r.succeed(r.OnNoteEvent(r.Context(), "copy", handled.add))
		r.equal(handled.await(r, 1), []string{"Created 1 v0"})
		r.equal([]int{r.count("teams"), r.count("cratestack_event_outbox WHERE attempts = 0")}, []int{1, 1})
	})
}

func TestAHandlerWhoseLeaseIsTakenOverStops(t *testing.T) {
	t.Parallel()
	r := start(t, databases.Postgres(t))
	began, stopped := make(chan struct{}), make(chan struct{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r.succeed(r.OnNoteEvent(ctx, "journal", func(ctx context.Context, _ cstack.Event[Note]) error {
		close(began)
		<-ctx.Done()
		cancel()
		close(stopped)
		return nil
	}))
	must(r.CreateNotes(r.unchecked, notes(1, 2, "")))
	<-began
	var handled journal
	r.succeed(start(t, r.location).OnNoteEvent(t.Context(), "journal", handled.add))
	time.Sleep(200 * time.Millisecond)
	r.equal(len(handled.all()), 0)

	r.eventually("the other replica takes over", func() bool {
		must(r.db.Exec(t.Context(), "UPDATE cratewire_event_handlers SET busy_until = 0")) // as after a long silence
		return len(handled.all()) == 2
	})
	<-stopped
	r.succeed(r.db.Close())
	r.equal(dbtest.Count(t, r.location, "SELECT position FROM cratewire_event_handlers"), 2)
}

func TestAHandlerNeedsAName(t *testing.T) {
	t.Parallel()
	r := start(t, dbtest.SQLite(t))
	for _, name := range []string{"", "\x00", strings.Repeat("x", 201)} {
		if err := r.OnNoteEvent(t.Context(), name, new(journal).add); err == nil || !strings.Contains(err.Error(), "needs a name") {
			t.Errorf("the name %q gave %v", name, err)
		}
	}
}

func TestOnlyTheListedOperationsAreEmitted(t *testing.T) {
	onBoth(t, func(r replica) {
		must(r.CreateTeam(r.Context(), CreateTeamInput{ID: 1}))
		must(r.CreateMember(r.Context(), CreateMemberInput{ID: 1, TeamID: 1}))
		must(r.UpdateMember(r.Context(), 1, UpdateMemberInput{}))
		must(r.DeleteMember(r.Context(), 1))
		r.equal(r.texts("SELECT model || ' ' || operation FROM cratestack_event_outbox"), []string{"Member deleted"})
		r.equal(r.texts("SELECT model FROM cratestack_audit"), []string{"Team"})
	})
}
