package query

import (
	"slices"
	"time"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// Assignment gives a column a value from [schema.Column.Stored].
type Assignment struct {
	Column *schema.Column
	Value  any
}

// Assignments has a column at most once.
type Assignments []Assignment

// Get returns the value of a column, and whether there is an assignment to it.
func (a Assignments) Get(column *schema.Column) (any, bool) {
	i := slices.IndexFunc(a, func(assignment Assignment) bool { return assignment.Column == column })
	if i < 0 {
		return nil, false
	}
	return a[i].Value, true
}

// Insert adds a row if the create rule admits it, and returns the results. The rule
// sees the tables without the row, so the row cannot be what admits it. The rule must
// have been checked with [Writer.AdmitsNew] if the row has no assignment.
func (w Writer) Insert(t *schema.Table, row Assignments, results string) engine.Statement {
	b := w.newBuilder()
	b.insertInto(t, row)
	if len(row) == 0 {
		b.write(" DEFAULT VALUES")
	} else {
		b.write(" SELECT ")
		b.values(row)
		b.whereAdmitsNew(t, row)
	}
	b.write(" RETURNING ", results)
	return b.statement()
}

// AdmitsNew gives a row if the create rule admits the new one.
func (w Writer) AdmitsNew(t *schema.Table, row Assignments) engine.Statement {
	b := w.newBuilder()
	b.write("SELECT 1")
	b.whereAdmitsNew(t, row)
	return b.statement()
}

func (b *builder) whereAdmitsNew(t *schema.Table, row Assignments) {
	b.write(" WHERE TRUE")
	b.andRule(source{table: t, pending: row}, t.Create)
}

// InsertAll adds rows that assign the same columns, at least one. It checks no rule.
func (w Writer) InsertAll(t *schema.Table, rows []Assignments) engine.Statement {
	b := w.newBuilder()
	b.insertInto(t, rows[0])
	separator := " VALUES ("
	for _, row := range rows {
		b.write(separator)
		b.values(row)
		separator = "), ("
	}
	b.write(")")
	return b.statement()
}

func (b *builder) insertInto(t *schema.Table, row Assignments) {
	b.write("INSERT INTO ", quote(t.Name))
	separator := " ("
	for _, assignment := range row {
		b.write(separator, quote(assignment.Column.Name))
		separator = ", "
	}
	if len(row) > 0 {
		b.write(")")
	}
}

func (b *builder) values(row Assignments) {
	for i, assignment := range row {
		if i > 0 {
			b.write(", ")
		}
		b.write(b.value(assignment.Column, assignment.Value))
	}
}

// Update changes the target, raises its version, and returns the results. With nothing
// to change it only selects them.
func (w Writer) Update(target Target, changes Assignments, results string) engine.Statement {
	version := target.Table.Version()
	if len(changes) == 0 && version == nil {
		return w.Get(target, results)
	}
	b := w.newBuilder()
	b.write("UPDATE ", root(target.Table).from())
	separator := " SET "
	for _, change := range changes {
		b.write(separator, quote(change.Column.Name), " = ", b.value(change.Column, change.Value))
		separator = ", "
	}
	if version != nil {
		b.write(separator, quote(version.Name), " = ", quote(version.Name), " + 1")
	}
	b.whereTarget(target)
	b.write(" RETURNING ", results)
	return b.statement()
}

var deletedAt = &schema.Column{Name: schema.DeletedAt, Kind: engine.DateTime}

// Delete removes the target, or marks it as deleted now, and returns the results.
func (w Writer) Delete(target Target, results string) engine.Statement {
	if target.Table.SoftDelete {
		return w.Update(target, Assignments{{Column: deletedAt, Value: engine.StoredTime(time.Now())}}, results)
	}
	b := w.newBuilder()
	b.write("DELETE FROM ", root(target.Table).from())
	b.whereTarget(target)
	b.write(" RETURNING ", results)
	return b.statement()
}
