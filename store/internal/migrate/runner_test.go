package migrate_test

import (
	"context"
	"io/fs"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/store/postgres"
)

const (
	createRuns  = `CREATE TABLE runs (n INTEGER PRIMARY KEY);`
	allVersions = `SELECT version_id FROM goose_db_version ORDER BY id`
)

func TestOnlyPendingFilesRun(t *testing.T) {
	onBoth(t, func(_ *testing.T, db database) {
		steps := []string{createRuns, "INSERT INTO runs\n  VALUES (1); -- one\n-- +goose Down\nDROP TABLE runs;", `INSERT INTO runs VALUES (2);`}
		db.mustMigrate(byHand(steps[:2]...))
		db.mustMigrate(byHand(steps...))
		db.mustMigrate(byHand(steps...))
		db.expect(`SELECT n FROM runs ORDER BY n`, "1, 2")
		db.expect(allVersions, "0, 1, 2, 3")
	})
}

func TestAFailedStepUndoesAllPendingFiles(t *testing.T) {
	onBoth(t, func(t *testing.T, db database) {
		bad := byHand(createRuns, `INSERT INTO runs VALUES (1);`, "CREATE TABLE more (n INTEGER PRIMARY KEY);\n\nINSERT INTO runs VALUES (1);")
		expectError(t, db.migrate(bad), "/00003_step.sql:4: ")
		if got := db.structure(); got != "" {
			t.Errorf("an empty database now has\n%s", got)
		}
		db.mustMigrate(byHand(createRuns))
		before := db.structure()
		expectError(t, db.migrate(bad), "/00003_step.sql:4: ")
		db.expect(`SELECT n FROM runs`, "")
		db.expect(allVersions, "0, 1")
		if got := db.structure(); got != before {
			t.Errorf("the tables are now\n%s", got)
		}
	})
}

func TestDatabasesThatAreRefused(t *testing.T) {
	onBoth(t, func(t *testing.T, db database) {
		db.exec(`CREATE TABLE cratestack_migrations (id TEXT)`)
		expectError(t, db.migrate(byHand(createRuns)), "CrateStack made this database")
		db.exec(`DROP TABLE cratestack_migrations`)

		all := byHand(createRuns, `INSERT INTO runs VALUES (1);`, ``)
		gap := byHand(createRuns, ``, ``)
		delete(gap, "sqlite/00002_step.sql")
		delete(gap, "postgres/00002_step.sql")
		db.mustMigrate(gap)
		expectError(t, db.migrate(byHand(createRuns)), "newer than this program: it has had migration 3, and the program's last is 1")
		expectError(t, db.migrate(all), "has had migration 3 but not")
		db.expect(`SELECT n FROM runs`, "")
	})
}

func TestFoldersAndFiles(t *testing.T) {
	const up = "-- +goose Up\n"
	for _, test := range []struct{ name, text, want string }{
		{"db/migrations/sqlite/1_a.sql", "\uFEFF-- +goose up\r\n" + createRuns + "\r\n", ""},
		{"sqlite/1_a.sql", up + createRuns + "\n-- +goose StatementBegin\nCREATE TRIGGER t AFTER INSERT ON runs BEGIN\nSELECT 1;\nEND;\n-- +goose StatementEnd", ""},
		{"sql/1_a.sql", up, "no folder sqlite or postgres"},
		{"postgres/1_a.sql", up, "no .sql file in the folder sqlite"},
		{"sqlite/first.sql", up, "sqlite/first.sql has no number"},
		{"sqlite/1_a.sql", createRuns, `1_a.sql:1: the line "-- +goose Up" must come before`},
		{"sqlite/1_a.sql", "", `lacks the line "-- +goose Up"`},
		{"sqlite/1_a.sql", up + "SELECT\n1", "1_a.sql:2: the statement has no semicolon"},
		{"sqlite/1_a.sql", up + "-- +goose StatementBegin\nSELECT 1;", "StatementEnd"},
		{"sqlite/1_a.sql", up + "-- +goose ENVSUB ON", "not supported"},
		{"sqlite/1_a.sql", up + "commit;", "1_a.sql:2: a migration cannot begin or end a transaction"},
		{"sqlite/1_a.sql", "-- +goose NO TRANSACTION\n" + up, "NO TRANSACTION is for PostgreSQL only"},
	} {
		db := newSQLite(t)
		files := fstest.MapFS{test.name: {Data: []byte(test.text)}}
		if test.want != "" {
			expectError(t, db.migrate(files), test.want)
			continue
		}
		db.mustMigrate(files)
		db.expect(`SELECT count(*) FROM runs`, "0")
	}
	twice := byHand(createRuns)
	twice["sqlite/01_other.sql"] = twice["sqlite/00001_step.sql"]
	expectError(t, newSQLite(t).migrate(twice), "have the same number")
	expectError(t, newSQLite(t).migrate(nil), "nil")
}

