package store_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/testapi"
)

const takeTicket = "POST /$procs/takeOneOfThreeTickets"

func TestAnotherReplicaReplaysAKeyedWrite(t *testing.T) {
	onBoth(t, func(f fixture) {
		a, b := f.serve(nil), f.another().serve(nil)
		const project = `{"id":1,"slug":"roof","budget":5}`
		first := a.expect("POST /projects", "create", project, `201 {"id":1,`)
		again := b.expect("POST /projects", "create", project, "replay "+first.text)
		f.equal(again.header["Location"], []string{"/projects/1"})
		f.equal(again.header["Etag"], first.header["Etag"])
		b.expect("POST /projects", "create", `{"id":2,"slug":"wall","budget":5}`, keyReused)

		// The store's own error is an answer too.
		taken := a.expect("POST /projects", "twice", `{"id":2,"slug":"roof","budget":5}`, `409 {"code":"CONFLICT"`)
		b.expect("POST /projects", "twice", `{"id":2,"slug":"roof","budget":5}`, "replay "+taken.text)

		must(f.CreateMember(f.unchecked, testapi.CreateMemberInput{ProjectID: 1, PersonID: 7}))
		a.expect("PATCH /projects/1", "patch", `{"budget":-1}`, "422", "If-Match", `"0"`)
		a.expect("PATCH /projects/1", "patch", `{"budget":6}`, "412", "If-Match", `"9"`)
		patched := b.expect("PATCH /projects/1", "patch", `{"budget":6}`, "200", "If-Match", `"0"`)
		a.expect("PATCH /projects/1", "patch", `{"budget":6}`, "replay "+patched.text, "If-Match", `"0"`)
		deleted := a.expect("DELETE /projects/1", "delete", "", "200", "If-Match", `"1"`)
		b.expect("DELETE /projects/1", "delete", "", "replay "+deleted.text, "If-Match", `"1"`)
		f.expectRows("projects", 1)
	})
}

func TestFiftyRequestsWithOneKeyOverTwoReplicasMakeOneRow(t *testing.T) {
	onBoth(t, func(f fixture) {
		const rounds, requests = 3, 50
		replicas := []replica{f.serve(nil), f.another().serve(nil)}
		for round := range rounds {
			answers := make([]string, requests)
			var all sync.WaitGroup
			for i := range requests {
				all.Go(func() { answers[i] = replicas[i%2].call("POST /tickets", fmt.Sprint(round), "{}").text })
			}
			all.Wait()
			first := fmt.Sprintf(`201 {"id":%d}`, round+1)
			firsts := 0
			for _, got := range answers {
				if got == first {
					firsts++
				} else if got != "replay "+first && !strings.HasPrefix(got, keyInUse) {
					f.Errorf("got %s\n%s%s", got, replicas[0].log, replicas[1].log)
				}
			}
			f.equal(firsts, 1)
		}
		f.expectRows("tickets", rounds)
	})
}

func TestAKeyedRequestCommitsAllOfItsWritesOrNone(t *testing.T) {
	onBoth(t, func(f fixture) {
		var runs atomic.Int32
		r := f.serve(func(ctx context.Context) (count int64, err error) {
			must(f.newTicket(ctx))
			f.refused(errorOf(f.CreateTask(store.Unchecked(ctx), testapi.CreateTaskInput{ID: 1, ProjectID: 9})), 422, "leads to no")
			must(f.db.Exec(ctx, "INSERT INTO tickets DEFAULT VALUES"))
			f.succeed(f.db.InTx(ctx, func(inner context.Context) error {
				must(f.CountTickets(ctx)) // The outer context does not wait for this transaction.
				return errorOf(f.newTicket(inner))
			}))
			f.succeed(f.db.QueryRow(ctx, "SELECT count(*) FROM tickets").Scan(&count))
			f.equal(must(f.CountTickets(ctx)), count)
			f.expectRows("tickets", 0)
			framework.ResponseHeader(ctx).Set("X-Run", fmt.Sprint(runs.Add(1)))
			switch runs.Load() {
			case 1:
				panic("no luck")
			case 2:
				return 0, errors.New("no luck")
			}
			return count, nil
		})
		r.expect("POST /run", "k", "", "500")
		r.expect("POST /run", "k", "", "500")
		r.expect("POST /run", "k", "", "200 3")
		f.equal(r.expect("POST /run", "k", "", "replay 200 3").header.Get("X-Run"), "3")
		f.expectRows("tickets", 3)
	})
}

