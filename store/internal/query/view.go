package query

import (
	"slices"

	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// ListView is [Writer.List] for a view. It runs the view's query once.
func (w Writer) ListView(t *schema.Table, results string, q rowquery.Query) (engine.Statement, error) {
	b := w.newBuilder()
	err := b.listClauses(root(t), Match{}, q)
	page := engine.Page{Clauses: b.text.String(), Alias: rootAlias, Results: results}
	return engine.Statement{SQL: w.Dialect.Page(page), Args: b.args}, err
}

// Refresh fills a materialized view again, without blocking its readers.
func Refresh(t *schema.Table) engine.Statement {
	return engine.Statement{SQL: "REFRESH MATERIALIZED VIEW CONCURRENTLY " + quote(t.Name)}
}

// withEveryColumn ends the sort of a view that has no key to settle ties.
func withEveryColumn(t *schema.Table, sort []rowquery.Sort) []rowquery.Sort {
	sort = slices.Clip(sort)
	for i := range t.Columns {
		if isComparable(&t.Columns[i]) {
			sort = append(sort, rowquery.Sort{Field: t.Columns[i].Field})
		}
	}
	return sort
}
