package sqlite

import (
	"encoding/hex"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/store/internal/engine"
)

// dialect implements [engine.Dialect].
type dialect struct{}

// timeLayout has a fixed width, so that text sorts as time does.
const timeLayout = "2006-01-02T15:04:05.000000Z"

// stored returns a value as a column holds it.
func stored(value any) any {
	switch value := value.(type) {
	case time.Time:
		return value.Format(timeLayout)
	case uuid.UUID:
		return value.String()
	}
	return value
}

// storedList returns a JSON array, in which bytes are in hexadecimal.
func storedList(items []any) string {
	list := []byte{'['}
	for i, item := range items {
		if i > 0 {
			list = append(list, ',')
		}
		switch item := stored(item).(type) {
		case int64:
			list = strconv.AppendInt(list, item, 10)
		case float64:
			list = strconv.AppendFloat(list, item, 'g', -1, 64)
		case bool:
			list = strconv.AppendBool(list, item)
		case []byte:
			list = wire.AppendJSONText(list, hex.EncodeToString(item))
		case string:
			list = wire.AppendJSONText(list, item)
		}
	}
	return string(append(list, ']'))
}

func (dialect) Value(bind engine.Binder, _ engine.Type, value any) string {
	if items, isList := value.([]any); isList {
		bind(storedList(items))
	} else {
		bind(stored(value))
	}
	return "?"
}

func (dialect) Result(column string, _ engine.Type) string { return column }

// Comparable is needed since a subquery or a placeholder has no collation.
func (dialect) Comparable(expression string, t engine.Type) string {
	if t.Kind == engine.Decimal {
		return expression + " COLLATE " + decimalCollation
	}
	return expression
}

// maxPlaceholders is where In turns to one JSON array, since a statement's are limited.
const maxPlaceholders = 1000

func (d dialect) In(bind engine.Binder, column string, t engine.Type, values []any) string {
	if len(values) <= maxPlaceholders {
		for _, value := range values {
			bind(stored(value))
		}
		return column + " IN (?" + strings.Repeat(", ?", len(values)-1) + ")"
	}
	item := "value"
	if t.Kind == engine.Bytes {
		item = "unhex(value)"
	}
	return column + " IN (SELECT " + item + " FROM json_each(" + d.Value(bind, t, values) + "))"
}

// Contains does not use LIKE, which ignores letter case.
func (dialect) Contains(bind engine.Binder, column, text string) string {
	bind(text)
	return "instr(" + column + ", ?) > 0"
}

// StartsWith gives a range, which an index serves. No UTF-8 text has the byte FF.
func (dialect) StartsWith(bind engine.Binder, column, text string) string {
	bind(text)
	bind(text + "\xff")
	return "(" + column + " >= ? AND " + column + " < ?)"
}

// Lock has nothing to add: a transaction locks the whole file.
func (dialect) Lock(engine.Lock) string { return "" }

func (dialect) Ping() string { return "SELECT 1 FROM sqlite_schema LIMIT 1" }

func (dialect) TakeTurns() string { return "" }

// Page finds all the keys before the first row, since the driver watches the context only
// until then. CROSS JOIN keeps them as the outer loop, and so the rows in their order.
func (dialect) Page(page engine.Page) string {
	if page.Key == "" {
		return `WITH "the page" AS MATERIALIZED (SELECT *` + page.Clauses + `) SELECT ` + page.Results + ` FROM "the page"`
	}
	key := page.Alias + "." + page.Key
	return `WITH "the page" ("the key") AS MATERIALIZED (SELECT ` + key + page.Clauses + `) ` +
		`SELECT ` + page.Results + ` FROM "the page" CROSS JOIN ` + page.Table + ` AS ` + page.Alias + ` ON ` + key + ` = "the key"`
}
