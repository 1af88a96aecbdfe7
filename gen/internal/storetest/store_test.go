package storetest_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/internal/testenv"
	"github.com/cratewire/cratewire/store/sqlite"
)

var (
	schemaCount = flag.Int("schemas", 2, "how many random schemas to generate")
	roundCount  = flag.Int("rounds", 8, "how many sets of rows to try on each schema")
)

func TestRandomSchemas(t *testing.T) {
	var databases dbtest.Databases
	t.Cleanup(databases.Close)
	var (
		trials    []*trial
		schemas   []*schema
		locations []string
	)
	for i := range *schemaCount {
		d := dice{rand.New(rand.NewPCG(testenv.Seed(), uint64(i)))}
		trials = append(trials, &trial{dice: d, schema: d.schema(), seen: map[string]int{}})
		schemas = append(schemas, trials[i].schema)
		locations = append(locations, dbtest.SQLite(t), databases.Postgres(t))
	}
	served := slices.Clone(locations)
	served[1] = dbtest.Bouncer(t, served[1]) // The store works in another way behind a pooler.
	base := serve(t, build(t, schemas), served)

	// Opening a store gives this process the collation that a Decimal has.
	opened, err := sqlite.Open(t.Context(), locations[0])
	check(t, err)
	check(t, opened.Close())
	for i, location := range locations {
		e := engine{url: fmt.Sprint(base, "/", i), isPostgres: dbtest.IsPostgres(location)}
		if e.isPostgres {
			location += "&default_query_exec_mode=exec"
		}
		e.db = dbtest.Connect(t, location)
		e.db.SetMaxIdleConns(1)
		trials[i/2].engines[i%2] = e
	}
	t.Run("schema", func(t *testing.T) {
		for i, trial := range trials {
			t.Run(strconv.Itoa(i), trial.run)
		}
	})

	seen := map[string]int{}
	for _, trial := range trials {
		for what, count := range trial.seen {
			seen[what] += count
		}
	}
	t.Log(seen)
	for _, what := range []string{"list with rows", "GET 404", "POST 403", "hidden changes"} {
		if seen[what] == 0 && !t.Failed() {
			t.Errorf("no case was drawn of: %s", what)
		}
	}
}

// A trial sends the same requests to both engines of one schema.
type trial struct {
	*testing.T
	dice
	schema  *schema
	engines [2]engine
	world   world
	seen    map[string]int
}

func (t *trial) run(test *testing.T) {
	test.Parallel()
	t.T = test
	for range *roundCount {
		t.load(t.dice.world(t.schema))
		t.hiddenRowsChangeNothing()
		for range 60 {
			m := pick(t.dice, t.schema.models)
			j := judge{world: t.world, caller: t.caller()}
			pick(t.dice, []func(judge, *model){t.list, t.list, t.list, t.get, t.call, t.create, t.update, t.update, t.delete})(j, m)
		}
	}
}

func (t *trial) load(w world) {
	t.world = w
	for _, e := range t.engines {
		e.load(t.T, w)
	}
}

func (t *trial) fail(format string, args ...any) {
	t.Helper()
	t.Fatalf("%s\n\n%s\n%s", fmt.Sprintf(format, args...), t.world, t.schema)
}

var deletedAt = regexp.MustCompile(`"deletedAt":"[^"]*"`)

func (t *trial) expect(r request, want answer) {
	t.Helper()
	t.seen[fmt.Sprint(r.method, " ", want.status)]++
	for _, e := range t.engines {
		got := e.send(t.T, r)
		if r.method == http.MethodDelete {
			got.body = deletedAt.ReplaceAll(got.body, []byte(`"deletedAt":"`+deletionTime+`"`))
		}
		if got.status != want.status || want.body != nil && canonical(got.body) != canonical(want.body) {
			t.fail("%s\n%s gave %d %s\nthe oracle %d %s", r, e, got.status, canonical(got.body), want.status, canonical(want.body))
		}
	}
}

// canonical sorts the keys of JSON, and keeps its numbers as they are.
func canonical(data []byte) string {
	var tree any
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if err := decoder.Decode(&tree); err != nil {
		return string(data)
	}
	return string(marshal(tree))
}

// someKey is mostly that of a row, which may be hidden or deleted.
func (t *trial) someKey(m *model) value {
	if rows := t.world[m]; len(rows) > 0 && !t.oneIn(6) {
		return pick(t.dice, rows)[m.key()]
	}
	return pick(t.dice, m.key().values)
}

func rowPath(m *model, key value) string { return "/" + m.table() + "/" + url.PathEscape(key) }

func (t *trial) drawList(j judge, m *model) (request, answer) {
	q := t.query(m)
	return request{caller: j.caller, method: http.MethodGet, path: "/" + m.table() + "?" + q.parameters.Encode()}, j.list(m, q)
}

func (t *trial) drawGet(j judge, m *model) (request, answer) {
	key, parameters := t.someKey(m), url.Values{}
	s := t.selection(m, parameters)
	return request{caller: j.caller, method: http.MethodGet, path: rowPath(m, key) + "?" + parameters.Encode()}, j.get(m, key, s)
}

func hasRows(list answer) bool { return bytes.Contains(list.body, []byte("[{")) }

func (t *trial) list(j judge, m *model) {
	r, want := t.drawList(j, m)
	if hasRows(want) {
		t.seen["list with rows"]++
	}
	t.expect(r, want)
}

func (t *trial) get(j judge, m *model) { t.expect(t.drawGet(j, m)) }

// call tries a procedure that counts rows, where no route's guard stands before the
// store, and one with @authorize.
func (t *trial) call(j judge, m *model) {
	r := request{caller: j.caller, method: http.MethodPost, path: "/$procs/tally" + m.name}
	counter, isSystem := j, t.oneIn(3)
	if isSystem {
		counter.caller = &caller{isSystem: true}
	}
	r.body = marshal(map[string]bool{"system": isSystem})
	t.expect(r, answer{http.StatusOK, marshal(len(counter.listable(m, j.world[m])))})

	action, key := pick(t.dice, rowActions), t.someKey(m)
	r.path = "/$procs/" + action + "Of" + m.name
	r.body = marshal(map[string]json.RawMessage{"key": m.key().kind.json(key)})
	want := answer{status: http.StatusForbidden}
	if row := j.world.find(m, key); row != nil && j.admits(m, action, row) {
		want.status = http.StatusOK
	}
	t.expect(r, want)
}
