package query

import (
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// filterWriter writes the filters of a query. It keeps the first error.
type filterWriter struct {
	*builder
	err error
	// relations counts those that have been followed.
	relations int
}

// andFilters adds that all of the filters hold.
func (b *builder) andFilters(row source, filters []rowquery.Filter) error {
	w := &filterWriter{builder: b}
	for _, filter := range filters {
		w.write(" AND ")
		w.filter(row, filter)
	}
	return w.err
}

func (w *filterWriter) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *filterWriter) filter(row source, filter rowquery.Filter) {
	switch filter.Op {
	case rowquery.And:
		w.terms(row, filter.Terms, " AND ", true)
	case rowquery.Or:
		w.terms(row, filter.Terms, " OR ", false)
	case rowquery.Not:
		w.write("NOT ")
		w.terms(row, filter.Terms, " AND ", true)
	case rowquery.Is, rowquery.Some, rowquery.Every, rowquery.None:
		w.relation(row, filter)
	default:
		w.field(row, filter)
	}
}

func (w *filterWriter) terms(row source, terms []rowquery.Filter, operator string, ifEmpty bool) {
	if len(terms) == 0 {
		w.write(constant(ifEmpty))
		return
	}
	separator := "("
	for _, term := range terms {
		w.write(separator)
		w.filter(row, term)
		separator = operator
	}
	w.write(")")
}

// maxJoins is how many relations a planner may turn into joins. The time that it takes to
// order them grows fast, and IS TRUE keeps the others as subqueries.
const maxJoins = 5

// relation sees only the related rows that the caller could list.
func (w *filterWriter) relation(row source, filter rowquery.Filter) {
	hop, ok := row.table.Hop(filter.Field)
	if !ok || hop.Many == (filter.Op == rowquery.Is) {
		w.fail(unsupported(row.table, filter))
		return
	}
	search := w.exists
	if hop.Many && row.alias != rootAlias {
		search = w.isAmong
	}
	w.relations++
	if w.relations > maxJoins {
		w.write("(")
		defer w.write(") IS TRUE")
	}
	search(row, schema.Step{Hop: hop, Quantifier: filter.Op}, func(related source) {
		w.andRule(related, related.table.List)
		w.andMatches(filter.Op, func() { w.terms(related, filter.Terms, " AND ", true) })
	})
}

// isAmong means what exists does, with a subquery that runs once and not for each row.
// Else the cost of a path that goes back and forth would multiply at each to-many hop.
func (b *builder) isAmong(row source, step schema.Step, conditions func(related source)) {
	if holdsWithoutMatch(step) {
		b.write("NOT ")
	}
	related := b.newSource(step.Target)
	key := b.column(related, step.To)
	b.write("coalesce(", b.column(row, step.From), " IN (SELECT ", key, " FROM ", related.from(), " WHERE ", key, " IS NOT NULL")
	b.andLive(related)
	conditions(related)
	b.write("), FALSE)")
}

var operators = map[cstack.Op]string{
	cstack.OpEq: "=", cstack.OpNe: "<>",
	cstack.OpLt: "<", cstack.OpLte: "<=",
	cstack.OpGt: ">", cstack.OpGte: ">=",
}

func (w *filterWriter) field(row source, filter rowquery.Filter) {
	column := row.table.Column(filter.Field)
	op := cstack.Op(filter.Op)
	switch {
	case column == nil, op != cstack.OpIn && len(filter.Values) != 1:
		w.fail(unsupported(row.table, filter))
	case op == cstack.OpIsNull && filter.Values[0] == true:
		w.write(w.column(row, column), " IS NULL")
	case op == cstack.OpIsNull && filter.Values[0] == false:
		w.write(w.column(row, column), " IS NOT NULL")
	case !isComparable(column):
		w.fail(unsupported(row.table, filter))
	case op == cstack.OpIn:
		w.in(row, column, w.operands(column, filter.Values))
	default:
		w.compareField(row, column, filter)
	}
}

func (w *filterWriter) compareField(row source, column *schema.Column, filter rowquery.Filter) {
	op := cstack.Op(filter.Op)
	value := w.operands(column, filter.Values)[0]
	text, _ := value.(string)
	switch {
	case operators[op] != "":
		w.compare(row, column, operators[op], value)
	case op == cstack.OpContains && column.Kind == engine.Text:
		w.write(w.Dialect.Contains(w.bind, w.column(row, column), text))
	case op == cstack.OpStartsWith && column.Kind == engine.Text:
		w.write(w.Dialect.StartsWith(w.bind, w.column(row, column), text))
	default:
		w.fail(unsupported(row.table, filter))
	}
}

func (w *filterWriter) operands(column *schema.Column, values []any) []any {
	operands := make([]any, len(values))
	for i, value := range values {
		var err error
		operands[i], err = column.Operand(value)
		w.fail(err)
	}
	return operands
}

// in writes that a column has one of the values, which are from [schema.Column.Operand].
func (b *builder) in(row source, column *schema.Column, values []any) {
	storable := make([]any, 0, len(values))
	for _, value := range values {
		if t, isTime := value.(time.Time); !isTime || !isTooPrecise(t) {
			storable = append(storable, value)
		}
	}
	if len(storable) == 0 {
		b.unlessNull(row, column, false)
		return
	}
	b.write(b.Dialect.In(b.bind, b.column(row, column), column.Type(), storable))
}

// isComparable reports whether both engines order the column's values alike.
func isComparable(column *schema.Column) bool {
	return !column.List && column.Kind != engine.JSON && column.Kind != engine.Vector
}

// unsupported is for a filter that Go code made by hand: a request's were checked.
func unsupported(t *schema.Table, filter rowquery.Filter) error {
	return apierror.BadRequest("unsupported query filter '%.80s__%.20s' for %s", filter.Field, filter.Op, t.Model)
}
