package glue

import (
	"cmp"
	"context"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/framework/internal/scope"
	"github.com/cratewire/cratewire/internal/rowquery"
)

// RowQuery returns q as the store takes it. It gives a 400 error for a query that
// nests too deeply, or has a negative limit or offset. Names and values are the
// store's to check.
func RowQuery[M cstack.Model](q cstack.Query[M]) (rowquery.Query, error) {
	switch {
	case q.Limit() < 0:
		return rowquery.Query{}, listquery.Negative("limit")
	case q.Offset() < 0:
		return rowquery.Query{}, listquery.Negative("offset")
	}
	includes, err := RowIncludes(q.Selection())
	query := rowquery.Query{
		Filters:  listquery.Untyped(q.Filters),
		Sort:     listquery.UntypedSort(q.Sort),
		Limit:    q.Limit(),
		Offset:   q.Offset(),
		Includes: includes,
	}
	return query, cmp.Or(err, listquery.CheckFilters(query.Filters), listquery.CheckSort(query.Sort))
}

// RowIncludes is [RowQuery] for the relations of a selection.
func RowIncludes[M cstack.Model](s cstack.Selection[M]) ([]rowquery.Include, error) {
	selection := listquery.Selection(s)
	if err := selection.Check(); err != nil {
		return nil, err
	}
	return selection.Includes(), nil
}

// CallerOf returns what the request's authenticator found, which may be a nil
// pointer: pass it to [Caller]. It is nil for nobody, and outside a request.
func CallerOf(ctx context.Context) any {
	if s := scope.From(ctx); s != nil {
		return s.Identity().Caller
	}
	return nil
}
