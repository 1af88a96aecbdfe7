package migrate

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A relation is a table or a view as PostgreSQL's catalog has it. Names are quoted where
// SQL needs that, and definitions are as the server prints them.
type relation struct {
	Name        string
	Kind        string // "table", "view" or "materialized view"
	Columns     []column
	Constraints []constraint
	Indexes     []index // but that of the primary key
	Triggers    []string
}

type column struct {
	Name, Type string
	NotNull    bool
	Default    string
	Identity   string // "ALWAYS", "BY DEFAULT" or empty
	Sequence   string // from which the default or the identity counts up
	// IsSetByTrigger says that a trigger before each insert assigns to the column.
	IsSetByTrigger bool
}

type constraint struct {
	Name, Definition string
	Index            string // on which it relies
}

type index struct {
	Name       string
	Definition string // from USING on
	Unique     bool
}

const catalogQuery = `
SELECT coalesce(json_agg(json_build_object(
	'name', quote_ident(r.relname),
	'kind', CASE r.relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view' ELSE 'table' END,
	'columns', (SELECT json_agg(json_build_object(
			'name', quote_ident(a.attname),
			'type', format_type(a.atttypid, a.atttypmod),
			'notNull', a.attnotnull,
			'default', pg_get_expr(d.adbin, d.adrelid),
			'identity', CASE a.attidentity WHEN 'a' THEN 'ALWAYS' WHEN 'd' THEN 'BY DEFAULT' END,
			'isSetByTrigger', EXISTS (SELECT FROM pg_trigger t, pg_proc f
				WHERE t.tgrelid = r.oid AND t.tgtype & 7 = 7 /* BEFORE INSERT FOR EACH ROW */ AND t.tgenabled <> 'D' AND f.oid = t.tgfoid
					AND replace(f.prosrc, '"', '') ~* format('new[.]%1$s[[:space:]]*:?=|into[[:space:]]+new[.]%1$s[[:>:]]',
						regexp_replace(a.attname, '[^[:alnum:]_]', '.', 'g'))),
			'sequence', (SELECT s.seqrelid::regclass::text FROM pg_sequence s, pg_depend p WHERE s.seqincrement > 0 AND (
				p.classid = 'pg_attrdef'::regclass AND p.objid = d.oid AND p.refobjid = s.seqrelid OR
				p.classid = 'pg_class'::regclass AND p.objid = s.seqrelid AND p.deptype = 'i'
					AND p.refobjid = r.oid AND p.refobjsubid = a.attnum) LIMIT 1)
		) ORDER BY a.attnum)
		FROM pg_attribute a LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
		WHERE a.attrelid = r.oid AND a.attnum > 0 AND NOT a.attisdropped),
	'constraints', (SELECT json_agg(json_build_object(
			'name', quote_ident(c.conname),
			'definition', pg_get_constraintdef(c.oid),
			'index', (SELECT quote_ident(relname) FROM pg_class WHERE oid = c.conindid)
		) ORDER BY c.conname)
		FROM pg_constraint c WHERE c.conrelid = r.oid AND c.contype IN ('p', 'f', 'c', 'u', 'x')),
	'indexes', (SELECT json_agg(json_build_object(
			'name', quote_ident(x.relname),
			'definition', substring(pg_get_indexdef(i.indexrelid) FROM 'USING .*'),
			'unique', i.indisunique
		) ORDER BY x.relname)
		FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid
		WHERE i.indrelid = r.oid AND i.indisvalid AND NOT i.indisprimary),
	'triggers', (SELECT json_agg(quote_ident(tgname) ORDER BY tgname) FROM pg_trigger WHERE tgrelid = r.oid AND NOT tgisinternal)
) ORDER BY r.relname), '[]')::text
FROM pg_class r JOIN pg_namespace n ON n.oid = r.relnamespace
WHERE n.nspname = current_schema() AND r.relkind IN ('r', 'p', 'v', 'm')`

