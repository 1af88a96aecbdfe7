package products_test

import (
	"database/sql"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/service/database"
)

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	succeed(t, err)
	return data
}

// restoreUsed loads a database that the first release left after seven signed writes,
// the last of which deleted product 6. It returns what that release then listed. Like
// the other files of format 1, these are never made again.
func restoreUsed(t *testing.T, location string) (listed []catalog.Product) {
	t.Helper()
	return restore(t, location, "format1-used")
}

// restore loads a database from testdata, and returns what its writer listed.
func restore(t *testing.T, location, format string) (listed []catalog.Product) {
	t.Helper()
	name := "testdata/" + format + ".sqlite"
	if dbtest.IsPostgres(location) {
		name = "testdata/" + format + ".postgres"
		dbtest.Exec(t, location, string(read(t, name+".sql")))
	} else {
		succeed(t, os.WriteFile(location, read(t, name), 0o600))
	}
	succeed(t, json.Unmarshal(read(t, name+".json"), &listed))
	return listed
}

// column returns the one column of a query's rows.
func column(t *testing.T, location, query string) (values []string) {
	t.Helper()
	rows, err := dbtest.Connect(t, location).QueryContext(t.Context(), query)
	succeed(t, err)
	defer rows.Close()
	for rows.Next() {
		var value sql.NullString
		succeed(t, rows.Scan(&value))
		values = append(values, value.String)
	}
	succeed(t, rows.Err())
	return values
}

func TestAUsedDatabaseOfTheFirstFormatOpensWhole(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		want := restoreUsed(t, location)
		const allNonces = "SELECT nonce || ' ' || expires_at FROM nonces ORDER BY nonce"
		nonces := column(t, location, allNonces)
		s := open(t, location, 25)

		got := everything(t, s)
		for i := range got {
			got[i].FoldedName = ""
		}
		if len(want) != 4 || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
		byTime, err := collect(s.ListProducts(t.Context(), catalog.ProductQuery{}.Where(catalog.ProductFieldCreatedAt.Eq(want[2].CreatedAt))))
		if err != nil || !slices.Equal(ids(byTime), []int64{4}) {
			t.Errorf("a filter by its time found %v, %v, want product 4", ids(byTime), err)
		}
		if id := create(t, s, "new").ID; id != 7 {
			t.Errorf("the next id is %d, want 7", id)
		}

		if after := column(t, location, allNonces); len(nonces) != 7 || !slices.Equal(after, nonces) {
			t.Fatalf("the nonces were %q, and are %q", nonces, after)
		}
		dbtest.Exec(t, location, "UPDATE nonces SET expires_at = 9000000000000000000") // Or a sweep would take them.
		added, err := s.Nonces().Add(t.Context(), nonces[0][:64], time.Now())
		if added || err != nil {
			t.Errorf("a nonce of the first format was taken again (%v)", err)
		}
	})
}

func TestAnEmptiedDatabaseOfTheFirstFormatKeepsCounting(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		restoreUsed(t, location)
		dbtest.Exec(t, location, "DELETE FROM products")
		if id := create(t, open(t, location, 25), "new").ID; id != 7 {
			t.Errorf("the next id is %d, want 7", id)
		}
	})
}

// definition describes the table of products, but for the order of its columns.
func definition(t *testing.T, location string) []string {
	t.Helper()
	if !dbtest.IsPostgres(location) {
		return column(t, location, "SELECT sql FROM sqlite_schema WHERE tbl_name = 'products' ORDER BY name")
	}
	return column(t, location, `
		SELECT concat_ws(' ', column_name, udt_name, collation_name, is_nullable, column_default, identity_generation)
			FROM information_schema.columns WHERE table_name = 'products'
		UNION ALL SELECT indexdef FROM pg_indexes WHERE tablename = 'products'
		UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = 'products'::regclass
		ORDER BY 1`)
}

// Migration 2 is written by hand, and later ones count on its result being this.
func TestTheMigrationsEndWhereTheSchemaWouldStart(t *testing.T) {
	t.Parallel()
	schema := gen.Source{Name: "catalog.cstack", Data: read(t, "../../catalog.cstack")}
	due, _, err := gen.Migrate(schema, "migrations", gen.MigrateOptions{Check: true})
	if len(due) > 0 || err != nil {
		t.Errorf("a migration is due: %v, %v", due, err)
	}
	generated := filepath.Join(t.TempDir(), "migrations")
	_, _, err = gen.Migrate(schema, generated, gen.MigrateOptions{})
	succeed(t, err)

	for engine, newDatabase := range map[string]func(testing.TB) string{
		"sqlite":   dbtest.SQLite,
		"postgres": func(tb testing.TB) string { return databases.Postgres(tb) },
	} {
		t.Run(engine, func(t *testing.T) {
			fromSchema := newDatabase(t)
			db, err := database.Open(t.Context(), fromSchema, os.DirFS(generated))
			succeed(t, err)
			succeed(t, db.Close())
			want := definition(t, fromSchema)

			old := newDatabase(t)
			restoreUsed(t, old)
			for _, location := range []string{old, newDatabase(t)} {
				open(t, location, 1)
				if got := definition(t, location); len(want) == 0 || !slices.Equal(got, want) {
					t.Errorf("got  %q\nwant %q", got, want)
				}
			}
		})
	}
}
