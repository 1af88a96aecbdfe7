package newservice_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
)

// crateStackWrites are statements of the form that its server sends.
const crateStackWrites = `
	INSERT INTO shops (slug) VALUES (md5(random()::text));
	INSERT INTO items (shop_id, name, price, version) VALUES (1, 'Old', 1, 0);
	UPDATE items SET deleted_at = NOW(), version = version + 1 WHERE name = 'Old' AND deleted_at IS NULL;
	INSERT INTO cratestack_event_outbox (event_id, model, operation, occurred_at, payload) VALUES (gen_random_uuid(), 'Item', 'created', now(), '{}');
	SELECT shop_id, items FROM stocks`

func TestCrateStacksDatabaseIsAdoptedAndServed(t *testing.T) {
	t.Parallel()
	database := databases.Postgres(t)
	tables, err := os.ReadFile("testdata/adopted.sql")
	harness.NoError(t, err)
	dbtest.Exec(t, database, string(tables))
	schema, err := filepath.Abs("testdata/adopted.cstack")
	harness.NoError(t, err)
	p := newProject(t, "--schema", schema)
	p.edit(t, "procedures.go", `return result, notWritten("stockOf")`, "stock, err := p.rows.GetStock(ctx, shop)\nreturn stock.Items, err")
	program := p.build(t)

	cratewire := harness.Build(t, "./cmd/cratewire")
	expectExit := func(process *harness.Process, code int, text string) {
		t.Helper()
		if got := process.ExitCode(t); got != code || !strings.Contains(process.Output(), text) {
			t.Fatalf("got the exit code %d and %s, want %d and %q", got, process.Output(), code, text)
		}
	}
	adopt := func(flags ...string) *harness.Process {
		args := append([]string{"adopt", "--dir", "migrations", database}, flags...)
		return harness.Launch(t, p.command(t, cratewire, args...), dbtest.Password)
	}
	dbtest.Exec(t, database, `ALTER TABLE items RENAME name TO title`)
	expectExit(adopt(), 1, "the column items.name is missing")
	dbtest.Exec(t, database, `ALTER TABLE items RENAME title TO name`)
	expectExit(adopt("--dry-run"), 0, "ALTER TABLE shops ADD COLUMN deleted_at")
	expectExit(p.launch(t, program, "-db", database).Process, 1, "cratewire adopt")
	expectExit(adopt(), 0, "The database is adopted")
	expectExit(adopt(), 0, "nothing to adopt")

	caller := p.bearer(t, `{"id":1}`)
	s := p.start(t, program, database)
	send := func(methodAndPath, body string, headers ...string) harness.Reply {
		return s.Send(t, methodAndPath, body, append(headers, caller, "Accept: application/json", "Content-Type: application/json")...)
	}
	send("GET /shops?include=items", "").Expect(t, 200,
		`"slug":"north","items":[{"id":"ca","shopId":1,"name":"Pen","state":"Open","price":"1.50","version":0}]`,
		`"slug":"south","items":[{"id":"cb","shopId":70,"name":"Ink","state":"Closed","price":"20","version":4}]`)
	send("POST /shops", `{"slug":"east"}`).Expect(t, 201, `"id":71`)
	send("POST /shops", `{"slug":"east"}`).Expect(t, 409, "slug")
	send("POST /items", `{"shopId":71,"name":"Tape","price":"2"}`).Expect(t, 201, `"id":"own`)
	send("DELETE /shops/71", "").Expect(t, 200)
	send("POST /$procs/stockOf", `{"shop":70}`).Expect(t, 200, "2")
	for _, table := range []string{"cratestack_audit", "cratestack_event_outbox"} {
		if got := dbtest.Count(t, database, "SELECT count(*) FROM "+table); got != 2 {
			t.Errorf("%s has %d rows, want the old one and a new one", table, got)
		}
	}
	dbtest.Exec(t, database, crateStackWrites)
	s.Kill()

	p.edit(t, "schema.cstack", "  Closed\n", "  Closed\n  Lost\n")
	p.edit(t, "schema.cstack", "price   Decimal", "price   String")
	p.run(t, cratewire, "gen", "--store", "--out", "schema", "--package", "schema", "schema.cstack")
	p.run(t, cratewire, "migrate", "--dir", "migrations", "schema.cstack")
	s = p.start(t, p.build(t), database)
	send("PATCH /items/cb", `{"state":"Lost"}`, `If-Match: "4"`).Expect(t, 200, `"state":"Lost","price":"20","version":5`)
	send("POST /$procs/stockOf", `{"shop":70}`).Expect(t, 200, "2")
}