func TestAKeyCannotUndoWhatAHandlerWritesBeforeItRefuses(t *testing.T) {
	onBoth(t, func(f fixture) {
		r := f.serve(func(ctx context.Context) (int64, error) {
			must(f.newTicket(ctx)) // as a count of wrong passwords would be
			return 0, apierror.Unauthorized("wrong password")
		})
		r.expect("POST /run", "k", "", "401")
		r.expect("POST /run", "k", "", "replay 401")
		f.expectRows("tickets", 1)
	})
}

func TestAnAnswerThatCannotBeKeptUndoesItsWrites(t *testing.T) {
	onBoth(t, func(f fixture) {
		r := f.serve(func(context.Context) (int64, error) { return 5, nil })
		r.expect("POST /run", "first", "", "200 5")
		reject := `CREATE TRIGGER reject BEFORE INSERT ON cratewire_idempotency_keys BEGIN SELECT json('}'); END`
		if dbtest.IsPostgres(f.location) {
			reject = `CREATE FUNCTION reject() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'no'; END $$;
				CREATE TRIGGER reject BEFORE INSERT ON cratewire_idempotency_keys FOR EACH ROW EXECUTE FUNCTION reject()`
		}
		dbtest.Exec(f.T, f.location, reject)
		f.equal(r.expect("POST /tickets", "k", "{}", "500").header.Get("Location"), "")
		f.expectRows("tickets", 0)

		// With nothing to undo, an error would only have the client repeat what was done elsewhere.
		r.expect("POST /run", "k", "", "200 5")
		f.equal(strings.Contains(r.log.String(), "was not kept"), true)
	})
}

func TestASlowKeyedHandlerHoldsItsKeyButNoConnection(t *testing.T) {
	onBoth(t, func(f fixture) {
		const handlers = 12 // more than may write at once
		var waiting sync.WaitGroup
		waiting.Add(handlers)
		g := f.newGate()
		run := func(ctx context.Context) (int64, error) {
			waiting.Done()
			<-g.opened
			return f.newTicket(ctx)
		}
		a, b := f.serve(run), f.another().serve(run)
		var all sync.WaitGroup
		for i := range handlers {
			all.Go(func() { a.expect("POST /run", fmt.Sprint(i), "", "200") })
		}
		waiting.Wait()
		a.expect("POST /tickets", "other", "{}", "201")
		f.equal(a.expect("POST /run", "0", "", keyInUse).header.Get("Retry-After"), "1")
		f.equal(b.expect("POST /run", "0", "", keyInUse).header.Get("Retry-After"), "1")
		g.open()
		all.Wait()
		b.expect("POST /run", "0", "", "replay 200")
		f.expectRows("tickets", handlers+1)
	})
}

// awaitLease returns once a slow request has given its connection back.
func (f fixture) awaitLease() {
	for dbtest.Count(f.T, f.location, "SELECT count(*) FROM cratewire_idempotency_leases") == 0 {
		time.Sleep(5 * time.Millisecond)
	}
}

func TestAFailureDropsItsLease(t *testing.T) {
	onBoth(t, func(f fixture) {
		g := f.newGate()
		finish := f.serve(func(context.Context) (int64, error) {
			g.pass()
			return 0, apierror.Unavailable("later")
		}).begin(g, "POST /run", "k", "")
		f.awaitLease()
		f.equal(finish()[:3], "503")
		other := f.another()
		other.serve(other.newTicket).expect("POST /run", "k", "", "200 1")
	})
}

