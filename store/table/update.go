package table

import (
	"context"
	"errors"
	"slices"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// Update changes a row, and returns it as it is then. A model without a version ignores ifMatch.
func (r *Rows[M]) Update(ctx context.Context, key any, ifMatch cstack.Precondition, input Input) (updated M, err error) {
	assignments, err := changes(r.table, input)
	if err != nil {
		return updated, err
	}
	rule := r.table.Update
	if r.softDeletes(assignments) {
		rule = All{r.table.Update, r.table.Delete}
	}
	c, err := r.newChange(ctx, "update", key, rule, ifMatch)
	if err != nil {
		return updated, err
	}
	err = r.write(ctx, c.writer, rule, func(ctx context.Context, session pool.Session) (err error) {
		update := func() (M, error) { return r.update(ctx, session, c, assignments) }
		// With nothing to assign and no version, nothing is written.
		if r.recorder == nil || len(assignments) == 0 && r.table.Version() == nil {
			updated, err = update()
		} else {
			updated, err = r.recorder.update(ctx, session, c, update)
		}
		return err
	})
	if err != nil {
		return *new(M), r.explainWrite(ctx, c.writer, err, assignments, c.target.Key)
	}
	return updated, nil
}

func (r *Rows[M]) update(ctx context.Context, session pool.Session, c change, assignments query.Assignments) (updated M, err error) {
	changed, err := r.lock(ctx, session, c, r.watched(c, assignments))
	if err != nil {
		return updated, err
	}
	// A move is checked before the write too. Else the row could be what admits it to its
	// new place, and a broken constraint could tell of the rows there.
	moves := slices.ContainsFunc(changed, func(a query.Assignment) bool { return r.table.ReachesCaller(a.Column) })
	if moves {
		if err := r.checkMove(ctx, session, c, r.withoutCascading(assignments)); err != nil {
			return updated, err
		}
	}
	updated, err = r.one(ctx, session, c.writer.Update(c.target, assignments, r.results))
	if errors.Is(err, errNoRow) {
		return updated, r.refusal(ctx, session, c)
	}
	if err != nil {
		return updated, err
	}
	if moves {
		if err := r.checkMove(ctx, session, c, nil); err != nil {
			return updated, err
		}
	}
	return updated, r.checkParents(ctx, session, c.writer, changed)
}

// withoutCascading leaves out columns that other rows refer to, and so take along.
func (r *Rows[M]) withoutCascading(assignments query.Assignments) query.Assignments {
	return slices.DeleteFunc(slices.Clone(assignments), func(a query.Assignment) bool { return r.table.IsReferredTo(a.Column) })
}

// softDeletes reports an update that sets a declared deletedAt, and so is a delete too.
func (r *Rows[M]) softDeletes(assignments query.Assignments) bool {
	return r.table.SoftDelete && slices.ContainsFunc(assignments, func(a query.Assignment) bool {
		return a.Column.Name == schema.DeletedAt && a.Value != nil
	})
}

// watched returns the assignments that need a check if they change their column. One
// that does not is common, since a client may send back the row that it read.
func (r *Rows[M]) watched(c change, assignments query.Assignments) query.Assignments {
	readsRow := c.writer.Caller.Decide(r.table, r.table.Update) == query.DependsOnRow
	return slices.DeleteFunc(slices.Clone(assignments), func(a query.Assignment) bool {
		leadsToSoftDelete := func(hop schema.Hop) bool { return hop.From == a.Column && hop.Target.SoftDelete }
		needsCheck := readsRow && r.table.ReachesCaller(a.Column) || slices.ContainsFunc(r.table.ForeignKeys(), leadsToSoftDelete)
		return !needsCheck
	})
}

// checkMove keeps a caller from handing a row to someone else.
func (r *Rows[M]) checkMove(ctx context.Context, session pool.Session, c change, pending query.Assignments) error {
	target := c.target
	target.Rule = r.table.Update
	admitted, err := session.Exists(ctx, c.writer.Admits(target, pending))
	if err == nil && !admitted {
		return denied(c.action)
	}
	return err
}
