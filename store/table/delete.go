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
		remove := func() (M, error) { return r.delete(ctx, session, c) }
		if r.recorder == nil {
			deleted, err = remove()
		} else {
			deleted, err = r.recorder.delete(ctx, session, c, remove)
		}
		return err
	})
	if err != nil {
		return *new(M), r.explainWrite(ctx, c.writer, err, nil, c.target.Key)
	}
	return deleted, nil
}

func (r *Rows[M]) delete(ctx context.Context, session pool.Session, c change) (deleted M, err error) {
	if _, err := r.lock(ctx, session, c, nil); err != nil {
		return deleted, err
	}
	deleted, err = r.one(ctx, session, c.writer.Delete(c.target, r.results))
	if errors.Is(err, errNoRow) {
		return deleted, r.refusal(ctx, session, c)
	}
	return deleted, err
}
