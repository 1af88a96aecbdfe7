package table

import (
	"context"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
)

// List returns the rows that a query asks for, all in memory. The result is not nil.
func (r *Rows[M]) List(ctx context.Context, q cstack.Query[M]) ([]M, error) {
	l, err := r.newListing(ctx, q)
	if err != nil {
		return nil, err
	}
	return l.whole(ctx)
}

// Page is [Rows.List] with the number of rows that pass the query's filters.
func (r *Rows[M]) Page(ctx context.Context, q cstack.Query[M]) ([]M, int64, error) {
	return withTotal(ctx, r, q, (*listing[M]).whole)
}

// withTotal returns what read makes of a query's listing, and how many rows pass its filters.
func withTotal[M cstack.Model, Result any](ctx context.Context, r *Rows[M], q cstack.Query[M], read func(*listing[M], context.Context) (Result, error)) (Result, int64, error) {
	var none Result
	l, err := r.newListing(ctx, q)
	if err != nil {
		return none, 0, err
	}
	rows, err := read(l, ctx)
	if err != nil {
		return none, 0, err
	}
	total, err := l.total(ctx)
	if err != nil {
		return none, 0, err
	}
	return rows, total, nil
}

// Count returns how many rows the caller could list that pass the filters.
func (r *Rows[M]) Count(ctx context.Context, filters []cstack.Filter[M]) (int64, error) {
	q, err := glue.RowQuery(cstack.Query[M]{Filters: filters})
	if err != nil {
		return 0, err
	}
	return r.count(ctx, r.writer(ctx), q.Filters)
}

func (r *Rows[M]) count(ctx context.Context, w query.Writer, filters []rowquery.Filter) (count int64, err error) {
	statement, err := w.Count(r.table, filters)
	if err != nil {
		return 0, err
	}
	err = r.pool.Read(ctx, r.pool.Scans, func(ctx context.Context, session pool.Session) error {
		return session.Query(ctx, statement, func(result Row) error {
			count = result.Int(0)
			return nil
		})
	})
	return count, err
}
