package cstack

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/internal/rowquery"
)

// WhereSQL returns q's filters as a condition that PostgreSQL and SQLite read
// alike, or TRUE if there are none. No value goes into the text: each is handed
// to bind, in the order of the text, which keeps it and returns its placeholder.
//
// A column is named as in CrateStack: the field priceCents is "price_cents".
// For other names, range over Filters and build each condition with [Filter.SQL].
// If a filter follows a relation, the condition is FALSE.
func (q Query[M]) WhereSQL(bind func(value any) (placeholder string)) string {
	filters := listquery.Untyped(q.Filters)
	if listquery.FollowsRelation(filters) || listquery.CheckFilters(filters) != nil {
		return "FALSE"
	}
	return joinSQL(rowquery.And, filters, bind)
}

func joinSQL(op rowquery.Op, filters []rowquery.Filter, bind func(any) string) string {
	conditions := make([]string, len(filters))
	for i, filter := range filters {
		switch filter.Op {
		case rowquery.And, rowquery.Or:
			conditions[i] = "(" + joinSQL(filter.Op, filter.Terms, bind) + ")"
		case rowquery.Not:
			conditions[i] = "NOT (" + joinSQL(rowquery.And, filter.Terms, bind) + ")"
		default:
			conditions[i] = listquery.Typed[Filter[any]](filter).SQL(column(filter.Field), bind)
		}
	}
	if op == rowquery.Or {
		return cmp.Or(strings.Join(conditions, " OR "), "FALSE")
	}
	return cmp.Or(strings.Join(conditions, " AND "), "TRUE")
}

// OrderSQL returns what follows ORDER BY, with columns named as in
// [Query.WhereSQL]. The primary key settles ties, so that pages never overlap.
func (q Query[M]) OrderSQL() string {
	fields := fieldsOf[M]()
	sort := q.OrderBy(Sort[M]{Field: fields.Key}).Sort
	terms := make([]string, len(sort))
	for i, by := range sort {
		terms[i] = column(by.Field)
		if by.Descending {
			terms[i] += " DESC"
		}
		// Said of a required column too, it would keep its index from being used.
		if field, ok := fields.Lookup(by.Field); ok && field.Optional {
			terms[i] += " NULLS LAST"
		}
	}
	return strings.Join(terms, ", ")
}

// SQL returns the filter as a condition on column, which is SQL of the caller's
// own. Values go to bind, as in [Query.WhereSQL]. A filter that makes no sense
// gives FALSE.
func (f Filter[M]) SQL(column string, bind func(value any) (placeholder string)) string {
	if f.Op == OpIn && len(f.Values) > 0 {
		placeholders := make([]string, len(f.Values))
		for i, value := range f.Values {
			placeholders[i] = bind(value)
		}
		return column + " IN (" + strings.Join(placeholders, ", ") + ")"
	}
	if len(f.Values) != 1 {
		return "FALSE"
	}
	value := f.Values[0]
	if comparison, ok := sqlComparisons[f.Op]; ok {
		return column + " " + comparison + " " + bind(value)
	}
	// LIKE will not do for text: SQLite's ignores letter case.
	text, isText := value.(string)
	switch {
	case f.Op == OpIsNull && value == true:
		return column + " IS NULL"
	case f.Op == OpIsNull && value == false, f.Op == OpContains && value == "":
		return column + " IS NOT NULL"
	case f.Op == OpContains && isText:
		return "replace(" + column + ", " + bind(text) + ", '') <> " + column
	case f.Op == OpStartsWith && isText:
		return "substr(" + column + ", 1, " + strconv.Itoa(utf8.RuneCountInString(text)) + ") = " + bind(text)
	}
	return "FALSE"
}

var sqlComparisons = map[Op]string{OpEq: "=", OpNe: "<>", OpLt: "<", OpLte: "<=", OpGt: ">", OpGte: ">="}

// column returns the quoted name of a field's column.
func column(field string) string {
	var name strings.Builder
	for i, r := range field {
		if i > 0 && unicode.IsUpper(r) {
			name.WriteByte('_')
		}
		name.WriteRune(unicode.ToLower(r))
	}
	return `"` + strings.ReplaceAll(name.String(), `"`, `""`) + `"`
}