func TestAProcessThatSeemedDeadCannotWriteAgain(t *testing.T) {
	onBoth(t, func(f fixture) {
		g := f.newGate()
		stalled := f.serve(func(ctx context.Context) (int64, error) {
			g.pass()
			return f.newTicket(ctx)
		})
		finish := stalled.begin(g, "POST /run", "k", "")
		f.awaitLease()
		f.age("leases", 31)
		other := f.another()
		other.serve(other.newTicket).expect("POST /run", "k", "", "200 1")
		f.equal(strings.HasPrefix(finish(), keyInUse), true)
		stalled.expect("POST /run", "k", "", "replay 200 1")
		f.expectRows("tickets", 1)
	})
}

func TestAKeyIsFreeOnceItsConnectionIsGone(t *testing.T) {
	t.Parallel()
	f := open(t, databases.Postgres(t))
	g := f.newGate()
	finish := f.serve(func(ctx context.Context) (int64, error) {
		defer g.pass()
		return f.newTicket(ctx)
	}).begin(g, "POST /run", "k", "")
	other := f.another()
	b := other.serve(other.newTicket)
	b.expect("POST /run", "k", "", keyInUse)
	dbtest.Exec(t, f.location, `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
		WHERE datname = current_database() AND state = 'idle in transaction'`)
	f.age("leases", 31) // A slow machine may have got as far as one.
	b.expect("POST /run", "k", "", "200 2")
	f.equal(finish()[:3], "503")
	f.expectRows("tickets", 1)
}

// loseAtCommit has the commits of the first so many transactions that add a ticket fail
// as if they had lost to a rival.
func (f fixture) loseAtCommit(times int) {
	dbtest.Exec(f.T, f.location, fmt.Sprintf(`CREATE SEQUENCE commits;
		CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			IF nextval('commits') <= %d THEN RAISE serialization_failure; END IF;
			RETURN NULL;
		END $$;
		CREATE CONSTRAINT TRIGGER lose AFTER INSERT ON tickets INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION lose()`, times))
}

func TestAKeyedProcedureThatLosesAtItsCommitRunsAgain(t *testing.T) {
	t.Parallel()
	f := open(t, databases.Postgres(t))
	f.loseAtCommit(12)
	r := f.serve(func(ctx context.Context) (int64, error) {
		id, err := f.newTicket(ctx)
		framework.ResponseHeader(ctx).Add("X-Ticket", fmt.Sprint(id))
		return id, err
	})
	lost := r.expect(takeTicket, "k", "{}", `409 {"code":"CONFLICT"`)
	f.equal(lost.header.Get("Retry-After"), "1")
	f.equal(lost.header.Get("X-Ticket"), "")
	f.equal(r.expect(takeTicket, "k", "{}", "200 13").header["X-Ticket"], []string{"13"})
	f.equal(r.expect(takeTicket, "k", "{}", "replay 200 13").header["X-Ticket"], []string{"13"})
	f.expectRows("tickets", 1)
}

func TestKeyedSerializableProceduresKeepTheirInvariant(t *testing.T) {
	onBoth(t, func(f fixture) {
		r := f.serve(func(ctx context.Context) (int64, error) {
			count, err := f.CountTickets(ctx)
			if err != nil || count == 3 {
				return 0, err
			}
			return f.newTicket(ctx)
		})
		var all sync.WaitGroup
		var winners atomic.Int32
		for i := range 8 {
			all.Go(func() {
				first := r.expect(takeTicket, fmt.Sprint(i), "{}", "200")
				r.expect(takeTicket, fmt.Sprint(i), "{}", "replay "+first.text)
				if first.text != "200 0" {
					winners.Add(1)
				}
			})
		}
		all.Wait()
		f.equal(winners.Load(), int32(3))
		f.expectRows("tickets", 3)
	})
}

