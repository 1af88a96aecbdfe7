package store_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/testapi"
	"github.com/cratewire/cratewire/store/postgres"
	"github.com/cratewire/cratewire/store/sqlite"
)

// Through the public API this takes an include past its limit whose last rows fail.
func TestAServersErrorInRowsLeftUnreadIsReported(t *testing.T) {
	t.Parallel()
	f := open(t, databases.Postgres(t))
	p := (*pool.Handle)(f.db).Pool()
	errEnough := errors.New("enough rows")
	readOne := func(sql string) error {
		return p.Read(f.Context(), p.Scans, func(ctx context.Context, session pool.Session) error {
			return session.Query(ctx, engine.Statement{SQL: sql}, func(engine.Row) error { return errEnough })
		})
	}
	f.equal(readOne("SELECT n FROM generate_series(1, 3) AS n"), errEnough)
	err := readOne("SELECT 1 / (3 - n) FROM generate_series(1, 3) AS n")
	if _, fromDatabase := errors.AsType[*engine.Error](err); !fromDatabase {
		t.Errorf("got %v, want the division by zero", err)
	}
}

func TestDeadConnectionsAreReplacedAtOnce(t *testing.T) {
	t.Parallel()
	f := open(t, databases.Postgres(t))
	for _, call := range []func() error{
		func() error { return errorOf(f.CountTickets(f.unchecked)) },
		func() error { return f.addTicket(f.unchecked) },
		func() error { return f.db.QueryRow(f.unchecked, "SELECT 1").Scan(new(int)) },
		func() error { return f.db.Ping(f.unchecked) },
	} {
		together(8, func(int) error { return errorOf(f.db.Exec(f.Context(), "SELECT pg_sleep(0.05)")) })
		dbtest.Exec(t, f.location, "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()")
		f.succeed(call())
	}
	f.expectTickets(f.unchecked, 1)
}

func TestASlowStatementIsNoOutage(t *testing.T) {
	t.Parallel()
	f := open(t, databases.Postgres(t))
	f.succeed(errorOf(f.db.Exec(f.Context(), "SELECT pg_sleep(1.3)")))

	hurried, cancel := context.WithTimeout(f.Context(), 50*time.Millisecond)
	defer cancel()
	f.refused(errorOf(f.db.Exec(hurried, "SELECT pg_sleep(20)")), 503, "the database is unavailable")
}

func TestALockTimeoutIs503(t *testing.T) {
	t.Parallel()
	location := databases.Postgres(t)
	setDefault(t, location, "lock_timeout = '50ms'")
	f := open(t, location)
	must(f.CreateSample(f.Context(), testapi.CreateSampleInput{}))
	update := func(ctx context.Context) error {
		return errorOf(f.UpdateSample(ctx, 1, testapi.UpdateSampleInput{Flag: codecs.Some(true)}))
	}
	f.succeed(f.db.InTx(f.Context(), func(ctx context.Context) error {
		f.succeed(update(ctx))
		f.refused(update(f.Context()), 503, "the database is unavailable")
		return nil
	}))
	f.succeed(update(f.Context()))
}

func TestAFileThatAnotherProcessLocksIs503(t *testing.T) {
	t.Parallel()
	path := dbtest.SQLite(t)
	other := open(t, path)
	db, err := sqlite.Open(t.Context(), path, sqlite.WithBusyTimeout(0))
	f := migrated(t, path, db, err)
	f.succeed(other.db.InTx(f.Context(), func(context.Context) error {
		f.refused(f.addTicket(f.unchecked), 503, "the database is unavailable")
		f.expectTickets(f.unchecked, 0)
		return nil
	}))
	f.succeed(f.addTicket(f.unchecked))
}

// endless is a query that only the end of its context stops.
const endless = "WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n FROM numbers) SELECT count(*) FROM numbers"

func TestScansLeaveRoomForLookupsAndWrites(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		f := open(t, location)
		query := endless
		if dbtest.IsPostgres(location) {
			query = "SELECT 1 FROM pg_sleep(60)"
		}
		scanning, leave := context.WithCancel(f.Context())
		var scans sync.WaitGroup
		for range 24 {
			scans.Go(func() { f.equal(errors.Is(f.db.QueryRow(scanning, query).Scan(new(int)), context.Canceled), true) })
		}
		time.Sleep(100 * time.Millisecond)
		f.equal(f.db.Ping(f.Context()), nil)
		f.equal(f.addTicket(f.unchecked), nil)
		f.equal(errorOf(f.GetTicket(f.unchecked, 1)), nil)
		leave()
		scans.Wait()
		f.expectTickets(f.unchecked, 1)
	})
}

func TestOpenNamesWhatIsWrong(t *testing.T) {
	t.Parallel()
	f := fixture{T: t}
	text := filepath.Join(t.TempDir(), "notes.txt")
	f.succeed(os.WriteFile(text, []byte(strings.Repeat("not a database\n", 100)), 0o600))
	for path, want := range map[string]string{
		text:        "is not an SQLite database",
		t.TempDir(): "cannot write the file: is a directory",
		filepath.Join(t.TempDir(), "missing", "a.db"): "cannot write the file: no such file or directory",
		":memory:": "needs the path of a file",
	} {
		f.refused(errorOf(sqlite.Open(t.Context(), path)), 500, want)
	}
	url := databases.Postgres(t)
	for url, want := range map[string]string{
		url + "&pool_max_conns=2":                             "pool_max_conns must be a whole number, at least 3",
		strings.Replace(url, "disable", "nonsense", 1):        "sslmode",
		strings.Replace(url, dbtest.Password, "pg@secret", 1): "write @ as %40",
		strings.Replace(url, dbtest.Password, "pg-secret", 1): "password authentication failed",
	} {
		err := errorOf(postgres.Open(t.Context(), url))
		f.refused(err, 500, want)
		if err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("the password is in %q", err)
		}
	}
	small := open(t, url+"&pool_max_conns=3")
	f.equal(together(9, func(int) error { return small.addTicket(small.unchecked) })[8], 200)
}

func TestARowThatTheSchemaCannotHoldIsAnError(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		f := open(t, location)
		must(f.CreateSample(f.Context(), testapi.CreateSampleInput{}))
		withNull := "'[null]'"
		if dbtest.IsPostgres(location) {
			withNull = "'{NULL}'"
		}
		must(f.db.Exec(f.Context(), "UPDATE samples SET counts = "+withNull))
		f.refused(errorOf(f.GetSample(f.Context(), 1)), 500, "the database differs from the schema")
	})
}

// By default SQLite takes a quoted name that it does not know for text.
func TestAColumnThatWasNeverMigratedIsAnError(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		f := open(t, location)
		must(f.CreateSample(f.Context(), testapi.CreateSampleInput{}))
		must(f.db.Exec(f.Context(), `ALTER TABLE samples DROP COLUMN "text"`))
		f.refused(errorOf(f.GetSample(f.Context(), 1)), 500, "text")
		f.refused(errorOf(f.DeleteSample(f.Context(), 1)), 500, "text")

		const advice = "a migration seems to be missing: run `cratewire migrate`"
		f.refused(errorOf(f.GetSample(f.Context(), 1)), 500, advice)
		f.refused(errorOf(f.CreateSample(f.Context(), testapi.CreateSampleInput{Text: new("x")})), 500, advice)
		must(f.db.Exec(f.Context(), "DROP TABLE samples"))
		f.refused(errorOf(f.CountSamples(f.Context())), 500, advice)
	})
}
