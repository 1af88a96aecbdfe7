package migrate_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/internal/testenv"
)

var histories = flag.Uint64("histories", 12, "how many random schemas to take through changes")

func TestRandomChanges(t *testing.T) {
	t.Parallel()
	for n := range *histories {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			t.Parallel()
			h := history{
				T:       t,
				drawing: &drawing{Rand: rand.New(rand.NewPCG(testenv.Seed(), n))},
				project: newProject(t),
				engines: [2]database{newSQLite(t), newPostgres(t)},
			}
			for range 3 {
				h.addTable()
			}
			for step := 0; step < 5 && h.step() && !t.Failed(); step++ {
				for range 1 + h.IntN(5) {
					h.change()
				}
			}
		})
	}
}

// A history takes both engines through the changes of a drawing.
type history struct {
	*testing.T
	*drawing
	project project
	engines [2]database

	// The tables and columns as they were at the last migration.
	oldTables  map[*table]table
	oldColumns map[*column]column
}

// step migrates to the drawing as it is now, and reports whether the history can go on.
func (h *history) step() bool {
	h.tidy()
	if !h.giveHints() {
		return false
	}
	schema := h.String()
	h.Log(schema)
	_, _, err := h.project.try(schema, gen.MigrateOptions{})
	if err == nil && h.dropsSomething() {
		h.Fatal("a drop was written without leave")
	}
	_, diagnostics, err := h.project.try(schema, gen.MigrateOptions{AllowDataLoss: true})
	if errors.Is(err, gen.ErrMigrationDue) {
		h.Log("refused:", diagnostics)
		return false
	}
	if err != nil {
		h.Fatal(err, diagnostics)
	}
	if written, _, err := h.project.try(schema, gen.MigrateOptions{}); len(written) > 0 || err != nil {
		h.Fatalf("a second run wrote %v (%v)", written, err)
	}

	before := h.engines[0].contents()
	onSQLite, onPostgres := h.engines[0].migrate(h.project.files()), h.engines[1].migrate(h.project.files())
	after := h.agreed()
	if onSQLite != nil || onPostgres != nil {
		// Only rows may be in the way, and then on both engines.
		if onSQLite == nil || onPostgres == nil || !reflect.DeepEqual(before, after) {
			h.Errorf("SQLite: %v\nPostgreSQL: %v", onSQLite, onPostgres)
		}
		newSQLite(h.T).mustMigrate(h.project.files())
		newPostgres(h.T).mustMigrate(h.project.files())
		h.Log("stopped:", onPostgres)
		return false
	}
	h.checkKept(before, after)
	fresh := newProject(h.T, schema)
	for i, db := range []database{newSQLite(h.T), newPostgres(h.T)} {
		db.mustMigrate(fresh.files())
		if got, want := h.engines[i].structure(), db.structure(); got != want {
			h.Errorf("after the changes:\n%s\nafter one migration:\n%s", got, want)
		}
	}
	h.fill()
	return true
}

// giveHints marks what has a new name, and leaves most old hints standing. It
// reports false for what a user would do in two migrations.
func (h *history) giveHints() bool {
	for _, t := range h.tables {
		old, isOld := h.oldTables[t]
		if !isOld {
			if slices.ContainsFunc(h.goneTables(), func(gone table) bool { return gone.name == t.name }) {
				return false
			}
			continue
		}
		if !h.hint(&t.hint, old.sqlName(), t.sqlName(), h.hintOfTable(t.name)) {
			return false
		}
		for _, c := range t.columns {
			former, isOld := h.oldColumns[c]
			namesake := slices.IndexFunc(old.columns, func(o *column) bool { return h.oldColumns[o].name == c.name })
			usedHint := ""
			if namesake >= 0 {
				usedHint = h.oldColumns[old.columns[namesake]].hint
			}
			if !isOld && namesake >= 0 && !slices.Contains(t.columns, old.columns[namesake]) || isOld && !h.hint(&c.hint, former.name, c.name, usedHint) {
				return false
			}
		}
	}
	return true
}

// hint sets a hint. One that repeats the last hint on the same name would be stale.
func (h *history) hint(hint *string, from, to, usedHint string) bool {
	if from != to {
		*hint = from
		return usedHint != from
	}
	if h.oneIn(4) {
		*hint = ""
	}
	return true
}

func (h *history) hintOfTable(name string) string {
	for _, old := range h.oldTables {
		if old.name == name {
			return old.hint
		}
	}
	return ""
}

func (h *history) goneTables() []table {
	var gone []table
	for t, old := range h.oldTables {
		if !slices.Contains(h.tables, t) {
			gone = append(gone, old)
		}
	}
	return gone
}

func (h *history) dropsSomething() bool {
	for t, old := range h.oldTables {
		isGone := func(c *column) bool { return !slices.Contains(t.columns, c) }
		if !slices.Contains(h.tables, t) || slices.ContainsFunc(old.columns, isGone) || old.softDelete && !t.softDelete {
			return true
		}
	}
	return false
}

// agreed returns the rows, which must be the same on both engines.
func (h *history) agreed() contents {
	onSQLite, onPostgres := h.engines[0].contents(), h.engines[1].contents()
	if !reflect.DeepEqual(onSQLite, onPostgres) {
		h.Errorf("SQLite has\n%v\nPostgreSQL has\n%v", onSQLite, onPostgres)
	}
	return onSQLite
}

// checkKept finds each value under its new name. TestConversions has those that change.
func (h *history) checkKept(before, after contents) {
	for _, t := range h.tables {
		oldTable := h.oldTables[t]
		for _, c := range t.columns {
			old, isOld := h.oldColumns[c]
			if !isOld {
				continue
			}
			was, is := before[oldTable.sqlName()+"."+old.name], after[t.sqlName()+"."+c.name]
			isKept := func(was, is string) bool {
				return was == is || old.kind != c.kind || old.list != c.list || was == "null" && !c.optional
			}
			if !slices.EqualFunc(was, is, isKept) {
				h.Errorf("%s.%s had %q, and has %q", t.name, c.name, was, is)
			}
		}
	}
}

// fill gives new tables their rows, with foreign keys off since they go in circles.
func (h *history) fill() {
	var inserts []string
	tables, columns := map[*table]table{}, map[*column]column{}
	for _, t := range h.tables {
		if _, isOld := h.oldTables[t]; !isOld {
			inserts = append(inserts, h.insert(t))
		}
		old := *t
		old.columns = slices.Clone(t.columns)
		tables[t] = old
		for _, c := range t.columns {
			columns[c] = *c
		}
	}
	h.oldTables, h.oldColumns = tables, columns
	h.engines[0].exec("SELECT 1;" + strings.Join(inserts, ""))
	h.engines[1].exec("SET LOCAL session_replication_role = replica;" + strings.Join(inserts, ""))
}
