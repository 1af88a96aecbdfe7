package query

import (
	"strconv"

	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// Match picks the rows whose column has one of the values, which are from
// [schema.Column.Operand].
type Match struct {
	Column *schema.Column
	Values []any
}

// Matching selects the results of the rows that the caller could list, and that the match
// and the query pick. Rows that are matched by their key come in any order. It fails for a query that does not suit the table.
func (w Writer) Matching(t *schema.Table, results string, match Match, q rowquery.Query) (engine.Statement, error) {
	b := w.newBuilder()
	b.write("SELECT ", results)
	err := b.listClauses(root(t), match, q)
	return b.statement(), err
}

// List is [Writer.Matching] with no match.
func (w Writer) List(t *schema.Table, results string, q rowquery.Query) (engine.Statement, error) {
	b := w.newBuilder()
	err := b.listClauses(root(t), Match{}, q)
	page := engine.Page{Clauses: b.text.String(), Table: quote(t.Name), Alias: rootAlias, Key: quote(t.Key().Name), Results: results}
	return engine.Statement{SQL: w.Dialect.Page(page), Args: b.args}, err
}

var integer = engine.Type{Kind: engine.Int}

func (b *builder) listClauses(row source, match Match, q rowquery.Query) error {
	if err := b.fromListed(row, match, q.Filters); err != nil {
		return err
	}
	if match.Column == nil || !match.Column.Key {
		if err := b.orderBy(row, q.Sort); err != nil {
			return err
		}
	}
	// With a parameter here, PostgreSQL would plan the statement anew each time.
	b.write(" LIMIT ", strconv.FormatInt(q.Limit, 10))
	if q.Offset > 0 {
		b.write(" OFFSET ", b.Dialect.Value(b.bind, integer, q.Offset))
	}
	return nil
}

// Count counts the rows that the caller could list, and that pass the filters.
func (w Writer) Count(t *schema.Table, filters []rowquery.Filter) (engine.Statement, error) {
	b := w.newBuilder()
	b.write("SELECT count(*)")
	err := b.fromListed(root(t), Match{}, filters)
	return b.statement(), err
}

func (b *builder) fromListed(row source, match Match, filters []rowquery.Filter) error {
	b.write(" FROM ", row.from(), " WHERE ")
	if match.Column == nil {
		b.write("TRUE")
	} else {
		b.in(row, match.Column, match.Values)
	}
	b.andLive(row)
	b.andRule(row, row.table.List)
	return b.andFilters(row, filters)
}
