package query

import (
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// These statements find out which constraint a write broke. No rule applies to them,
// as none does to the constraint.

// Taken gives a row if a write would make a row equal another in all of the columns.
// The key is that of the row which is changed, or nil for a new one.
func (w Writer) Taken(t *schema.Table, columns []*schema.Column, row Assignments, key any) engine.Statement {
	b := w.newBuilder()
	other := root(t)
	b.write("SELECT 1 FROM ", other.from(), " WHERE TRUE")
	if key != nil {
		b.write(" AND ")
		b.compare(other, t.Key(), "<>", key)
	}
	for _, column := range columns {
		value, isAssigned := row.Get(column)
		switch {
		case isAssigned:
			b.write(" AND ")
			b.compare(other, column, "=", value)
		case key != nil:
			same := b.newSource(t)
			b.write(" AND ", b.column(other, column), " = (SELECT ", b.column(same, column), " FROM ", same.from(), " WHERE ")
			b.compare(same, t.Key(), "=", key)
			b.write(")")
		}
	}
	b.write(" LIMIT 1")
	return b.statement()
}

// Parent gives a row if a foreign key's value leads to one that is not soft-deleted.
func (w Writer) Parent(hop schema.Hop, value any) engine.Statement {
	b := w.newBuilder()
	parent := root(hop.Target)
	b.write("SELECT 1 FROM ", parent.from(), " WHERE ")
	b.compare(parent, hop.To, "=", value)
	b.andLive(parent)
	return b.statement()
}

// HasValue gives a row if the one with this key has this value in a column.
func (w Writer) HasValue(t *schema.Table, key any, column *schema.Column, value any) engine.Statement {
	b := w.newBuilder()
	row := root(t)
	b.write("SELECT 1 FROM ", row.from(), " WHERE ")
	b.compare(row, t.Key(), "=", key)
	b.write(" AND ")
	b.compare(row, column, "=", value)
	return b.statement()
}

// DeletedParent gives a row if one of a foreign key's values leads to a soft-deleted one.
func (w Writer) DeletedParent(hop schema.Hop, values []any) engine.Statement {
	b := w.newBuilder()
	parent := root(hop.Target)
	b.write("SELECT 1 FROM ", parent.from(), " WHERE ")
	b.in(parent, hop.To, values)
	b.write(" AND ", b.column(parent, deletedAt), " IS NOT NULL LIMIT 1")
	return b.statement()
}
