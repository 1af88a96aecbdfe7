package migrate

import (
	"context"
	"database/sql"
	"fmt"
	"regexp"
	"strings"
)

// copyPrefix starts the name of the table that is about to replace another.
// Migrations that have been written rely on it.
const copyPrefix = "cratewire_new_"

var (
	dropTable  = regexp.MustCompile(`(?i)^DROP\s+TABLE\s+"?([^"\s;]+)"?\s*;`)
	renameCopy = regexp.MustCompile(`(?i)^ALTER\s+TABLE\s+"?` + copyPrefix + `([^"\s]+)"?\s+RENAME\s+TO\s`)
)

// A rebuilder runs SQLite's statements, and watches for a table that is replaced by
// a copy. The file knows only the schema, so what the user added by hand is kept here.
type rebuilder struct {
	conn *sql.Conn

	table   string   // has been dropped, and its copy not yet renamed
	objects []string // the statements that made its indexes and triggers
}

func (r *rebuilder) exec(ctx context.Context, statement string) error {
	if match := dropTable.FindStringSubmatch(statement); match != nil {
		if err := r.beforeDrop(ctx, match[1]); err != nil {
			return err
		}
	}
	if _, err := r.conn.ExecContext(ctx, statement); err != nil {
		return err
	}
	if match := renameCopy.FindStringSubmatch(statement); match != nil && match[1] == r.table {
		return r.restore(ctx)
	}
	return nil
}

func (r *rebuilder) beforeDrop(ctx context.Context, table string) error {
	copies, err := texts(ctx, r.conn, sqliteTables+` AND name = ?`, copyPrefix+table)
	if err != nil || len(copies) == 0 {
		return err
	}
	lost, err := texts(ctx, r.conn, `SELECT name FROM pragma_table_xinfo(?)
		WHERE name COLLATE NOCASE NOT IN (SELECT name FROM pragma_table_xinfo(?))`, table, copies[0])
	if err != nil {
		return err
	}
	if len(lost) > 0 {
		return fmt.Errorf("rebuilding %s would lose what the schema does not declare: %s; add each such column to the CREATE TABLE and the INSERT above, or drop it first",
			table, strings.Join(lost, ", "))
	}
	r.table = table
	r.objects, err = texts(ctx, r.conn, `SELECT sql FROM sqlite_schema
		WHERE type IN ('index', 'trigger') AND tbl_name = ? COLLATE NOCASE AND sql IS NOT NULL ORDER BY rowid`, table)
	return err
}

func (r *rebuilder) restore(ctx context.Context) error {
	for _, object := range r.objects {
		if _, err := r.conn.ExecContext(ctx, object); err != nil {
			return fmt.Errorf("after rebuilding %s, %q failed: %w", r.table, object, err)
		}
	}
	r.table = ""
	return nil
}
