package glue

import (
	"cmp"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/internal/rowquery"
)

// RowQuery returns q as package store/table takes it, which checks its names and values. It
// gives a 400 error for a query that nests too deeply, or has a negative limit or offset.
func RowQuery[M cstack.Model](q cstack.Query[M]) (rowquery.Query, error) {
	switch {
	case q.Limit() < 0:
		return rowquery.Query{}, listquery.Negative("limit")
	case q.Offset() < 0:
		return rowquery.Query{}, listquery.Negative("offset")
	}
	selection := listquery.Selection(q.Selection())
	if err := selection.Check(); err != nil {
		return rowquery.Query{}, err
	}
	query := rowquery.Query{
		Filters:  listquery.Untyped(q.Filters),
		Sort:     listquery.UntypedSort(q.Sort),
		Limit:    q.Limit(),
		Offset:   q.Offset(),
		Includes: selection.Includes(),
	}
	return query, cmp.Or(listquery.CheckFilters(query.Filters), listquery.CheckSort(query.Sort))
}
