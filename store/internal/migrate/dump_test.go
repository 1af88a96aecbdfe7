package migrate_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// contents has the values of each "table.column", in the order of the keys.
type contents map[string][]string

// postgresForms turn a value into what SQLite stores, as the item of a list.
var postgresForms = map[string]string{
	"numeric":     `%s::text`,
	"jsonb":       `%s::text`,
	"timestamptz": `to_char(%s AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')`,
	"bytea":       `encode(%s, 'hex')`,
}

// contents reads every table whose key sorts alike on both engines.
func (db database) contents() contents {
	list := `SELECT t.name, c.name, c.type, (SELECT name FROM pragma_table_info(t.name) WHERE pk) FROM sqlite_schema t, pragma_table_info(t.name) c
		WHERE t.type = 'table' AND t.name NOT IN ('goose_db_version', 'sqlite_sequence')`
	if db.isPostgres() {
		list = `SELECT c.relname, a.attname, y.typname, k.attname FROM pg_class c
			JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 JOIN pg_type y ON y.oid = a.atttypid
			JOIN pg_index i ON i.indrelid = c.oid AND i.indisprimary JOIN pg_attribute k ON k.attrelid = c.oid AND k.attnum = i.indkey[0]
			WHERE c.relnamespace = current_schema()::regnamespace AND c.relname <> 'goose_db_version'`
	}
	all := contents{}
	for _, column := range db.query(list) {
		table, name, kind, key := column[0], column[1], column[2], column[3]
		query := fmt.Sprintf(`SELECT %s FROM %q t ORDER BY t.%q`, readAs(kind, fmt.Sprintf("t.%q", name)), table, key)
		values := db.lines(query)
		for i, value := range values {
			values[i] = strings.NewReplacer(`, `, `,`, `": `, `":`).Replace(value) // JSONB adds spaces.
		}
		all[table+"."+name] = values
	}
	return all
}

func readAs(kind, column string) string {
	item, isList := strings.CutPrefix(kind, "_")
	form := postgresForms[item]
	if form == "" {
		form = "%s"
	}
	switch {
	case isList:
		return fmt.Sprintf(`(SELECT coalesce(jsonb_agg(`+form+`), '[]')::text FROM unnest(%s) item)`, "item", column)
	case kind == "bool":
		return column + "::int"
	case kind == "BLOB":
		return fmt.Sprintf(`iif(%s IS NULL, NULL, lower(hex(%[1]s)))`, column)
	}
	return fmt.Sprintf(form, column)
}

var columnStart = regexp.MustCompile(`[(,]\s+("[^"]+" (TEXT|INTEGER|REAL|BLOB))`)

// structure describes the tables, in a way that the order of their columns does not change.
func (db database) structure() string {
	var lines []string
	if db.isPostgres() {
		lines = db.lines(`WITH tables AS (SELECT oid, relname FROM pg_class WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r')
			SELECT concat_ws(' ', relname, attname, format_type(atttypid, atttypmod), attnotnull, attidentity, attcollation, pg_get_expr(adbin, adrelid))
				FROM tables JOIN pg_attribute ON attrelid = tables.oid AND attnum > 0 AND NOT attisdropped LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
			UNION ALL SELECT concat_ws(' ', relname, CASE WHEN contype IN ('c', 'f') THEN conname END, pg_get_constraintdef(c.oid))
				FROM tables JOIN pg_constraint c ON conrelid = tables.oid
			UNION ALL SELECT pg_get_indexdef(indexrelid, 0, true) FROM tables JOIN pg_index ON indrelid = tables.oid AND NOT indisprimary`)
	} else {
		for _, object := range db.query(`SELECT name, sql FROM sqlite_schema WHERE sql IS NOT NULL`) {
			text := strings.TrimSuffix(object[1], ") STRICT")
			for part := range strings.SplitSeq(columnStart.ReplaceAllString(text, "\x00$1"), "\x00") {
				lines = append(lines, object[0]+": "+strings.TrimSpace(part))
			}
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}
