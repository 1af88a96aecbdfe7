package postgres

import (
	"strconv"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// dialect implements [engine.Dialect].
type dialect struct{}

// types has, for each kind, the type in which a value travels. The column's type is
// there too if it is another.
var types = [...]struct{ sent, column string }{
	engine.Text:     {sent: "text"},
	engine.Int:      {sent: "bigint"},
	engine.Float:    {sent: "float8"},
	engine.Boolean:  {sent: "boolean"},
	engine.DateTime: {sent: "timestamptz"},
	engine.UUID:     {sent: "uuid"},
	engine.Bytes:    {sent: "bytea"},
	engine.Decimal:  {sent: "text", column: "numeric"},
	engine.JSON:     {sent: "text", column: "jsonb"},
	engine.Vector:   {sent: "text", column: "vector"},
}

func cast(expression, to string, isList bool) string {
	if isList {
		return expression + "::" + to + "[]"
	}
	return expression + "::" + to
}

func (dialect) Value(bind engine.Binder, t engine.Type, value any) string {
	placeholder := cast("$"+strconv.Itoa(bind(value)), types[t.Kind].sent, t.List)
	if column := types[t.Kind].column; column != "" {
		return cast(placeholder, column, t.List)
	}
	return placeholder
}

// Result casts every column, so that one whose type was changed by hand cannot be
// misread, and a prepared statement outlasts a migration.
func (dialect) Result(column string, t engine.Type) string {
	return cast(column, types[t.Kind].sent, t.List)
}

func (dialect) Comparable(expression string, _ engine.Type) string { return expression }

func (d dialect) In(bind engine.Binder, column string, t engine.Type, values []any) string {
	return column + " = ANY(" + d.Value(bind, engine.Type{Kind: t.Kind, List: true}, values) + ")"
}

func (d dialect) Contains(bind engine.Binder, column, text string) string {
	return "strpos(" + column + ", " + d.Value(bind, engine.Type{Kind: engine.Text}, text) + ") > 0"
}

func (d dialect) StartsWith(bind engine.Binder, column, text string) string {
	return "starts_with(" + column + ", " + d.Value(bind, engine.Type{Kind: engine.Text}, text) + ")"
}

func (dialect) Lock(lock engine.Lock) string {
	return [...]string{
		engine.NoLock:    "",
		engine.ForShare:  " FOR SHARE",
		engine.ForChange: " FOR NO KEY UPDATE",
		engine.ForUpdate: " FOR UPDATE",
	}[lock]
}

func (dialect) Ping() string { return "SELECT 1" }

// TakeTurns takes a lock that ends with the transaction, as a pooler needs. Its key is
// "cw rules" in ASCII.
func (dialect) TakeTurns() string { return "SELECT pg_advisory_xact_lock(7167233007951832435)" }

// Page has a subquery, or the results would be worked out for every row that is sorted.
// The rows leave that in their order.
func (dialect) Page(page engine.Page) string {
	return "SELECT " + page.Results + " FROM (SELECT *" + page.Clauses + ") AS " + page.Alias
}
