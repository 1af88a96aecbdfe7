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

// change is an update or a delete of one row.
type change struct {
	writer  query.Writer
	action  string
	target  query.Target
	ifMatch cstack.Precondition
}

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
	err = r.write(ctx, c.writer, rule, func(ctx context.Context, session pool.Session) error {
		changed, err := r.lock(ctx, session, c, r.watched(c, assignments))
		if err != nil {
			return err
		}
		updated, err = r.one(ctx, session, c.writer.Update(c.target, assignments, r.results))
		if errors.Is(err, errNoRow) {
			return r.refusal(ctx, session, c)
		}
		if err != nil {
			return err
		}
		return r.checkAfterUpdate(ctx, session, c, changed)
	})
	if err != nil {
		return *new(M), r.explainWrite(ctx, c.writer, err, assignments, c.target.Key)
	}
	return updated, nil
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

// checkAfterUpdate keeps a caller from handing a row to someone else.
func (r *Rows[M]) checkAfterUpdate(ctx context.Context, session pool.Session, c change, changed query.Assignments) error {
	if slices.ContainsFunc(changed, func(a query.Assignment) bool { return r.table.ReachesCaller(a.Column) }) {
		target := c.target
		target.Rule = r.table.Update
		admitted, err := session.Exists(ctx, c.writer.StillAdmits(target))
		if err != nil {
			return err
		}
		if !admitted {
			return denied(c.action)
		}
	}
	return r.checkParents(ctx, session, c.writer, changed)
}

// Delete removes a row, and returns it as it was, or as a soft delete left it. A model
// without a version ignores ifMatch.
func (r *Rows[M]) Delete(ctx context.Context, key any, ifMatch cstack.Precondition) (deleted M, err error) {
	c, err := r.newChange(ctx, "delete", key, r.table.Delete, ifMatch)
	if err != nil {
		return deleted, err
	}
	err = r.write(ctx, c.writer, c.target.Rule, func(ctx context.Context, session pool.Session) error {
		if _, err := r.lock(ctx, session, c, nil); err != nil {
			return err
		}
		deleted, err = r.one(ctx, session, c.writer.Delete(c.target, r.results))
		if errors.Is(err, errNoRow) {
			return r.refusal(ctx, session, c)
		}
		return err
	})
	if err != nil {
		return *new(M), r.explainWrite(ctx, c.writer, err, nil, c.target.Key)
	}
	return deleted, nil
}

func (r *Rows[M]) newChange(ctx context.Context, action string, key any, rule Rule, ifMatch cstack.Precondition) (change, error) {
	target, isKey := r.target(key, rule)
	c := change{writer: r.writer(ctx), action: action, target: target, ifMatch: ifMatch}
	switch {
	case c.writer.Caller.Decide(r.table, rule) == query.Refused:
		return c, denied(action)
	case !isKey:
		return c, r.notFound()
	}
	return c, nil
}

// lock locks the row, checks its version, and returns those of the watched assignments
// that change it.
//
// The write that follows has the rule too. It needs this lock if the rule reads other
// rows: a statement that waits for its row sees those as they were before the wait.
func (r *Rows[M]) lock(ctx context.Context, session pool.Session, c change, watched query.Assignments) (changed query.Assignments, err error) {
	if r.table.Version() == nil && len(watched) == 0 && !r.dependsOnOtherRows(c.writer, c.target.Rule) {
		return nil, nil
	}
	var version *int64
	err = session.Query(ctx, c.writer.Lock(c.target, watched), func(result Row) error {
		version = new(result.Int(0))
		for i, assignment := range watched {
			if result.Bool(1 + i) {
				changed = append(changed, assignment)
			}
		}
		return nil
	})
	switch {
	case err != nil:
		return nil, err
	case version == nil:
		return nil, r.refusal(ctx, session, c)
	case r.table.Version() == nil:
		return changed, nil
	}
	return changed, r.checkVersion(ctx, session, c, *version)
}

// checkVersion tells no version to a caller who lost the row while waiting for it.
func (r *Rows[M]) checkVersion(ctx context.Context, session pool.Session, c change, version int64) error {
	mismatch := c.ifMatch.Check(version)
	if mismatch == nil || !r.dependsOnOtherRows(c.writer, c.target.Rule) {
		return mismatch
	}
	admitted, err := session.Exists(ctx, c.writer.StillAdmits(c.target))
	switch {
	case err != nil:
		return err
	case !admitted:
		return r.refusal(ctx, session, c)
	}
	return mismatch
}

// refusal is 403 if the caller could get the row, and else that of a missing one.
func (r *Rows[M]) refusal(ctx context.Context, session pool.Session, c change) error {
	target := c.target
	target.Rule = r.table.Detail
	visible, err := session.Exists(ctx, c.writer.Get(target, "1"))
	switch {
	case err != nil:
		return err
	case visible:
		return denied(c.action)
	}
	return r.notFound()
}
