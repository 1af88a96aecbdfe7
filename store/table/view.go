package table

import (
	"context"
	"errors"
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
)

// View reads the rows of the view V in one database, under its table's List rule. It is
// safe for concurrent use.
type View[V cstack.Model] struct {
	rows *Rows[V]
	// isMissing says that the schema has no SQL for this database's engine.
	isMissing bool
}

// NewView returns one of a schema's views. The function scan fills a row.
func NewView[V cstack.Model](db *store.DB, s *Schema, t *Table, scan func(Row, *V)) *View[V] {
	return &View[V]{rows: NewRows(db, s, t, scan, nil)}
}

// OnlyOn returns the view as one whose reads answer 501 on any other engine.
func (v *View[V]) OnlyOn(engine store.Engine) *View[V] {
	return &View[V]{rows: v.rows, isMissing: v.rows.pool.Engine.Name() != string(engine)}
}

func (v *View[V]) missing() error {
	return apierror.New(http.StatusNotImplemented, "the view %s has no SQL for this database", v.rows.table.Model)
}

// List returns the rows that a query asks for. The result is not nil.
func (v *View[V]) List(ctx context.Context, q cstack.Query[V]) ([]V, error) {
	if v.isMissing {
		return nil, v.missing()
	}
	r := v.rows
	l, err := r.newListing(ctx, q)
	if err != nil {
		return nil, err
	}
	statement, err := l.writer.ListView(r.table, r.results, l.query)
	if err != nil {
		return nil, err
	}
	return l.read(ctx, r.pool.Scans, func(ctx context.Context, session pool.Session) ([]V, error) {
		rows := []V{}
		err := session.Query(ctx, statement, func(result Row) error {
			rows = append(rows, *new(V))
			r.scan(result, &rows[len(rows)-1])
			return nil
		})
		return rows, err
	})
}

// Count returns how many rows the caller could list that pass the filters.
func (v *View[V]) Count(ctx context.Context, filters []cstack.Filter[V]) (int64, error) {
	if v.isMissing {
		return 0, v.missing()
	}
	return v.rows.Count(ctx, filters)
}

// Get returns the row with a key. One that the caller may not see is not found.
func (v *View[V]) Get(ctx context.Context, key any) (row V, err error) {
	if v.isMissing {
		return row, v.missing()
	}
	r := v.rows
	target, isKey := r.target(key, r.table.List)
	if !isKey {
		return row, r.notFound()
	}
	// It counts as a scan, since one row of a view may take a whole table to work out.
	err = r.pool.Read(ctx, r.pool.Scans, func(ctx context.Context, session pool.Session) (err error) {
		row, err = r.one(ctx, session, r.writer(ctx).Get(target, r.results))
		return err
	})
	if errors.Is(err, errNoRow) {
		err = r.notFound()
	}
	return row, err
}

// Refresh fills a materialized view again, in the transaction of ctx or else in a new one.
func (v *View[V]) Refresh(ctx context.Context) error {
	return v.rows.pool.Write(ctx, func(ctx context.Context, session pool.Session) error {
		_, err := session.Exec(ctx, query.Refresh(v.rows.table))
		return err
	})
}
