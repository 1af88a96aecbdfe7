package table

import (
	"cmp"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/internal/listquery"
	"github.com/cratewire/cratewire/internal/rowquery"
)

// untypedQuery returns q as package query takes it, which checks its names and values. It
// gives a 400 error for a query that nests too deeply, or has a negative limit or offset.
func untypedQuery[M cstack.Model](q cstack.Query[M]) (rowquery.Query, error) {
	switch {
	case q.Limit() < 0:
		return rowquery.Query{}, listquery.Negative("limit")
	case q.Offset() < 0:
		return rowquery.Query{}, listquery.Negative("offset")
	}
	includes, err := untypedIncludes(q.Selection())
	untyped := rowquery.Query{
		Filters:  listquery.Untyped(q.Filters),
		Sort:     listquery.UntypedSort(q.Sort),
		Limit:    q.Limit(),
		Offset:   q.Offset(),
		Includes: includes,
	}
	return untyped, cmp.Or(err, listquery.CheckFilters(untyped.Filters), listquery.CheckSort(untyped.Sort))
}

// untypedIncludes is [untypedQuery] for the relations of a selection.
func untypedIncludes[M cstack.Model](s cstack.Selection[M]) ([]rowquery.Include, error) {
	selection := listquery.Selection(s)
	if err := selection.Check(); err != nil {
		return nil, err
	}
	return selection.Includes(), nil
}
