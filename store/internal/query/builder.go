// Package query writes the store's SQL. Every name is quoted, and every value but a
// limit and a rule's true or false is a parameter. It runs nothing.
//
// Each table in a statement has an alias, t0 for the first, so a model may be related
// to itself.
package query

import (
	"strconv"
	"strings"
	"time"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// Writer writes statements in one dialect for one caller.
type Writer struct {
	Dialect engine.Dialect
	Caller  Caller
}

// builder holds one statement while it is written. Values are bound in the order of
// the text, as SQLite's placeholders need.
type builder struct {
	Writer
	text    strings.Builder
	args    []any
	aliases int
	// claims says which of args are claims that a rule compares.
	claims []boundClaim
	// lockRelated is the lock on the rows that a rule's paths find.
	lockRelated engine.Lock
}

func (w Writer) newBuilder() *builder {
	b := &builder{Writer: w}
	b.text.Grow(512)
	return b
}

func (b *builder) statement() engine.Statement {
	return engine.Statement{SQL: b.text.String(), Args: b.args}
}

func (b *builder) write(parts ...string) {
	for _, part := range parts {
		b.text.WriteString(part)
	}
}

func (b *builder) bind(argument any) int {
	b.args = append(b.args, argument)
	return len(b.args)
}

// value binds a value of a column's type, and returns its placeholder.
func (b *builder) value(column *schema.Column, value any) string {
	return b.Dialect.Value(b.bind, column.Type(), value)
}

func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// source is a row that a condition is about: one of a table under an alias, with any
// values that it is about to get. A new row has no alias.
type source struct {
	table   *schema.Table
	alias   string
	pending Assignments
}

const rootAlias = "t0"

func root(t *schema.Table) source { return source{table: t, alias: rootAlias} }

func (b *builder) newSource(t *schema.Table) source {
	b.aliases++
	return source{table: t, alias: "t" + strconv.Itoa(b.aliases)}
}

// from returns the table with its alias.
func (s source) from() string { return quote(s.table.Name) + " AS " + s.alias }

// column returns the SQL for a column of a row. It binds a value that is pending, so
// write the result once, before any later value is bound.
func (b *builder) column(row source, column *schema.Column) string {
	value, isPending := row.pending.Get(column)
	if row.alias != "" && !isPending {
		return row.alias + "." + quote(column.Name)
	}
	return b.Dialect.Comparable(b.value(column, value), column.Type())
}

// andLive adds that a row is not soft-deleted.
func (b *builder) andLive(row source) {
	if row.table.SoftDelete {
		b.write(" AND ", row.alias, ".", quote(schema.DeletedAt), " IS NULL")
	}
}

// compare writes a comparison of a column with a value from [schema.Column.Operand].
func (b *builder) compare(row source, column *schema.Column, operator string, value any) {
	if t, ok := value.(time.Time); ok && isTooPrecise(t) {
		b.compareWithPreciseTime(row, column, operator, engine.StoredTime(t))
		return
	}
	b.write(b.column(row, column), " ", operator, " ")
	b.write(b.value(column, value))
}

func isTooPrecise(t time.Time) bool { return t.Nanosecond()%1000 != 0 }

// compareWithPreciseTime is for a time just after a microsecond, which no column holds.
func (b *builder) compareWithPreciseTime(row source, column *schema.Column, operator string, microsecond time.Time) {
	switch operator {
	case "<", "<=":
		b.compare(row, column, "<=", microsecond)
	case ">", ">=":
		b.compare(row, column, ">", microsecond)
	default:
		b.unlessNull(row, column, operator == "<>")
	}
}

// unlessNull writes a condition with a fixed result, which is unknown for a null.
func (b *builder) unlessNull(row source, column *schema.Column, result bool) {
	b.write(b.column(row, column), equality(!result))
	b.write(b.column(row, column))
}

func equality(notEqual bool) string {
	if notEqual {
		return " <> "
	}
	return " = "
}

func constant(value bool) string {
	if value {
		return "TRUE"
	}
	return "FALSE"
}

// Results returns the list of a table's columns, as a row is read.
func Results(dialect engine.Dialect, t *schema.Table) string {
	results := make([]string, len(t.Columns))
	for i := range t.Columns {
		results[i] = dialect.Result(quote(t.Columns[i].Name), t.Columns[i].Type())
	}
	return strings.Join(results, ", ")
}
