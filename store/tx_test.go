package store_test

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/testapi"
)

var errOwn = errors.New("the user's own error")

func (f fixture) addTicket(ctx context.Context) error {
	return errorOf(f.CreateTicket(ctx, testapi.CreateTicketInput{}))
}

func (f fixture) expectTickets(ctx context.Context, want int64) {
	f.Helper()
	f.equal(must(f.CountTickets(ctx)), want)
}

func TestATransactionCommitsOnlyIfItsWorkSucceeds(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.equal(f.db.InTx(f.unchecked, func(ctx context.Context) error {
			f.succeed(f.addTicket(ctx))
			f.expectTickets(ctx, 1)
			f.expectTickets(f.unchecked, 0)
			return errOwn
		}), errOwn)

		func() {
			defer func() { f.equal(recover(), errOwn) }()
			_ = f.db.InTx(f.unchecked, func(ctx context.Context) error {
				f.succeed(f.addTicket(ctx))
				panic(errOwn)
			})
		}()

		leaving, leave := context.WithCancel(f.unchecked)
		err := f.db.InTx(leaving, func(ctx context.Context) error {
			defer leave()
			return f.addTicket(ctx)
		})
		f.equal(errors.Is(err, context.Canceled), true)
		f.expectTickets(f.unchecked, 0)

		f.succeed(f.db.InTx(f.unchecked, f.addTicket))
		f.expectTickets(f.unchecked, 1)
	})
}

func TestATransactionGoesOnAfterARefusal(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.project(1, "one")
		f.succeed(f.db.InTx(f.unchecked, func(ctx context.Context) error {
			f.succeed(f.addTicket(ctx))
			f.refused(errorOf(f.CreateProject(ctx, testapi.CreateProjectInput{ID: 2, Slug: "one"})), 409, "this slug")
			f.refused(errorOf(f.db.Exec(ctx, "INSERT INTO projects (id, slug, budget, version) VALUES (1, 'x', 0, 0)")), 409, "must be unique")
			f.refused(f.db.QueryRow(ctx, "SELECT nonsense").Scan(new(int)), 500, "nonsense")
			f.equal(f.db.InTx(ctx, func(ctx context.Context) error {
				f.succeed(f.addTicket(ctx))
				return errOwn
			}), errOwn)
			return f.db.InTx(ctx, f.addTicket)
		}))
		f.expectTickets(f.unchecked, 2)
	})
}

func TestGoroutinesMayShareATransaction(t *testing.T) {
	onBoth(t, func(f fixture) {
		var kept context.Context
		f.succeed(f.db.InTx(f.unchecked, func(ctx context.Context) error {
			kept = ctx
			var group sync.WaitGroup
			for range 10 {
				group.Go(func() {
					f.equal(f.addTicket(ctx), nil)
					f.equal(errorOf(f.CountTickets(ctx)), nil)
				})
			}
			group.Wait()
			return nil
		}))
		f.expectTickets(kept, 10) // as the iterator of a procedure would read
		f.refused(f.addTicket(kept), 500, "a transaction that has ended")
	})
}

func TestIsolationLevelsThatCannotBeGivenAreErrors(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.refused(f.db.InIsolatedTx(f.unchecked, sql.LevelSnapshot, f.addTicket), 500, "Snapshot is not supported")
		f.refused(f.db.InTx(f.unchecked, func(ctx context.Context) error {
			return f.db.InIsolatedTx(ctx, sql.LevelSerializable, f.addTicket)
		}), 500, "Serializable cannot run within one that is Read Committed")
	})
}