// readCatalog returns the tables and views of the current schema.
func readCatalog(ctx context.Context, tx *sql.Tx) ([]relation, error) {
	var text []byte
	if err := tx.QueryRowContext(ctx, catalogQuery).Scan(&text); err != nil {
		return nil, fmt.Errorf("reading the catalog: %w", err)
	}
	var relations []relation
	err := json.Unmarshal(text, &relations)
	return relations, err
}

const (
	createScratchSchema = `SAVEPOINT scratch; CREATE SCHEMA cratewire_scratch`

	// Of the other schemas only those with extensions stay in the path, for their types.
	enterScratchSchema = `SELECT set_config('search_path', concat_ws(', ', 'cratewire_scratch', (
		SELECT string_agg(quote_ident(name), ', ') FROM unnest(current_schemas(false)) AS name
		WHERE quote_ident(name)::regnamespace IN (SELECT extnamespace FROM pg_extension))), true)`
)

// concurrently matches the word that keeps an index from being made in a transaction.
var concurrently = regexp.MustCompile(`(?i)(\bINDEX)\s+CONCURRENTLY\b`)

// expectedCatalog returns the tables and views that the files make. It runs them in an
// empty schema, which it then rolls back.
func expectedCatalog(ctx context.Context, tx *sql.Tx, files []file) ([]relation, error) {
	if _, err := tx.ExecContext(ctx, createScratchSchema); err != nil {
		return nil, fmt.Errorf("creating a schema in which to try the migrations, which needs the right CREATE on the database: %w", err)
	}
	if _, err := tx.ExecContext(ctx, enterScratchSchema); err != nil {
		return nil, err
	}
	err := run(ctx, files, func(ctx context.Context, statement string) error {
		return execOn(tx)(ctx, concurrently.ReplaceAllString(statement, "$1"))
	})
	if err != nil {
		return nil, fmt.Errorf("trying the migrations in an empty schema: %w", err)
	}
	relations, err := readCatalog(ctx, tx)
	if err != nil {
		return nil, err
	}
	_, err = tx.ExecContext(ctx, `ROLLBACK TO scratch`)
	return relations, err
}

var (
	castOrBracket = regexp.MustCompile(`::[a-z]+( precision| varying)?(\[\])?|[()]`)
	arrayOfItems  = regexp.MustCompile(`ARRAY\[[^\]]*\]`)
)

// meaning returns the definition in a form that two ways to write one check share, such
// as an enum's variants in another order.
func (c constraint) meaning() string {
	// Without brackets an OR could be misread. No generated check has one.
	if !strings.HasPrefix(c.Definition, "CHECK") || strings.Contains(c.Definition, " OR ") {
		return c.Definition
	}
	bare := castOrBracket.ReplaceAllString(c.Definition, "")
	return arrayOfItems.ReplaceAllStringFunc(bare, func(array string) string {
		items := strings.Split(array[len("ARRAY["):len(array)-1], ", ")
		slices.Sort(items)
		return "ARRAY[" + strings.Join(items, ", ") + "]"
	})
}

func (c constraint) isPrimaryKey() bool { return strings.HasPrefix(c.Definition, "PRIMARY KEY") }
func (c constraint) isForeignKey() bool { return strings.HasPrefix(c.Definition, "FOREIGN KEY") }

func (c constraint) addTo(table string) string {
	return fmt.Sprintf("ALTER TABLE %s ADD CONSTRAINT %s %s", table, c.Name, c.Definition)
}

func (c constraint) dropFrom(table string) string {
	return fmt.Sprintf("ALTER TABLE %s DROP CONSTRAINT %s", table, c.Name)
}

func (i index) createOn(table string) string {
	kind := "INDEX"
	if i.Unique {
		kind = "UNIQUE INDEX"
	}
	return fmt.Sprintf("CREATE %s %s ON %s %s", kind, i.Name, table, i.Definition)
}
