package migration

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/tables"
)

// A viewDialect is how one engine makes views.
type viewDialect struct {
	// query is empty for a view that the engine does not get.
	query func(*tables.View) string
	// result gives a column of the query its field's type and collation.
	result func(column string, c *tables.Column) string
	// bindsLate says that the engine looks up a view's names each time it is read, and
	// not when it is created.
	bindsLate bool
}

var postgresViews = viewDialect{
	query: func(v *tables.View) string { return v.Postgres },
	result: func(column string, c *tables.Column) string {
		if c.Key { // It keeps its collation, so that an adopted table's index serves it.
			return column + "::" + postgresTypes[c.Type.Scalar]
		}
		return column + "::" + postgresType(c.Type)
	},
}

var sqliteViews = viewDialect{
	query: func(v *tables.View) string { return v.SQLite },
	result: func(column string, c *tables.Column) string {
		if c.Type == (tables.Type{Scalar: tables.Decimal}) {
			return "CAST(" + column + " AS TEXT) COLLATE decimal"
		}
		return column
	},
	bindsLate: true,
}

// withViews puts the SQL for the views around that for the tables. A view holds no data
// of its own, so it is dropped and created again if it changes, or if what it reads does.
func (c *Change) withViews(tableSQL string, d viewDialect, old, current []*tables.View) string {
	old = d.inOrder(old)
	current = d.inOrder(current)

	stale := c.reshapedTables(d)
	var toDrop, toCreate []*tables.View
	for _, view := range old {
		next := viewNamed(current, view.Name)
		if next == nil || !d.isSame(view, next) || slices.ContainsFunc(stale, d.readBy(view)) {
			stale = append(stale, view.Name)
			toDrop = append(toDrop, view)
		}
	}
	for _, view := range current {
		isNew := viewNamed(old, view.Name) == nil
		if isNew && c.mayHaveOwnView(view.Name) {
			toDrop = append(toDrop, view)
		}
		if isNew || viewNamed(toDrop, view.Name) != nil {
			toCreate = append(toCreate, view)
		}
	}

	var drops, creates script
	for _, view := range slices.Backward(toDrop) {
		drops.add("DROP %s IF EXISTS %s", viewKind(view), quote(view.Name))
	}
	for _, view := range toCreate {
		creates.paragraph()
		d.create(&creates, view)
	}
	return paragraphs(drops.text.String(), tableSQL, creates.text.String())
}

// mayHaveOwnView reports whether a database may have a view that the snapshot lacks: one
// from a migration of the user's own, or from CrateStack.
func (c *Change) mayHaveOwnView(name string) bool {
	_, wasTable := c.successor(name)
	wasTable = wasTable || slices.ContainsFunc(c.dropped, func(t *tables.Table) bool { return t.Name == name })
	return len(c.kept) > 0 && !wasTable
}

// reshapedTables returns the old names of the tables whose change a view may not survive.
func (c *Change) reshapedTables(d viewDialect) []string {
	names := each(c.dropped, func(t *tables.Table) string { return t.Name })
	isReshaped := func(p columnPair) bool { return p.old.Name != p.new.Name || p.old.Type != p.new.Type }
	for _, t := range c.tables {
		mayBeAmbiguous := d.bindsLate && len(t.columns.added) > 0
		if t.old.Name != t.new.Name || len(t.columns.dropped) > 0 || slices.ContainsFunc(t.columns.kept, isReshaped) || mayBeAmbiguous {
			names = append(names, t.old.Name)
		}
	}
	return names
}

var sqlWord = regexp.MustCompile(`[\pL\pN_]+`)

// readBy returns a test of whether a view may read a table or another view. It looks for
// the name in the query, since nothing checks the models that a view lists.
func (d viewDialect) readBy(view *tables.View) func(name string) bool {
	words := each(sqlWord.FindAllString(strings.ToLower(d.query(view)), -1), tables.PostgresName)
	return func(name string) bool { return slices.Contains(words, tables.PostgresName(name)) }
}

// inOrder returns the engine's views, each after those that it reads.
func (d viewDialect) inOrder(views []*tables.View) []*tables.View {
	var ordered []*tables.View
	seen := map[*tables.View]bool{}
	var visit func(view *tables.View)
	visit = func(view *tables.View) {
		if seen[view] || d.query(view) == "" {
			return
		}
		seen[view] = true
		reads := d.readBy(view)
		for _, other := range views {
			if reads(other.Name) {
				visit(other)
			}
		}
		ordered = append(ordered, view)
	}
	for _, view := range views {
		visit(view)
	}
	return ordered
}

func viewNamed(views []*tables.View, name string) *tables.View {
	i := slices.IndexFunc(views, func(v *tables.View) bool { return v.Name == name })
	if i < 0 {
		return nil
	}
	return views[i]
}

func (d viewDialect) isSame(a, b *tables.View) bool {
	isSameColumn := func(a, b *tables.Column) bool { return a.Name == b.Name && a.Type == b.Type && a.Key == b.Key }
	byName := func(columns []*tables.Column) []*tables.Column {
		return slices.SortedFunc(slices.Values(columns), func(a, b *tables.Column) int { return cmp.Compare(a.Name, b.Name) })
	}
	return d.query(a) == d.query(b) && a.Materialized == b.Materialized && slices.EqualFunc(byName(a.Columns), byName(b.Columns), isSameColumn)
}

func viewKind(view *tables.View) string {
	if view.Materialized {
		return "MATERIALIZED VIEW"
	}
	return "VIEW"
}

// create selects each field from the schema's query, so that one which it lacks stops the
// migration, and not a later read.
func (d viewDialect) create(s *script, view *tables.View) {
	results := each(view.Columns, func(c *tables.Column) string {
		return fmt.Sprintf("%s AS %s", d.result(`"query".`+quote(c.Name), c), quote(c.Name))
	})
	s.add("CREATE %s %s AS SELECT\n    %s\nFROM (\n    %s\n) AS \"query\"", viewKind(view), quote(view.Name), strings.Join(results, ",\n    "), d.query(view))
	if d.bindsLate {
		s.add("SELECT * FROM %s LIMIT 0", quote(view.Name))
	}
	for _, c := range view.Columns {
		if c.Key && view.Materialized { // A concurrent refresh needs it.
			s.createIndex(view.Name, tables.Index{Name: view.KeyIndex(), Columns: []string{c.Name}, Unique: true})
		}
	}
}
