package migration

import (
	"encoding/json"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/tables"
)

// sqliteTypes has a Vector so that a schema which once needed PostgreSQL can come back.
var sqliteTypes = map[tables.Scalar]string{
	tables.Int: "INTEGER", tables.Float: "REAL", tables.Decimal: "TEXT COLLATE decimal", tables.Boolean: "INTEGER", tables.String: "TEXT",
	tables.UUID: "TEXT", tables.DateTime: "TEXT", tables.Bytes: "BLOB", tables.JSON: "TEXT", tables.Vector: "TEXT",
}

const (
	sqliteNow  = `(strftime('%Y-%m-%dT%H:%M:%f000Z', 'now'))`
	sqliteCuid = `('c' || lower(hex(randomblob(12))))`
	sqliteUUID = `(lower(printf('%s-%s-4%.3s-%x%.3s-%s', hex(randomblob(4)), hex(randomblob(2)), hex(randomblob(2)), 8 + (random() & 3), hex(randomblob(2)), hex(randomblob(6)))))`
)

// sqliteColumn puts every constraint on its column, so that DROP COLUMN takes it along.
func sqliteColumn(c *tables.Column) string {
	column := quote(c.Name)
	parts := []string{column, sqliteTypes[c.Type.Scalar]}
	if c.Type.List {
		parts[1] = "TEXT"
	}
	switch {
	case c.Default.Kind == tables.NextNumber:
		parts = append(parts, "PRIMARY KEY AUTOINCREMENT")
	case c.Key:
		parts = append(parts, "NOT NULL PRIMARY KEY")
	case !c.Nullable:
		parts = append(parts, "NOT NULL")
	}
	if value := sqliteDefault(c); value != "" {
		parts = append(parts, "DEFAULT "+value)
	}
	if c.Type == (tables.Type{Scalar: tables.Boolean}) {
		parts = append(parts, "CHECK ("+column+" IN (0, 1))")
	}
	for _, check := range c.Checks {
		if !c.Type.List { // A CHECK cannot look into a list.
			parts = append(parts, "CHECK ("+sqliteCheck(c, check)+")")
		}
	}
	return strings.Join(append(parts, each(c.References, referenceClause)...), " ")
}

// sqliteDefault returns "" for a column with no DEFAULT clause. What is not a
// constant is in brackets.
func sqliteDefault(c *tables.Column) string {
	switch d := c.Default; {
	case d.Kind == tables.Literal && c.Type.List:
		items := each(d.Items, func(item string) string { return jsonItem(c.Type.Scalar, item) })
		return sqliteText("[" + strings.Join(items, ",") + "]")
	case d.Kind == tables.Literal:
		return sqliteValue(c.Type.Scalar, d.Text)
	case d.Kind == tables.RandomID && d.UUID:
		return sqliteUUID
	case d.Kind == tables.RandomID:
		return sqliteCuid
	case d.Kind == tables.Now:
		return sqliteNow
	}
	return ""
}

func sqliteValue(scalar tables.Scalar, text string) string {
	switch scalar {
	case tables.Int, tables.Float:
		return text
	case tables.Boolean:
		return map[string]string{"false": "0", "true": "1"}[text]
	case tables.Bytes:
		return "X" + plainText(text)
	}
	return sqliteText(text)
}

func jsonItem(scalar tables.Scalar, text string) string {
	if scalar == tables.Int || scalar == tables.Float || scalar == tables.Boolean {
		return text
	}
	quoted, _ := json.Marshal(text) // A string always can be.
	return string(quoted)
}

// sqliteText writes a string on one line, since goose reads lines.
func sqliteText(text string) string {
	if !strings.Contains(text, "\n") {
		return plainText(text)
	}
	return "(" + strings.Join(each(strings.Split(text, "\n"), plainText), " || char(10) || ") + ")"
}

func sqliteCheck(c *tables.Column, check tables.Check) string {
	column := quote(c.Name)
	switch {
	case check.Kind == tables.EnumCheck:
		return column + " IN (" + strings.Join(each(check.Variants, sqliteText), ", ") + ")"
	case check.Kind == tables.CurrencyCheck:
		return column + " GLOB '[A-Z][A-Z][A-Z]'"
	case c.Type.Scalar == tables.Decimal: // As text, so that the column's collation compares.
		return bounds(column, check, plainText)
	}
	return bounds(column, check, asIs)
}
