package storetest_test

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
)

// An engine is the service of one schema on one database, and a way around it to the rows.
type engine struct {
	url        string
	db         *sql.DB
	isPostgres bool
}

func (e engine) String() string {
	return map[bool]string{false: "SQLite", true: "PostgreSQL"}[e.isPostgres]
}

type request struct {
	caller       *caller
	method, path string
	ifMatch      string
	body         json.RawMessage
}

func (r request) String() string {
	return fmt.Sprintf("%s %s %s\nIf-Match: %s\nCaller: %s", r.method, r.path, r.body, r.ifMatch, r.caller.header())
}

func (e engine) send(t *testing.T, r request) answer {
	sent, err := http.NewRequestWithContext(t.Context(), r.method, e.url+r.path, bytes.NewReader(r.body))
	check(t, err)
	for name, text := range map[string]string{"Accept": "application/json", "Content-Type": "application/json", "Caller": r.caller.header(), "If-Match": r.ifMatch} {
		if text != "" {
			sent.Header.Set(name, text)
		}
	}
	response, err := http.DefaultClient.Do(sent)
	check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	check(t, err)
	return answer{response.StatusCode, body}
}

func (e engine) exec(t *testing.T, statements string) {
	t.Helper()
	if _, err := e.db.ExecContext(t.Context(), statements); err != nil {
		t.Fatalf("%s: %v\n%s", e, err, statements)
	}
}

// load replaces all rows. Foreign keys are off, since they may go in circles.
func (e engine) load(t *testing.T, w world) {
	statements := []string{"BEGIN;"}
	if e.isPostgres {
		statements = append(statements, "SET LOCAL session_replication_role = replica;")
	}
	for m, rows := range w {
		statements = append(statements, fmt.Sprintf("DELETE FROM %q;", m.table()))
		for _, r := range rows {
			values := each(m.columns, func(c *column) string { return c.kind.sql(r[c], e.isPostgres) })
			statements = append(statements, fmt.Sprintf("INSERT INTO %q (%s) VALUES (%s);", m.table(), strings.Join(each(m.columns, (*column).sqlName), ", "), strings.Join(values, ", ")))
		}
	}
	e.exec(t, strings.Join(statements, "")+"COMMIT")
}

// setNextKey makes both engines give the same key, though only PostgreSQL uses one
// up on a failed insert.
func (e engine) setNextKey(t *testing.T, m *model, key value) {
	if e.isPostgres {
		e.exec(t, fmt.Sprintf("SELECT setval(pg_get_serial_sequence('%s', 'id'), %s, false)", m.table(), key))
		return
	}
	e.exec(t, fmt.Sprintf("DELETE FROM sqlite_sequence WHERE name = '%s'; INSERT INTO sqlite_sequence VALUES ('%[1]s', %s - 1)", m.table(), key))
}

// differing returns the tables whose rows are not those of w.
func (e engine) differing(t *testing.T, w world) string {
	var tests []string
	for m, rows := range w {
		matches := each(rows, func(r row) string {
			return strings.Join(each(m.columns, func(c *column) string {
				return c.sqlName() + " IS NOT DISTINCT FROM " + c.kind.sql(r[c], e.isPostgres)
			}), " AND ")
		})
		tests = append(tests, fmt.Sprintf("(SELECT CASE WHEN count(*) = %d AND count(*) FILTER (WHERE %s) = %[1]d THEN '' ELSE ' %[3]s' END FROM %[3]q)",
			len(rows), strings.Join(append(matches, "FALSE"), " OR "), m.table()))
	}
	var tables string
	check(t, e.db.QueryRowContext(t.Context(), "SELECT "+strings.Join(tests, " || ")).Scan(&tables))
	return tables
}

func (w world) String() string {
	var text strings.Builder
	for m, rows := range w {
		fmt.Fprintln(&text, m.table(), each(m.columns, (*column).sqlName))
		for _, r := range rows {
			fmt.Fprintln(&text, " ", each(m.columns, func(c *column) string { return string(c.kind.json(r[c])) }))
		}
	}
	return text.String()
}
