// Package dbtest gives tests real, empty databases of both kinds.
package dbtest

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib" // The driver "pgx".
	_ "modernc.org/sqlite"             // The driver "sqlite".
)

// Databases makes databases. Those on PostgreSQL share one server, which starts
// when it is first needed. The zero value is ready; call Close from TestMain.
type Databases struct {
	mu     sync.Mutex
	server *Postgres
}

// Each runs test on a new database of each kind, side by side. The location is a
// value for the flag -db.
func (d *Databases) Each(t *testing.T, test func(t *testing.T, location string)) {
	t.Run("sqlite", func(t *testing.T) {
		t.Parallel()
		test(t, SQLite(t))
	})
	t.Run("postgres", func(t *testing.T) {
		t.Parallel()
		test(t, d.Postgres(t))
	})
}

// SQLite returns the path of a file that is not there yet.
func SQLite(tb testing.TB) string { return filepath.Join(tb.TempDir(), "catalog.db") }

// Postgres returns the URL of a new database. The options follow CREATE DATABASE.
func (d *Databases) Postgres(tb testing.TB, options ...string) string {
	tb.Helper()
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.server == nil {
		d.server = startPostgres(tb)
	}
	return d.server.NewDatabase(tb, options...)
}

// Close removes the shared server.
func (d *Databases) Close() {
	if d.server != nil {
		d.server.remove()
	}
}

// IsPostgres tells the kind of a location.
func IsPostgres(location string) bool { return strings.HasPrefix(location, "postgres://") }

// Connect opens a database for plain SQL, until the test ends.
func Connect(tb testing.TB, location string) *sql.DB {
	tb.Helper()
	driver := "pgx"
	if !IsPostgres(location) {
		driver = "sqlite"
		location += "?_busy_timeout=30000"
	}
	db, err := sql.Open(driver, location)
	if err != nil {
		tb.Fatal(err)
	}
	db.SetMaxIdleConns(0)
	tb.Cleanup(func() { _ = db.Close() })
	return db
}

// Exec runs statements on a database.
func Exec(tb testing.TB, location, statements string) {
	tb.Helper()
	if _, err := Connect(tb, location).ExecContext(tb.Context(), statements); err != nil {
		tb.Fatal(err)
	}
}

// Count returns the number that a query selects.
func Count(tb testing.TB, location, query string) (count int) {
	tb.Helper()
	if err := Connect(tb, location).QueryRowContext(tb.Context(), query).Scan(&count); err != nil {
		tb.Fatal(err)
	}
	return count
}

// missing skips the test, or fails it in CI, where everything must be installed.
func missing(tb testing.TB, reason string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatal("CI=true, but " + reason)
	}
	tb.Skip(reason)
}
