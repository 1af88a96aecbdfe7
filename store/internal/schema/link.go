package schema

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/internal/rowquery"
)

// links is what [Link] works out for a table.
type links struct {
	key, version *Column
	columns      map[string]*Column
	hops         map[string]Hop
	paths        map[Field]Path

	reachesCaller, referredTo []*Column
	// consults has the tables that the rules for writes read through relations.
	consults []*Table
}

// Link looks up the names in the tables. It panics for one that is not there, which
// only a change to generated code can cause.
func Link(tables ...*Table) {
	byModel := make(map[string]*Table)
	for _, t := range tables {
		byModel[t.Model] = t
		t.linkColumns()
	}
	for _, t := range tables {
		t.hops = make(map[string]Hop)
		for i := range t.Relations {
			relation := &t.Relations[i]
			target := find(byModel, relation.Model)
			t.hops[relation.Field] = Hop{
				Relation: relation,
				Target:   target,
				From:     find(t.columns, relation.Local),
				To:       find(target.columns, relation.Remote),
			}
		}
	}
	for _, t := range tables {
		t.linkRules()
		for _, hop := range t.ForeignKeys() {
			hop.Target.referredTo = append(hop.Target.referredTo, hop.To)
		}
	}
}

func find[T any](known map[string]T, name string) T {
	found, ok := known[name]
	if !ok {
		panic(fmt.Sprintf("store: the generated code names %q, but does not declare it: generate it again", name))
	}
	return found
}

func (t *Table) linkColumns() {
	t.columns = make(map[string]*Column)
	for i := range t.Columns {
		column := &t.Columns[i]
		t.columns[column.Field] = column
		if column.Key {
			t.key = column
		}
		if column.Version {
			t.version = column
		}
	}
}

func (t *Table) linkRules() {
	t.paths = make(map[Field]Path)
	for _, compare := range comparisons(t.List, t.Detail, t.Create, t.Update, t.Delete) {
		for _, field := range compare.Fields() {
			t.paths[field] = t.parsePath(field)
		}
	}
	for _, compare := range comparisons(t.Update) {
		for _, field := range compare.Fields() {
			if compare.readsClaim() {
				t.reachesCaller = append(t.reachesCaller, t.paths[field].Start())
			}
		}
	}
	t.consults = t.tablesRead(t.Create, t.Update, t.Delete)
}

func (t *Table) parsePath(field Field) Path {
	var path Path
	names := strings.Split(string(field), ".")
	for len(names) > 1 {
		step := Step{Hop: find(t.hops, names[0]), Quantifier: rowquery.Is}
		names = names[1:]
		if step.Many {
			step.Quantifier = rowquery.Op(names[0])
			names = names[1:]
		}
		path.Steps = append(path.Steps, step)
		t = step.Target
	}
	path.Column = find(t.columns, names[0])
	return path
}

// tablesRead returns the tables that rules of t reach through relations.
func (t *Table) tablesRead(rules ...Rule) []*Table {
	var tables []*Table
	for _, compare := range comparisons(rules...) {
		for _, field := range compare.Fields() {
			for _, step := range t.paths[field].Steps {
				tables = append(tables, step.Target)
			}
		}
	}
	return tables
}

// Key returns the column of the primary key. It is nil for a view without one.
func (t *Table) Key() *Column { return t.key }

// Version returns the @version column, or nil.
func (t *Table) Version() *Column { return t.version }

// DeclaredDeletedAt returns the column that marks a soft-deleted row if that is a field, or else nil.
func (t *Table) DeclaredDeletedAt() *Column {
	i := slices.IndexFunc(t.Columns, func(column Column) bool { return column.Name == DeletedAt })
	if i < 0 || !t.SoftDelete {
		return nil
	}
	return &t.Columns[i]
}

// Column returns the column of a field, or nil.
func (t *Table) Column(field string) *Column { return t.columns[field] }

// Hop returns the relation of this name.
func (t *Table) Hop(field string) (Hop, bool) {
	hop, ok := t.hops[field]
	return hop, ok
}

// ForeignKeys returns the relations whose key must lead to a row.
func (t *Table) ForeignKeys() []Hop {
	var hops []Hop
	for _, relation := range t.Relations {
		if relation.ForeignKey {
			hops = append(hops, t.hops[relation.Field])
		}
	}
	return hops
}

// Path returns a field of one of the table's rules.
func (t *Table) Path(field Field) Path { return t.paths[field] }

// ReachesCaller reports whether the update rule compares a claim with the column, or
// with something that the column leads to.
func (t *Table) ReachesCaller(column *Column) bool { return slices.Contains(t.reachesCaller, column) }

// ReadsOtherRows reports whether one of the table's rules follows a relation.
func (t *Table) ReadsOtherRows(rule Rule) bool { return len(t.tablesRead(rule)) > 0 }

// IsReferredTo reports whether a foreign key leads to the column.
func (t *Table) IsReferredTo(column *Column) bool { return slices.Contains(t.referredTo, column) }

// IsInRuleCycle reports whether the rules for writing t read t, directly or by way of
// the rules of the tables that they read. Then two writes may each undo what admitted
// the other, as when two admins remove each other.
func (t *Table) IsInRuleCycle() bool {
	seen := make(map[*Table]bool)
	var reaches func(from *Table) bool
	reaches = func(from *Table) bool {
		seen[from] = true
		return slices.ContainsFunc(from.consults, func(next *Table) bool {
			return next == t || !seen[next] && reaches(next)
		})
	}
	return reaches(t)
}
