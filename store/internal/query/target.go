package query

import (
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// Target is the row with a key, if it is not soft-deleted and a rule admits the caller.
type Target struct {
	Table *schema.Table
	Key   any // from [schema.Column.Operand]
	Rule  schema.Rule
}

func (b *builder) whereTarget(target Target) {
	row := root(target.Table)
	b.write(" WHERE ")
	b.compare(row, target.Table.Key(), "=", target.Key)
	b.andLive(row)
	b.andRule(row, target.Rule)
}

// Get selects the results of the target.
func (w Writer) Get(target Target, results string) engine.Statement {
	b := w.newBuilder()
	b.get(target, results)
	return b.statement()
}

func (b *builder) get(target Target, results string) {
	b.write("SELECT ", results, " FROM ", root(target.Table).from())
	b.whereTarget(target)
}

// GetForChange is [Writer.Get] that locks the row for a write.
func (w Writer) GetForChange(target Target, results string) engine.Statement {
	statement := w.Get(target, results)
	statement.SQL += w.Dialect.Lock(engine.ForChange)
	return statement
}

// Hold gives a row if the target is there. It locks that, and keeps the rows which its
// rule found from being changed.
func (w Writer) Hold(target Target, lock engine.Lock) engine.Statement {
	b := w.newBuilder()
	b.lockRelated = engine.ForShare
	b.write("SELECT 1 FROM ", root(target.Table).from())
	b.whereTarget(target)
	b.write(b.Dialect.Lock(lock))
	return b.statement()
}

// Lock locks the target for a write. It selects its version, or 0, and then for each of
// the assignments whether that would change its column.
func (w Writer) Lock(target Target, watched Assignments) engine.Statement {
	b := w.newBuilder()
	row := root(target.Table)
	version := "0"
	if column := target.Table.Version(); column != nil {
		version = b.column(row, column)
	}
	b.write("SELECT ", b.Dialect.Result(version, integer))
	for _, assignment := range watched {
		b.write(", ", b.column(row, assignment.Column), " IS DISTINCT FROM ", b.value(assignment.Column, assignment.Value))
	}
	b.write(" FROM ", row.from())
	b.whereTarget(target)
	b.write(b.Dialect.Lock(engine.ForChange))
	return b.statement()
}

// Admits gives a row if the target's rule holds, even if that is soft-deleted. The rule
// starts at the pending values, if any, but finds the row as it is stored.
func (w Writer) Admits(target Target, pending Assignments) engine.Statement {
	b := w.newBuilder()
	row := root(target.Table)
	row.pending = pending
	b.write("SELECT 1 FROM ", row.from(), " WHERE ")
	b.compare(row, target.Table.Key(), "=", target.Key)
	b.andRule(row, target.Rule)
	return b.statement()
}