// startTogether fails unless each of several starts succeeds, with every file applied once.
func startTogether(t *testing.T, db database, slow string) {
	files := byHand(createRuns, slow, `INSERT INTO runs SELECT count(*) FROM runs;`)
	var starts sync.WaitGroup
	for range 8 {
		starts.Go(func() {
			if err := db.migrate(files); err != nil {
				t.Error(err)
			}
		})
	}
	starts.Wait()
}

func TestProcessesStartTogether(t *testing.T) {
	t.Parallel()
	check := func(db database) {
		db.expect(`SELECT n FROM runs`, "0")
		db.expect(allVersions, "0, 1, 2, 3")
	}
	strict := func(t *testing.T) database {
		location := databases.Postgres(t)
		dbtest.Exec(t, location, `DO $$ BEGIN
			EXECUTE format('ALTER DATABASE %I SET default_transaction_isolation = ''repeatable read''', current_database());
			EXECUTE format('ALTER DATABASE %I SET lock_timeout = 20', current_database());
		END $$`)
		return at(t, location)
	}
	t.Run("sqlite", func(t *testing.T) {
		db := at(t, dbtest.SQLite(t))
		startTogether(t, db, `WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c LIMIT 100000) SELECT count(*) FROM c;`)
		check(db)
	})
	t.Run("repeatable read and a lock_timeout", func(t *testing.T) {
		db := strict(t)
		startTogether(t, db, `SELECT pg_sleep(0.2);`)
		check(db)
	})
	t.Run("PgBouncer", func(t *testing.T) {
		db := strict(t)
		startTogether(t, at(t, dbtest.Bouncer(t, db.location)), `SELECT pg_sleep(0.2);`)
		check(db)
		db.expect(`SELECT count(*) FROM pg_locks JOIN pg_database d ON d.oid = database WHERE locktype = 'advisory' AND datname = current_database()`, "0")
	})
	t.Run("no transaction", func(t *testing.T) {
		db := at(t, databases.Postgres(t))
		startTogether(t, db, "-- +goose NO TRANSACTION\nSELECT pg_sleep(0.1);\nCREATE INDEX CONCURRENTLY runs_idx ON runs (n);")
		check(db)
		db.expect(`SELECT indisvalid FROM pg_index WHERE indexrelid = 'runs_idx'::regclass`, "true")
	})
	t.Run("a table that is in use", func(t *testing.T) {
		db := strict(t)
		db.mustMigrate(byHand(createRuns))
		reader, err := db.sql.BeginTx(t.Context(), nil)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := reader.ExecContext(t.Context(), `SELECT * FROM runs`); err != nil {
			t.Fatal(err)
		}
		next := byHand(createRuns, `ALTER TABLE runs ADD m INTEGER;`)
		opened, err := postgres.Open(t.Context(), db.location)
		if err != nil {
			t.Fatal(err)
		}
		defer opened.Close()
		short, cancel := context.WithTimeout(t.Context(), 150*time.Millisecond)
		defer cancel()
		if opened.Migrate(short, next) == nil {
			t.Error("the table was not locked")
		}
		time.AfterFunc(200*time.Millisecond, func() { _ = reader.Rollback() })
		db.mustMigrate(next)
	})
}

func TestGooseAndMigrateTakeTurns(t *testing.T) {
	onBoth(t, func(t *testing.T, db database) {
		dialect, folder := goose.DialectSQLite3, "sqlite"
		if db.isPostgres() {
			dialect, folder = goose.DialectPostgres, "postgres"
		}
		runGoose := func(files fs.FS) {
			own, _ := fs.Sub(files, folder)
			provider, err := goose.NewProvider(dialect, db.sql, own)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := provider.Up(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		p := newProject(t)
		runGoose(p.change(model("Post", `id Int @id|a String @default("x; -- y")|b Int`)))
		db.exec(`INSERT INTO posts (id, b) VALUES (1, 2)`)
		db.mustMigrate(p.change(model("Post", `id Int @id|a String|b Int|c String @default("it's -- so")`)))
		runGoose(p.change(model("Post", "id Int @id|a String|b String|c String|d String @default(\"\"\"\\;\n-- +goose Down\n\"\"\")")))
		db.expect(`SELECT a, b, c, d FROM posts`, "x; -- y 2 it's -- so \\;\n-- +goose Down\n")
		db.expect(allVersions, "0, 1, 2, 3")
	})
}
