package table

import (
	"context"
	"strings"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// maxIncludedBytes bounds the related rows of one piece, as they would be sent.
const maxIncludedBytes = 64 << 20

// relation fills one relation field of the parents, with one statement. Each parent
// appears in the result as many times as its weight says, or once if there are none.
type relation[M any] func(ctx context.Context, load *loading, parents []M, weights []int, nested []rowquery.Include) error

// loading is the state of reading the includes of one piece.
type loading struct {
	session     pool.Session
	writer      query.Writer
	rows, bytes int
}

// add counts a related row that appears weight times, so that a short path which goes
// back and forth cannot ask for a huge result.
func (l *loading) add(weight, size int) error {
	l.rows += weight
	l.bytes += weight * size
	switch {
	case l.rows > rowquery.MaxIncludedRows:
		return apierror.BadRequest("include must not give more than %d rows: lower the limit, or list the related rows themselves", rowquery.MaxIncludedRows)
	case l.bytes > maxIncludedBytes:
		return apierror.BadRequest("include must not give more than %d MiB: lower the limit, or list the related rows themselves", maxIncludedBytes>>20)
	}
	return nil
}

// ToOne adds a to-one relation. Its row is nil if it is missing or hidden.
func ToOne[M, R cstack.Model](from *Rows[M], field string, to *Rows[R], set func(*M, *R)) {
	ToMany(from, field, to, func(parent *M, related []R) {
		if len(related) == 0 {
			set(parent, nil)
			return
		}
		set(parent, &related[0])
	})
}

// ToMany adds a to-many relation. Its rows are in the order of their keys, and not nil.
func ToMany[M, R cstack.Model](from *Rows[M], field string, to *Rows[R], set func(*M, []R)) {
	hop, _ := from.table.Hop(field)
	from.relations[field] = func(ctx context.Context, load *loading, parents []M, weights []int, nested []rowquery.Include) error {
		groups := make(map[any]*group[R], len(parents))
		groupOf := make([]*group[R], len(parents))
		spare := make([]group[R], len(parents)) // One allocation serves all groups.
		match := query.Match{Column: hop.To, Values: make([]any, 0, len(parents))}
		for i := range parents {
			value := from.joinValue(&parents[i], hop.From)
			key := joinKey(hop.From, value)
			groupOf[i] = groups[key]
			if groupOf[i] == nil {
				groupOf[i] = &spare[i]
				groupOf[i].rows = []R{}
				groups[key] = groupOf[i]
				if value != nil {
					match.Values = append(match.Values, value)
				}
			}
			groupOf[i].weight += weightOf(weights, i)
		}
		if err := to.fillGroups(ctx, load, match, groups, nested); err != nil {
			return err
		}
		for i := range parents {
			set(&parents[i], groupOf[i].rows)
		}
		return nil
	}
}

// group is the related rows that parents with one key share.
type group[R any] struct {
	rows   []R
	weight int
}

func weightOf(weights []int, i int) int {
	if weights == nil {
		return 1
	}
	return weights[i]
}

// fillGroups reads the rows that match and that the caller could list, with their own includes.
func (r *Rows[M]) fillGroups(ctx context.Context, load *loading, match query.Match, groups map[any]*group[M], nested []rowquery.Include) error {
	if len(match.Values) == 0 {
		return nil
	}
	statement, err := load.writer.Matching(r.table, r.results, match, rowquery.Query{Limit: rowquery.MaxIncludedRows + 1})
	if err != nil {
		return err
	}
	rows := make([]M, 0, len(match.Values))
	owners := make([]*group[M], 0, len(match.Values))
	weights := make([]int, 0, len(match.Values))
	err = load.session.Query(ctx, statement, func(result Row) error {
		rows = append(rows, *new(M))
		row := &rows[len(rows)-1]
		r.scan(result, row)
		owner := groups[joinKey(match.Column, r.joinValue(row, match.Column))]
		if owner == nil { // A collation of the user's own took another text for equal.
			owner = &group[M]{weight: 1}
		}
		owners = append(owners, owner)
		weights = append(weights, owner.weight)
		return load.add(owner.weight, rowOverhead+result.Size())
	})
	if err != nil {
		return err
	}
	if err := r.include(ctx, load, rows, weights, nested); err != nil {
		return err
	}
	for i, owner := range owners {
		if len(owner.rows) == 0 {
			owner.rows = rows[i : i+1 : i+1] // Most groups have one row, which then needs no copy.
		} else {
			owner.rows = append(owner.rows, rows[i])
		}
	}
	return nil
}

func (r *Rows[M]) include(ctx context.Context, load *loading, rows []M, weights []int, includes []rowquery.Include) error {
	for _, include := range includes {
		if err := r.relations[include.Relation](ctx, load, rows, weights, include.Includes); err != nil {
			return err
		}
	}
	return nil
}

// GetWith is [Rows.Get] and then [Rows.Include].
func (r *Rows[M]) GetWith(ctx context.Context, key any, selection cstack.Selection[M]) (M, error) {
	row, err := r.Get(ctx, key)
	if err == nil {
		err = r.Include(ctx, &row, selection)
	}
	if err != nil {
		return *new(M), err
	}
	return row, nil
}

// Include fills the relation fields of a row that the selection names.
func (r *Rows[M]) Include(ctx context.Context, row *M, selection cstack.Selection[M]) error {
	q, err := glue.RowQuery(cstack.Query[M]{}.Select(selection))
	if err != nil || len(q.Includes) == 0 {
		return err
	}
	if err := checkIncludes(r.table, q.Includes); err != nil {
		return err
	}
	rows := []M{*row}
	err = r.pool.Read(ctx, r.pool.Scans, func(ctx context.Context, session pool.Session) error {
		return r.include(ctx, &loading{session: session, writer: r.writer(ctx)}, rows, nil, q.Includes)
	})
	if err == nil {
		*row = rows[0]
	}
	return err
}

// checkIncludes is for those that Go code made by hand: a request's were checked.
func checkIncludes(t *Table, includes []rowquery.Include) error {
	for _, include := range includes {
		hop, ok := t.Hop(include.Relation)
		if !ok {
			return apierror.BadRequest("unsupported include selection '%.80s' for %s", include.Relation, t.Model)
		}
		if err := checkIncludes(hop.Target, include.Includes); err != nil {
			return err
		}
	}
	return nil
}

// joinValue returns a row's value in a column as an operand, or nil if it can match no row.
func (r *Rows[M]) joinValue(row *M, column *Column) any {
	value := schema.Plain(r.key(row, column.Field))
	if value == nil {
		return nil
	}
	operand, err := column.Operand(value)
	if err != nil {
		return nil
	}
	return operand
}

// joinKey returns a key of a map that is the same for operands which the database takes
// for equal.
func joinKey(column *Column, operand any) any {
	switch value := operand.(type) {
	case []byte:
		return string(value)
	case time.Time:
		return value.UnixMicro()
	case string:
		if column.Kind == engine.Decimal && strings.Contains(value, ".") {
			return strings.TrimSuffix(strings.TrimRight(value, "0"), ".")
		}
	}
	return operand
}
