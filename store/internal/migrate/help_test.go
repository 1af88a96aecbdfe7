package migrate_test

import (
	"database/sql"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/fstest"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/postgres"
	"github.com/cratewire/cratewire/store/sqlite"
)

var databases dbtest.Databases

func TestMain(m *testing.M) {
	defer databases.Close()
	m.Run()
}

// A database is an SQLite file or a PostgreSQL URL.
type database struct {
	t        *testing.T
	location string
	sql      *sql.DB
}

func at(t *testing.T, location string) database {
	if !dbtest.IsPostgres(location) {
		// Opening a store registers the collation that a Decimal has.
		db, err := sqlite.Open(t.Context(), location)
		if err != nil {
			t.Fatal(err)
		}
		_ = db.Close()
	}
	plain := location
	if dbtest.IsPostgres(location) {
		plain += "&default_query_exec_mode=exec" // A cached statement would not survive a change of type.
	}
	db := database{t, location, dbtest.Connect(t, plain)}
	db.sql.SetMaxIdleConns(1)
	return db
}

func newSQLite(t *testing.T) database { return at(t, dbtest.SQLite(t)) }

var (
	sharedMutex sync.Mutex
	sharedURL   string
	schemaCount atomic.Int64
)

// newPostgres makes a schema, which is much quicker than a database.
func newPostgres(t *testing.T) database {
	sharedMutex.Lock()
	defer sharedMutex.Unlock()
	if sharedURL == "" {
		sharedURL = databases.Postgres(t)
	}
	name := fmt.Sprint("schema", schemaCount.Add(1))
	db := at(t, sharedURL+"&search_path="+name)
	db.exec("CREATE SCHEMA " + name)
	return db
}

func onBoth(t *testing.T, test func(*testing.T, database)) {
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) { test(t, newSQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, newPostgres(t)) })
}

func (db database) isPostgres() bool { return dbtest.IsPostgres(db.location) }

// migrate does what a service does at its start.
func (db database) migrate(files fs.FS) error {
	var (
		opened *store.DB
		err    error
	)
	if db.isPostgres() {
		opened, err = postgres.Open(db.t.Context(), db.location)
	} else {
		opened, err = sqlite.Open(db.t.Context(), db.location)
	}
	if err != nil {
		return err
	}
	defer opened.Close()
	return opened.Migrate(db.t.Context(), files)
}

func (db database) mustMigrate(files fs.FS) {
	db.t.Helper()
	if err := db.migrate(files); err != nil {
		db.t.Fatal(err)
	}
}

func (db database) exec(statements string) {
	db.t.Helper()
	if _, err := db.sql.ExecContext(db.t.Context(), statements); err != nil {
		db.t.Fatalf("%s: %v", statements, err)
	}
}

// query returns each value as text, and "null" for a null.
func (db database) query(query string) [][]string {
	db.t.Helper()
	rows, err := db.sql.QueryContext(db.t.Context(), query)
	if err != nil {
		db.t.Fatalf("%s: %v", query, err)
	}
	defer rows.Close()
	columns, _ := rows.Columns()
	var all [][]string
	for rows.Next() {
		cells := make([]any, len(columns))
		for i := range cells {
			cells[i] = new(sql.NullString)
		}
		if err := rows.Scan(cells...); err != nil {
			db.t.Fatal(err)
		}
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[i] = "null"
			if text := cell.(*sql.NullString); text.Valid {
				row[i] = text.String
			}
		}
		all = append(all, row)
	}
	if err := rows.Err(); err != nil {
		db.t.Fatalf("%s: %v", query, err)
	}
	return all
}

// expect compares a query's rows, written as "1 a, 2 b".
func (db database) expect(query, want string) {
	db.t.Helper()
	if got := strings.Join(db.lines(query), ", "); got != want {
		db.t.Errorf("%s\n got %s\nwant %s", query, got, want)
	}
}

func (db database) lines(query string) []string {
	db.t.Helper()
	var lines []string
	for _, row := range db.query(query) {
		lines = append(lines, strings.Join(row, " "))
	}
	return lines
}

// A project is a folder of migrations.
type project struct {
	t   *testing.T
	dir string
}

// newProject writes a migration for each of the schemas.
func newProject(t *testing.T, schemas ...string) project {
	t.Helper()
	p := project{t, t.TempDir()}
	for _, schema := range schemas {
		p.change(schema)
	}
	return p
}

func (p project) try(schema string, options gen.MigrateOptions) ([]string, gen.Diagnostics, error) {
	return gen.Migrate(gen.Source{Name: "shop.cstack", Data: []byte(schema)}, p.dir, options)
}

func (p project) change(schema string) fs.FS {
	p.t.Helper()
	_, diagnostics, err := p.try(schema, gen.MigrateOptions{AllowDataLoss: true})
	if err != nil {
		p.t.Fatalf("%v: %v\n%s", err, diagnostics, schema)
	}
	return p.files()
}

func (p project) files() fs.FS { return os.DirFS(p.dir) }

// byHand numbers migrations from 1, and gives both engines the same.
func byHand(texts ...string) fstest.MapFS {
	files := fstest.MapFS{}
	for i, text := range texts {
		for _, engine := range []string{"sqlite", "postgres"} {
			files[fmt.Sprintf("%s/%05d_step.sql", engine, i+1)] = &fstest.MapFile{Data: []byte("-- +goose Up\n" + text + "\n")}
		}
	}
	return files
}

// model writes a model whose lines are parted by "|".
func model(name, lines string) string {
	return "model " + name + " {\n" + strings.ReplaceAll(lines, "|", "\n") + "\n}\n"
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}
