package migration

import (
	"strings"

	"github.com/cratewire/cratewire/gen/internal/tables"
)

// A conversion gives a column's values another type. In its SQL, "?" is the column.
// There is one only where the two engines can be made to agree.
type conversion struct {
	postgres, sqlite string
	risk             string // what can go wrong; empty if every value is kept
}

func apply(expression, column string) string { return strings.ReplaceAll(expression, "?", column) }

type scalars struct{ from, to tables.Scalar }

const (
	asText       = `CAST(? AS TEXT)`
	sqliteTruth  = `CASE ? WHEN 1 THEN 'true' WHEN 0 THEN 'false' END`
	loseFraction = "fractions are cut off, and a number beyond 64 bits stops the migration"

	// SQLite has no way to raise an error here, but no column of ours takes this blob.
	sqliteStop = `CAST(? AS BLOB)`

	// printf writes an exponent for small and large numbers, which a Decimal cannot have.
	sqliteExponent = `CAST(substr(printf('%.14e', abs(?)), 18) AS INTEGER)`
	sqliteDigits   = `CASE WHEN ? IS NULL THEN NULL WHEN ? = 0 THEN '0'` +
		` WHEN ` + sqliteExponent + ` < -4 THEN rtrim(printf('%.*f', 14 - ` + sqliteExponent + `, ?), '0')` +
		` WHEN ` + sqliteExponent + ` > 14 THEN replace(substr(printf('%.14e', ?), 1, 16 + (? < 0)), '.', '') || printf('%.*c', ` + sqliteExponent + ` - 14, '0')` +
		` ELSE printf('%.15g', ?) END`

	sqliteUnsigned  = `substr(?, 1 + (? GLOB '-*'))`
	sqliteIsDecimal = sqliteUnsigned + ` GLOB '[0-9]*' AND ` + sqliteUnsigned + ` NOT GLOB '*[^0-9.]*' AND ` + sqliteUnsigned + ` NOT GLOB '0[0-9]*'` +
		` AND ? NOT GLOB '*.*.*' AND ? NOT GLOB '*.' AND (? NOT GLOB '-*' OR ? GLOB '*[1-9]*')`
)

var conversions = map[scalars]conversion{
	{tables.Int, tables.String}:      {postgres: `?::text`, sqlite: asText},
	{tables.Int, tables.Decimal}:     {postgres: `?::numeric`, sqlite: asText},
	{tables.Int, tables.JSON}:        {postgres: `to_jsonb(?)`, sqlite: asText},
	{tables.Decimal, tables.String}:  {postgres: `?::text`, sqlite: `?`},
	{tables.UUID, tables.String}:     {postgres: `?::text`, sqlite: `?`},
	{tables.Boolean, tables.String}:  {postgres: `?::text`, sqlite: sqliteTruth},
	{tables.Boolean, tables.JSON}:    {postgres: `to_jsonb(?)`, sqlite: sqliteTruth},
	{tables.Boolean, tables.Int}:     {postgres: `?::integer`, sqlite: `?`},
	{tables.DateTime, tables.String}: {postgres: `to_char(? AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')`, sqlite: `?`},
	{tables.String, tables.Bytes}:    {postgres: `convert_to(?, 'UTF8')`, sqlite: `CAST(? AS BLOB)`},
	{tables.String, tables.JSON}:     {postgres: `to_jsonb(?)`, sqlite: `CASE WHEN ? IS NOT NULL THEN json_quote(?) END`},

	{tables.Int, tables.Float}:     {`?::double precision`, `CAST(? AS REAL)`, "numbers of more than 15 digits are rounded"},
	{tables.Decimal, tables.Float}: {`?::double precision`, `CASE WHEN abs(CAST(? AS REAL)) < 9e999 THEN CAST(? AS REAL) ELSE ` + sqliteStop + ` END`, "numbers of more than 15 digits are rounded"},
	{tables.Float, tables.Decimal}: {`?::numeric`, sqliteDigits, "numbers are rounded to 15 digits"},
	{tables.Float, tables.Int}:     {`trunc(?)::bigint`, `trunc(?)`, loseFraction},
	{tables.Decimal, tables.Int}:   {`trunc(?)::bigint`, `substr(?, 1, instr(? || '.', '.') - 1)`, loseFraction},
	{tables.Int, tables.Boolean}:   {`? <> 0`, `? <> 0`, "every number but 0 becomes true"},

	{tables.String, tables.Int}:     parse("a whole number", `^(0|-{0,1}[1-9][0-9]*)$`, `bigint`, `CAST(CAST(? AS INTEGER) AS TEXT) = ?`, `CAST(? AS INTEGER)`),
	{tables.String, tables.Decimal}: parse("a plain number", `^(0|-{0,1}[1-9][0-9]*)(\.[0-9]+){0,1}$|^-0\.0*[1-9][0-9]*$`, `numeric`, sqliteIsDecimal, `?`),
	{tables.String, tables.Boolean}: parse("true or false", `^(true|false)$`, `boolean`, `? IN ('true', 'false')`, `? = 'true'`),
	{tables.String, tables.UUID}: parse("a UUID with hyphens", `^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$`, `uuid`,
		`? GLOB replace('xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx', 'x', '[0-9a-fA-F]')`, `lower(?)`),
}

// parse reads text of one strict form, since each engine forgives other things.
func parse(form, pattern, postgresType, sqliteTest, sqliteValue string) conversion {
	return conversion{
		postgres: `(CASE WHEN ? ~ ` + postgresText(pattern) + ` THEN ? ELSE 'not ` + form + `: ' || ? END)::` + postgresType,
		sqlite:   `CASE WHEN ` + sqliteTest + ` THEN ` + sqliteValue + ` ELSE ` + sqliteStop + ` END`,
		risk:     "text that is not " + form + " stops the migration",
	}
}

// sqliteItems turns a column's value into an item of a list.
var sqliteItems = map[tables.Scalar]string{
	tables.Int: `?`, tables.Decimal: `?`, tables.String: `?`, tables.UUID: `?`, tables.DateTime: `?`,
	tables.Boolean: `json(` + sqliteTruth + `)`, tables.Bytes: `lower(hex(?))`,
}

func conversionOf(from, to tables.Type) (conversion, bool) {
	switch {
	case from == to:
		return conversion{postgres: `?`, sqlite: `?`}, true
	case from.List:
		return conversion{}, false
	case to.List:
		item, isKnown := sqliteItems[from.Scalar]
		return conversion{
			postgres: `array_remove(ARRAY[?], NULL)`,
			sqlite:   `CASE WHEN ? IS NULL THEN '[]' ELSE json_array(` + item + `) END`,
		}, isKnown && from.Scalar == to.Scalar
	}
	how, isKnown := conversions[scalars{from.Scalar, to.Scalar}]
	return how, isKnown
}