func TestASerializableTransactionInAHandlerRepeatsOnlyItself(t *testing.T) {
	t.Parallel()
	f := open(t, databases.Postgres(t))
	f.loseAtCommit(2)
	var runs atomic.Int32
	r := f.serve(func(ctx context.Context) (id int64, err error) {
		run := runs.Add(1)
		must(f.CreateSample(ctx, testapi.CreateSampleInput{}))
		err = f.db.InIsolatedTx(ctx, sql.LevelSerializable, func(ctx context.Context) (err error) {
			id, err = f.newTicket(ctx)
			return err
		})
		if run == 2 {
			panic("after the commit")
		}
		return id, err
	})
	r.expect("POST /run", "k", "", "200 3")
	r.expect("POST /run", "k", "", "replay 200 3")
	r.expect("POST /run", "panics", "", "500")
	r.expect("POST /run", "panics", "", answerLost)
	f.expectRows("samples", 2)
	f.expectRows("tickets", 2)
}

func TestAKeyedWriteThatLosesToARival(t *testing.T) {
	t.Parallel()
	f := open(t, databases.Postgres(t))
	dbtest.Exec(t, f.location, `CREATE SEQUENCE inserts;
		CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			IF nextval('inserts') IN (1, 3) THEN RAISE deadlock_detected; END IF;
			RETURN NEW;
		END $$;
		CREATE TRIGGER lose BEFORE INSERT ON tickets FOR EACH ROW EXECUTE FUNCTION lose()`)
	r := f.serve(func(ctx context.Context) (int64, error) {
		must(f.newTicket(ctx)) // The first write is tried again. A later one takes the first with it.
		return f.newTicket(ctx)
	})
	f.equal(r.expect("POST /run", "k", "", `409 {"code":"CONFLICT"`).header.Get("Retry-After"), "1")
	f.expectRows("tickets", 0)
	r.expect("POST /run", "k", "", "200 5")
	f.expectRows("tickets", 2)
}

func TestGoroutinesOfAKeyedHandler(t *testing.T) {
	onBoth(t, func(f fixture) {
		kept := make(chan context.Context, 1)
		r := f.serve(func(ctx context.Context) (int64, error) {
			var all sync.WaitGroup
			for range 5 {
				all.Go(func() { f.succeed(errorOf(f.newTicket(ctx))) })
				all.Go(func() {
					f.succeed(f.db.InTx(ctx, func(ctx context.Context) error { return errorOf(f.newTicket(ctx)) }))
				})
			}
			all.Wait()
			kept <- context.WithoutCancel(ctx)
			return f.CountTickets(ctx)
		})
		r.expect("POST /run", "k", "", "200 10")
		later := <-kept
		must(f.newTicket(later))
		f.equal(must(f.CountTickets(later)), int64(11))
		f.expectRows("tickets", 11)
	})
}

func TestKeysExpireAfter24HoursAndAreDeleted(t *testing.T) {
	onBoth(t, func(f fixture) {
		r := f.serve(nil)
		r.expect("POST /tickets", "k", "{}", `201 {"id":1}`)
		dbtest.Exec(f.T, f.location, `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 450)
			INSERT INTO cratewire_idempotency_keys SELECT `+map[bool]string{true: "int8send(i)", false: "randomblob(8)"}[dbtest.IsPostgres(f.location)]+
			`, fingerprint, answer, expires_at FROM n, cratewire_idempotency_keys`)
		f.age("keys", 24*3600-60)
		r.expect("POST /tickets", "k", "{}", `replay 201 {"id":1}`)
		f.age("keys", 60)
		r.expect("POST /tickets", "k", "{}", `201 {"id":2}`)

		restarted := f.another().serve(nil)
		for range 3 {
			restarted.expect("POST /tickets", "k", "{}", `replay 201 {"id":2}`)
		}
		f.expectRows("cratewire_idempotency_keys", 1)
	})
}

func TestAKeyedWriteWithAnAnswerTooLargeToKeep(t *testing.T) {
	onBoth(t, func(f fixture) {
		r := f.serve(nil, framework.WithLimits(framework.Limits{BodyBytes: 8 << 20}))
		body := `{"text":"` + strings.Repeat("x", 4<<20) + `"}`
		r.expect("POST /samples", "k", body, "201")
		r.expect("POST /samples", "k", body, answerLost)
		f.expectRows("samples", 1)
	})
}
