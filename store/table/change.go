package table

import (
	"context"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
)

// change is an update or a delete of one row.
type change struct {
	writer  query.Writer
	action  string
	target  query.Target
	ifMatch cstack.Precondition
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
	admitted, err := session.Exists(ctx, c.writer.Admits(c.target, nil))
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
