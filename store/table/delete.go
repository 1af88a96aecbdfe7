package table

import (
	"context"
	"errors"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/internal/pool"
)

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
