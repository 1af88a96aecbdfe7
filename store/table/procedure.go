package table

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"

	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
)

// The levels of @isolation.
const (
	ReadCommitted  = sql.LevelReadCommitted
	RepeatableRead = sql.LevelRepeatableRead
	Serializable   = sql.LevelSerializable
)

// Procedure says what the schema asks of a call.
type Procedure struct {
	// Isolation is that of @isolation, or zero. A call that has one is run again if it
	// loses to a rival.
	Isolation sql.IsolationLevel
	// RunsOnce is set where that cannot be done, since an argument is a stream.
	RunsOnce bool
	// OnlyReads is set if nothing in the schema says that it writes. Such calls share their rows.
	OnlyReads bool
	// Authorize has a check for each @authorize.
	Authorize []Authorization
}

// Authorization checks an @authorize within a transaction.
type Authorization struct {
	// row names the row that check locks.
	row   string
	check func(context.Context, engine.Lock) error
}

// Call runs a procedure in a transaction, after its authorizations.
func Call[T any](ctx context.Context, db *store.DB, procedure Procedure, run func(context.Context) (T, error)) (result T, err error) {
	options := pool.TxOptions{
		Isolation: procedure.Isolation,
		Retry:     procedure.Isolation != sql.LevelDefault && !procedure.RunsOnce,

		IsWholeRequest: true,
	}
	lock := engine.ForUpdate
	if procedure.OnlyReads {
		lock = engine.ForShare
	}
	// In the schema's order, a transfer from A to B would deadlock with one from B to A.
	authorizations := slices.Clone(procedure.Authorize)
	slices.SortStableFunc(authorizations, func(a, b Authorization) int { return cmp.Compare(a.row, b.row) })
	err = poolOf(db).InTx(ctx, options, func(ctx context.Context) (err error) {
		for _, authorization := range authorizations {
			if err := authorization.check(ctx, lock); err != nil {
				return err
			}
		}
		result, err = run(ctx)
		return err
	})
	if err != nil {
		return *new(T), err
	}
	return result, nil
}

// MayGet is @authorize for the action detail.
func (r *Rows[M]) MayGet(key any) Authorization { return r.authorize("detail", r.table.Detail, key) }

// MayUpdate is @authorize for the action update.
func (r *Rows[M]) MayUpdate(key any) Authorization { return r.authorize("update", r.table.Update, key) }

// MayDelete is @authorize for the action delete.
func (r *Rows[M]) MayDelete(key any) Authorization { return r.authorize("delete", r.table.Delete, key) }

// authorize gives 403 unless the row with a key is there and the rule admits the caller.
// The row stays locked, with those that the rule found, so the procedure can rely on it.
func (r *Rows[M]) authorize(action string, rule Rule, key any) Authorization {
	target, isKey := r.target(key, rule)
	check := func(ctx context.Context, lock engine.Lock) error {
		w := r.writer(ctx)
		if !isKey || w.Caller.Decide(r.table, rule) == query.Refused {
			return denied(action)
		}
		return r.write(ctx, w, rule, func(ctx context.Context, session pool.Session) error {
			admitted, err := session.Exists(ctx, w.Hold(target, lock))
			if err == nil && admitted && r.dependsOnOtherRows(w, rule) {
				// A statement that waited for its row missed the rows added meanwhile.
				admitted, err = session.Exists(ctx, w.Hold(target, lock))
			}
			if err == nil && !admitted {
				return denied(action)
			}
			return err
		})
	}
	return Authorization{row: fmt.Sprintln(r.table.Name, joinKey(r.table.Key(), target.Key)), check: check}
}
