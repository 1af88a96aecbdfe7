package catalog_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestDefaults(t *testing.T) {
	t.Parallel()
	s := sample.Launch(t, sample.BareCommand(t, "-addr", "127.0.0.1:0")).Ready(t)
	random := s.Printed(t, `Token .*: (\w{26})\n`)
	s.Send(t, "GET "+s.Printed(t, `Try: curl -H 'Accept: application/json' '`+s.URL+`(\S+)'`), "", wantsJSON).Expect(t, 200, `[{"id":1,`)
	s.Send(t, "GET /_admin/routes", "", "Authorization: Bearer "+random).Expect(t, 200)
	s.Logged(t, "/_admin/routes")
	if strings.Contains(s.Stderr.String(), random) {
		t.Error("the token is in the log")
	}
	if count := countProducts(t, filepath.Join(s.Command.Dir, "catalog.db")); count != 25 {
		t.Errorf("catalog.db has %d products, want 25", count)
	}
}

func countProducts(t *testing.T, database string) int {
	t.Helper()
	return dbtest.Count(t, database, "SELECT count(*) FROM products")
}

func TestAFlagWinsOverItsVariable(t *testing.T) {
	t.Parallel()
	database := dbtest.SQLite(t)
	command := sample.BareCommand(t, "-seed", "2")
	command.Env = append(command.Env, "CATALOG_ADDR=127.0.0.1:0", "CATALOG_JSONTP_ADDR=127.0.0.1:0",
		"CATALOG_DB="+database, "CATALOG_SEED=9", "CATALOG_TOKEN="+sample.Token+"\n")
	s := sample.Launch(t, command).Ready(t)
	s.Printed(t, `(jsontp://)`)
	s.Send(t, "GET /_admin/routes", "", asOperator).Expect(t, 200)
	if count := countProducts(t, database); count != 2 {
		t.Errorf("there are %d products, want 2", count)
	}
}

func TestHelp(t *testing.T) {
	t.Parallel()
	command := sample.BareCommand(t, "-token", sample.Token, "-help")
	command.Env = append(command.Env, "CATALOG_DB=postgres://user:"+dbtest.Password+"@127.0.0.1/db")
	s := sample.Launch(t, command)
	if code := s.ExitCode(t); code != 0 || !strings.Contains(s.Stdout.String(), `(default "127.0.0.1:8080")`) {
		t.Errorf("exit %d with %q", code, &s.Stdout)
	}
}

// expectOneLine checks that the service stops, and says why in one line.
func expectOneLine(t *testing.T, s *sample.Service, wantCode int, want string) {
	t.Helper()
	code := s.ExitCode(t)
	got := s.Output()
	if code != wantCode || strings.Count(got, "\n") != 1 || !strings.HasPrefix(got, "catalog-service: ") || !strings.Contains(got, want) {
		t.Errorf("exit %d with %q, want %d and one line with %q", code, got, wantCode, want)
	}
	t.Log(got)
}