func TestOwnSQLMeansTheSameOnBothEngines(t *testing.T) {
	at := time.Date(2026, 1, 2, 3, 4, 5, 678901000, time.UTC)
	id := uuid.New()
	onBoth(t, func(f fixture) {
		ctx := f.Context()
		must(f.CreateSample(ctx, testapi.CreateSampleInput{}))
		must(f.CreateSample(ctx, testapi.CreateSampleInput{}))
		const update = "UPDATE samples SET price = $3, at = $2, uid = $4, flag = $5, color = $6 WHERE id = $1"
		f.equal(must(f.db.Exec(ctx, update, 2, new(at.In(time.FixedZone("", 3600))), dec("1.50"), id, true, testapi.ColorRed)), int64(1))
		row := must(f.GetSample(ctx, 2))
		f.equal(asJSON([]any{*row.At, row.Price.Exponent(), *row.UID == id, *row.Flag, *row.Color}), `["2026-01-02T03:04:05.678901Z",-2,true,true,"Red"]`)

		var read struct {
			at    time.Time
			price decimal.Decimal
			uid   uuid.UUID
			flag  bool
		}
		const query = "SELECT at, price, uid, flag FROM samples WHERE at = $1 AND price < $2"
		f.succeed(f.db.QueryRow(ctx, query, at, dec("10")).Scan(&read.at, &read.price, &read.uid, &read.flag))
		f.equal([]any{read.at, read.price.String(), read.uid, read.flag}, []any{at, "1.5", id, true})
		f.equal(f.db.QueryRow(ctx, query, at, dec("1")).Scan(), cstack.ErrNotFound)

		scanTime := func(row store.Row) (at *time.Time, err error) {
			err = row.Scan(&at)
			return at, err
		}
		f.equal(must(store.Query(ctx, f.db, scanTime, "SELECT at FROM samples ORDER BY id")), []*time.Time{nil, &at})

		const writes = "DELETE FROM samples RETURNING at"
		f.refused(errorOf(store.Query(ctx, f.db, scanTime, writes)), 500, "must run within InTx")
		f.succeed(f.db.InTx(ctx, func(ctx context.Context) error { return errorOf(store.Query(ctx, f.db, scanTime, writes)) }))
		f.equal(must(f.CountSamples(ctx)), int64(0))
	})
}

func TestTheInputsOfManyRowsMayUseTheTransaction(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.project(1, "one")
		hurried, cancel := context.WithTimeout(f.unchecked, 10*time.Second)
		defer cancel()
		createTasks := func(ctx context.Context, projectID int64, during func(context.Context) error) error {
			return errorOf(f.CreateTasks(ctx, func(yield func(testapi.CreateTaskInput, error) bool) {
				yield(testapi.CreateTaskInput{ID: projectID, ProjectID: projectID}, during(ctx))
			}))
		}
		read := func(ctx context.Context) error { return errorOf(f.GetProject(ctx, 1)) }
		f.succeed(f.db.InTx(hurried, func(ctx context.Context) error {
			f.refused(createTasks(ctx, 2, read), 422, "item 0")
			return createTasks(ctx, 1, f.addTicket)
		}))
		f.equal(must(f.CountTasks(f.unchecked)), int64(1))
		f.expectTickets(f.unchecked, 1)

		// These were perhaps waiting for their turn before the rows began.
		f.succeed(f.db.InTx(hurried, func(ctx context.Context) error {
			var group sync.WaitGroup
			for range 10 {
				group.Go(func() { f.equal(read(ctx), nil) })
			}
			return errorOf(f.CreateTickets(ctx, func(func(testapi.CreateTicketInput, error) bool) { group.Wait() }))
		}))

		// The ticket is undone with the tasks, so the rest must not commit without it.
		f.refused(f.db.InTx(hurried, func(ctx context.Context) error {
			f.succeed(f.addTicket(ctx))
			f.refused(createTasks(ctx, 2, f.addTicket), 422, "item 0")
			return nil
		}), 422, "item 0")
		f.expectTickets(f.unchecked, 1)
	})
}

func TestOwnSQLTakesTimesThatMayBeNull(t *testing.T) {
	at := time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	onBoth(t, func(f fixture) {
		ctx := f.Context()
		must(f.CreateSample(ctx, testapi.CreateSampleInput{}))
		for _, want := range []sql.NullTime{{Time: at, Valid: true}, {}} {
			wantGeneric := sql.Null[time.Time]{V: want.Time, Valid: want.Valid}
			for _, argument := range []any{want, wantGeneric} {
				must(f.db.Exec(ctx, "UPDATE samples SET at = $1", argument))
				f.succeed(errorOf(f.GetSample(ctx, 1)))
				got := sql.NullTime{Valid: true}
				gotGeneric := sql.Null[time.Time]{Valid: true}
				f.succeed(f.db.QueryRow(ctx, "SELECT at, at FROM samples").Scan(&got, &gotGeneric))
				f.equal([]any{got, gotGeneric}, []any{want, wantGeneric})
			}
		}
	})
}
