package products_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/products"
)

// restoreFirstFormat loads a dump that the first version wrote. The dumps are
// never made again: every later version must read them as they are.
func restoreFirstFormat(t *testing.T, location string) {
	t.Helper()
	name := "testdata/format1.sqlite.sql"
	if dbtest.IsPostgres(location) {
		name = "testdata/format1.postgres.sql"
	}
	dump, err := os.ReadFile(name)
	succeed(t, err)
	dbtest.Exec(t, location, string(dump))
}

func expectOpenError(t *testing.T, location, want string) {
	t.Helper()
	if _, err := products.Open(t.Context(), location, 25); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func TestTheFirstFormatIsRead(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		restoreFirstFormat(t, location)
		s := open(t, location, 25)
		at := time.Date(2026, 1, 2, 3, 4, 5, 678901000, time.UTC)
		want := []catalog.Product{
			{ID: 1, SKU: "A-1", Name: "Große Kiste 📦", FoldedName: "grosse kiste 📦", Description: new("It's 100% oak."), PriceCents: 1999, Tags: []string{"oak", "küche"}, Published: true, CreatedAt: at, Version: 1},
			{ID: 2, SKU: "A-2", Name: "Tray", FoldedName: "tray", Tags: []string{}, CreatedAt: at},
		}
		if got := everything(t, s); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
		if found, err := collect(s.SearchProducts(t.Context(), "GROSSE")); err != nil || !reflect.DeepEqual(found, want[:1]) {
			t.Errorf("found %+v, %v", found, err)
		}
		if id := create(t, s, "new").ID; id != 4 {
			t.Errorf("the next id is %d, want 4: product 3 was deleted", id)
		}
	})
}

// The files of format 2 are never made again either.
func TestTheSecondFormatIsRead(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		listed := restore(t, location, "format2")
		s := open(t, location, 25)
		got := everything(t, s)
		for i := range got {
			got[i].FoldedName = "" // It is not listed.
		}
		if len(got) != 3 || !reflect.DeepEqual(got, listed) {
			t.Errorf("got %+v, want %+v", got, listed)
		}
		found, err := collect(s.SearchProducts(t.Context(), "GROSSE"))
		if err != nil || len(found) != 1 {
			t.Errorf("found %+v, %v", found, err)
		}
		if id := create(t, s, "new").ID; id != 4 {
			t.Errorf("the next id is %d, want 4", id)
		}
	})
}

func TestANewerDatabaseIsLeftUntouched(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		restoreFirstFormat(t, location)
		dbtest.Exec(t, location, "INSERT INTO goose_db_version (version_id, is_applied) VALUES (99, TRUE); INSERT INTO pending_seed VALUES (TRUE)")
		before, _ := os.ReadFile(location) // Nothing, for a URL.
		expectOpenError(t, location, "the database is newer than this program: it has had migration 99")
		after, _ := os.ReadFile(location)
		rows := dbtest.Count(t, location, "SELECT count(*) FROM (SELECT 1 FROM products UNION ALL SELECT 1 FROM pending_seed UNION ALL SELECT 1 FROM goose_db_version) AS everything")
		if !bytes.Equal(before, after) || rows != 2+1+3 {
			t.Errorf("the database was changed, and has %d rows", rows)
		}
	})
}

func TestSeedingThatWasCutShortStartsAgainFromOne(t *testing.T) {
	t.Parallel()
	location := databases.Postgres(t)
	open(t, location, 0)
	dbtest.Exec(t, location, "INSERT INTO pending_seed VALUES (TRUE); SELECT setval('products_id_seq', 200)")
	if got := ids(everything(t, open(t, location, 2))); !reflect.DeepEqual(got, []int64{1, 2}) {
		t.Errorf("the ids are %v", got)
	}
}

func TestPostgresMustUseUTF8(t *testing.T) {
	t.Parallel()
	expectOpenError(t, databases.Postgres(t, "TEMPLATE template0 LOCALE_PROVIDER libc ENCODING 'LATIN1'"), "has the encoding LATIN1")
}

func TestAnyFileNameIsTakenAsItIs(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "größe 100% #1?mode=ro.db")
	open(t, path, 1)
	if data, err := os.ReadFile(path); err != nil || !bytes.HasPrefix(data, []byte("SQLite format 3")) {
		t.Errorf("the file has %d bytes, %v", len(data), err)
	}
}