func TestABadStartIsOneClearLine(t *testing.T) {
	t.Parallel()
	taken := strings.TrimPrefix(sample.Start(t).URL, "http://")
	closed := testenv.FreeAddr(t)
	notes := harness.WriteFile(t, []byte("These are notes, and not a database.\n"))
	keys := newKeys(t)
	// The harness looks for the password in what is printed.
	url := "postgres://catalog:" + dbtest.Password
	for _, test := range []struct {
		flags []string
		code  int
		want  string
	}{
		{[]string{"-port", "1"}, 2, "flag provided but not defined: -port"},
		{[]string{"-seed", "many"}, 2, `invalid value "many" for flag -seed`},
		{[]string{"-seed", "-1"}, 2, "-seed must not be negative"},
		{[]string{sample.Token}, 2, "argument 7 is not a flag"},
		{[]string{"-token", sample.Token + " é"}, 2, "-token must be printable ASCII"},
		{[]string{"-cose-require"}, 2, "-cose-require needs -cose-key"},
		{[]string{"-cose-key", notes}, 2, "need each other"},
		{[]string{"-addr", ""}, 2, "-addr must not be empty"},

		{[]string{"-addr", taken}, 1, "address already in use (choose another with -addr)"},
		{[]string{"-jsontp-addr", taken}, 1, "address already in use (choose another with -jsontp-addr)"},
		{[]string{"-addr", "8080"}, 1, "missing port in address"},
		{append(keys.flags, "-cose-key", "none.pem"), 1, "-cose-key: open none.pem: no such file"},
		{append(keys.flags, "-cose-key", "-----BEGIN "+sample.Token), 1, "not the key itself"},
		{append(keys.flags, "-cose-trust", notes), 1, "-cose-trust " + notes},

		{[]string{"-db", notes}, 1, notes + ": the file is damaged, or is not an SQLite database"},
		{[]string{"-db", "."}, 1, "cannot write the file: is a directory"},
		{[]string{"-db", "no/such/folder.db"}, 1, "no/such/folder.db: cannot write the file: no such file or directory"},
		{[]string{"-db", ":memory:"}, 1, "must be the path of an SQLite file, or a postgres:// URL"},
		{[]string{"-db", "mysql://catalog:" + dbtest.Password + "@" + closed}, 1, "or a postgres:// URL"},
		{[]string{"-db", "host=127.0.0.1 password=" + dbtest.Password}, 1, "or a postgres:// URL"},
		{[]string{"-db", url + "@" + closed + "/db"}, 1, "connection refused"},
		{[]string{"-db", url + "@" + closed + "/db?sslmode=maybe"}, 1, "sslmode is invalid"},
		{[]string{"-db", url + "%zz@" + closed + "/db"}, 1, "password"},
		{[]string{"-db", url + "/" + dbtest.Password + "@" + closed + "/db"}, 1, "/ as %2F"},
		{[]string{"-db", url + "@" + dbtest.Password + "@" + closed + "/db"}, 1, "@ as %40"},
	} {
		expectOneLine(t, sample.Launch(t, sample.Command(t, "catalog.db", test.flags...)), test.code, test.want)
	}
	withVariable := sample.Command(t, "catalog.db")
	withVariable.Env = append(withVariable.Env, "CATALOG_COSE_REQUIRE=maybe")
	expectOneLine(t, sample.Launch(t, withVariable), 2, `invalid value "maybe" for CATALOG_COSE_REQUIRE`)
}

func TestAWrongDatabasePassword(t *testing.T) {
	t.Parallel()
	url := strings.Replace(databases.Postgres(t), dbtest.Password, dbtest.Password+"x", 1)
	expectOneLine(t, sample.Launch(t, sample.Command(t, url)), 1, "password authentication failed")
}

func TestADamagedFileIsRefusedAndKept(t *testing.T) {
	t.Parallel()
	database := dbtest.SQLite(t)
	sample.StartOn(t, database, "-seed", "2000").Stop(t)
	whole, err := os.ReadFile(database)
	harness.NoError(t, err)
	overwritten := bytes.Clone(whole)
	clear(overwritten[len(whole)/2:][:8192])
	for _, damaged := range [][]byte{whole[:len(whole)/2], overwritten} {
		path := harness.WriteFile(t, damaged)
		expectOneLine(t, sample.Launch(t, sample.Command(t, path)), 1, path+": the file is damaged")
		if after, err := os.ReadFile(path); err != nil || !bytes.Equal(after, damaged) {
			t.Errorf("the file was changed (%v)", err)
		}
	}
}

func TestReplicasThatStartTogetherMigrateAndSeedOnce(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, database string) {
		var replicas []*sample.Service
		for range 5 {
			replicas = append(replicas, sample.Launch(t, sample.Command(t, database, "-seed", "500")))
		}
		for _, replica := range replicas {
			replica.Ready(t).Send(t, "GET /products/500", "", wantsJSON).Expect(t, 200, "SEED-0500")
		}
		migrations := dbtest.Count(t, database, "SELECT count(*) FROM goose_db_version WHERE version_id = 1")
		if products := countProducts(t, database); products != 500 || migrations != 1 {
			t.Errorf("there are %d products after %d migrations, want 500 after 1", products, migrations)
		}
		dbtest.Exec(t, database, "INSERT INTO goose_db_version (version_id, is_applied) VALUES (99, TRUE)")
		expectOneLine(t, sample.Launch(t, sample.Command(t, database)), 1, "the database is newer than this program")
	})
}
