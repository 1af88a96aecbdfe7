package table

import (
	"context"
	"math"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
)

const (
	// pieceBytes is about how much of a stream is in memory at a time.
	pieceBytes = 1 << 20
	// rowOverhead is about what a row takes beside its values.
	rowOverhead = 128
)

// listing reads the result of one query in pieces. One statement settles which rows
// there are, and in what order. Of those that do not fit into the first piece it keeps
// the keys, by which later pieces read them again. So no row comes twice, and no
// connection is held between pieces.
type listing[M cstack.Model] struct {
	rows   *Rows[M]
	writer query.Writer
	query  rowquery.Query

	// found is how many rows the first statement gave, and lastKey that of the last.
	found   int64
	lastKey any
	rest    []pendingRow
	// included counts the related rows so far.
	included int
}

type pendingRow struct {
	key  any
	size int
}

func (r *Rows[M]) newListing(ctx context.Context, q cstack.Query[M]) (*listing[M], error) {
	untyped, err := glue.RowQuery(q)
	if err != nil {
		return nil, err
	}
	return &listing[M]{rows: r, writer: r.writer(ctx), query: untyped}, checkIncludes(r.table, untyped.Includes)
}

// whole runs the query, and returns all of its rows.
func (l *listing[M]) whole(ctx context.Context) ([]M, error) { return l.first(ctx, math.MaxInt) }

// first runs the query, and returns its rows until they fill maxBytes.
func (l *listing[M]) first(ctx context.Context, maxBytes int) ([]M, error) {
	r := l.rows
	statement, err := l.writer.List(r.table, r.results, l.query)
	if err != nil {
		return nil, err
	}
	return l.read(ctx, r.pool.Scans, func(ctx context.Context, session pool.Session) ([]M, error) {
		piece := make([]M, 0, min(l.query.Limit, 128))
		bytes := 0
		l.rest = nil
		err := session.Query(ctx, statement, func(result Row) error {
			size := rowOverhead + result.Size()
			if bytes < maxBytes {
				piece = append(piece, *new(M))
				r.scan(result, &piece[len(piece)-1])
				bytes += size
			} else {
				l.rest = append(l.rest, pendingRow{key: r.scanKey(result), size: size})
			}
			return nil
		})
		l.noteEnd(piece)
		return piece, err
	})
}

func (l *listing[M]) noteEnd(first []M) {
	l.found = int64(len(first) + len(l.rest))
	switch {
	case len(l.rest) > 0:
		l.lastKey = l.rest[len(l.rest)-1].key
	case len(first) > 0:
		l.lastKey = l.rows.key(&first[len(first)-1], l.rows.table.Key().Field)
	}
}

// next returns the next piece. A row that has meanwhile been deleted, been hidden or
// stopped passing the filters is left out.
func (l *listing[M]) next(ctx context.Context) ([]M, error) {
	r := l.rows
	match := query.Match{Column: r.table.Key()}
	for bytes := 0; bytes < pieceBytes && len(l.rest) > 0; l.rest = l.rest[1:] {
		key, _ := match.Column.Operand(l.rest[0].key) // It was stored.
		match.Values = append(match.Values, key)
		bytes += l.rest[0].size
	}
	q := rowquery.Query{Filters: l.query.Filters, Limit: math.MaxInt64}
	statement, err := l.writer.Matching(r.table, r.results, match, q)
	if err != nil {
		return nil, err
	}
	lane := r.pool.Lookups
	if len(l.query.Includes) > 0 || len(l.query.Filters) > 0 {
		lane = r.pool.Scans // Either may follow a relation to many rows.
	}
	return l.read(ctx, lane, func(ctx context.Context, session pool.Session) ([]M, error) {
		byKey := make(map[any]M, len(match.Values))
		err := session.Query(ctx, statement, func(result Row) error {
			var row M
			r.scan(result, &row)
			byKey[joinKey(match.Column, r.joinValue(&row, match.Column))] = row
			return nil
		})
		piece := make([]M, 0, len(byKey))
		for _, key := range match.Values {
			if row, ok := byKey[joinKey(match.Column, key)]; ok {
				piece = append(piece, row)
			}
		}
		return piece, err
	})
}

// read returns the rows that selectRows finds, with their includes.
func (l *listing[M]) read(ctx context.Context, lane *pool.Lane, selectRows func(context.Context, pool.Session) ([]M, error)) (piece []M, err error) {
	var load loading
	err = l.rows.pool.Read(ctx, lane, func(ctx context.Context, session pool.Session) (err error) {
		piece, err = selectRows(ctx, session)
		if err != nil {
			return err
		}
		load = loading{session: session, writer: l.writer, rows: l.included}
		return l.rows.include(ctx, &load, piece, nil, l.query.Includes)
	})
	if err != nil {
		return nil, err
	}
	l.included = load.rows
	return piece, nil
}

// total returns how many rows pass the filters. A last page needs no statement for that.
func (l *listing[M]) total(ctx context.Context) (int64, error) {
	if l.found < l.query.Limit && (l.found > 0 || l.query.Offset == 0) {
		return l.query.Offset + l.found, nil
	}
	return l.rows.count(ctx, l.writer, l.query.Filters)
}
