package table

import (
	"context"
	"iter"
	"slices"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/engine"
)

// Stream is [Rows.List] in flat memory: no connection waits for the loop. The query
// runs at once, so that an outage is this error and not an item. The iterator may be
// used once.
func (r *Rows[M]) Stream(ctx context.Context, q cstack.Query[M]) (iter.Seq2[M, error], error) {
	l, err := r.newListing(ctx, q)
	if err != nil {
		return nil, err
	}
	return l.stream(ctx)
}

// StreamPage is [Rows.Stream] with the number of rows that pass the query's filters.
func (r *Rows[M]) StreamPage(ctx context.Context, q cstack.Query[M]) (iter.Seq2[M, error], int64, error) {
	return withTotal(ctx, r, q, (*listing[M]).stream)
}

func (l *listing[M]) stream(ctx context.Context) (iter.Seq2[M, error], error) {
	piece, err := l.first(ctx, pieceBytes)
	if err != nil {
		return nil, err
	}
	return func(yield func(M, error) bool) {
		for {
			for _, row := range piece {
				if !yield(row, nil) {
					return
				}
			}
			piece = nil
			if len(l.rest) == 0 {
				return
			}
			piece, err = l.next(ctx)
			if err != nil {
				yield(*new(M), err)
				return
			}
		}
	}, nil
}

// All is [Rows.Stream] for every row that passes the filters, in the order of the key.
// It goes on from the last key, so it also gives rows that are added ahead of it.
func (r *Rows[M]) All(ctx context.Context, filters []cstack.Filter[M]) (iter.Seq2[M, error], error) {
	l, err := r.newListing(ctx, cstack.Query[M]{Filters: filters})
	if err != nil {
		return nil, err
	}
	page, err := l.stream(ctx)
	if err != nil {
		return nil, err
	}
	own := l.query.Filters
	return func(yield func(M, error) bool) {
		for {
			for row, err := range page {
				if !yield(row, err) || err != nil {
					return
				}
			}
			if l.found < l.query.Limit {
				return
			}
			after := rowquery.Filter{Op: rowquery.Op(cstack.OpGt), Field: r.table.Key().Field, Values: []any{l.lastKey}}
			l.query.Filters = append(slices.Clip(own), after)
			page, err = l.stream(ctx)
			if err != nil {
				yield(*new(M), err)
				return
			}
		}
	}, nil
}

// scanKey reads only the key of a row, as the Go value of its field.
func (r *Rows[M]) scanKey(result Row) any {
	i := slices.IndexFunc(r.table.Columns, func(column Column) bool { return column.Key })
	switch r.table.Key().Kind {
	case engine.Int:
		return result.Int(i)
	case engine.Float:
		return result.Float(i)
	case engine.Boolean:
		return result.Bool(i)
	case engine.DateTime:
		return result.Time(i)
	case engine.UUID:
		return result.UUID(i)
	case engine.Bytes:
		return result.Bytes(i)
	case engine.Decimal:
		return ScanDecimal(result, i)
	default:
		return result.Text(i)
	}
}
