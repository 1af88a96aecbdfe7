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
	return l.first(ctx, wholeResult)
}

// Page is [Rows.List] with the number of rows that pass the query's filters.
func (r *Rows[M]) Page(ctx context.Context, q cstack.Query[M]) ([]M, int64, error) {
	l, err := r.newListing(ctx, q)
	if err != nil {
		return nil, 0, err
	}
	rows, err := l.first(ctx, wholeResult)
	if err != nil {
		return nil, 0, err
	}
	total, err := l.total(ctx)
	if err != nil {
		return nil, 0, err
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
