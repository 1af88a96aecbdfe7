// Package migration writes the SQL that takes a database from one set of tables to
// another, so that SQLite and PostgreSQL end up with the same rows.
//
// [Compare] pairs the old tables and columns with the new, [Change.Review] judges
// what differs, and each engine has a writer. None of it needs a database.
package migration

import (
	"maps"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/tables"
)

// Change is the difference between two sets of tables.
type Change struct {
	pairing[*tables.Table]
	tables []*tableChange // one for each of kept

	found diag.List // about rename hints
}

type tableChange struct {
	old, new *tables.Table
	columns  pairing[*tables.Column]
}

type (
	named interface {
		comparable
		Naming() *tables.Named
	}
	pair[T named] struct{ old, new T }

	// A pairing sorts the tables of a schema, or the columns of a table.
	pairing[T named] struct {
		dropped, added []T
		kept           []pair[T]
	}

	columnPair = pair[*tables.Column]
)

// Compare returns the change from the tables of a snapshot to those of a schema.
func Compare(old, current []*tables.Table) *Change {
	c := &Change{}
	c.pairing = match(old, current, &c.found)
	for _, p := range c.kept {
		c.tables = append(c.tables, &tableChange{old: p.old, new: p.new, columns: match(p.old.Columns, p.new.Columns, &c.found)})
	}
	return c
}

// match pairs by rename hints first, and the rest by name.
func match[T named](old, current []T, found *diag.List) pairing[T] {
	unpaired := map[string]T{}
	for _, item := range old {
		unpaired[item.Naming().Name] = item
	}
	before := maps.Clone(unpaired)
	sources := map[T]T{}
	take := func(item T, name string) bool {
		source, isFree := unpaired[name]
		if isFree {
			sources[item] = source
			delete(unpaired, name)
		}
		return isFree
	}
	for _, item := range current {
		n := item.Naming()
		namesake, wasThere := before[n.Name]
		_, hasSource := before[n.RenamedFrom]
		switch {
		case n.RenamedFrom == "":
		case wasThere && namesake.Naming().RenamedFrom == n.RenamedFrom: // An earlier migration followed it.
		case !hasSource && !wasThere:
			found.Warnf(n.Pos, "%s is taken as new: the snapshot has no %s to rename", n.Label, n.RenamedFrom)
		case hasSource && !take(item, n.RenamedFrom):
			found.Errorf(n.Pos, "%s is the second to be renamed from %s; keep one of the two hints", n.Label, n.RenamedFrom)
		}
	}
	var p pairing[T]
	for _, item := range current {
		_, isRenamed := sources[item]
		if isRenamed || take(item, item.Naming().Name) {
			p.kept = append(p.kept, pair[T]{sources[item], item})
		} else {
			p.added = append(p.added, item)
		}
	}
	for _, item := range old {
		if _, isLeft := unpaired[item.Naming().Name]; isLeft {
			p.dropped = append(p.dropped, item)
		}
	}
	return p
}

// moves returns the old and the new name of all that is kept.
func (p pairing[T]) moves() []move {
	var moves []move
	for _, k := range p.kept {
		moves = append(moves, move{k.old.Naming().Name, k.new.Naming().Name})
	}
	return moves
}

// successor returns what became of the item with an old name.
func (p pairing[T]) successor(name string) (pair[T], bool) {
	i := slices.IndexFunc(p.kept, func(k pair[T]) bool { return k.old.Naming().Name == name })
	if i < 0 {
		return pair[T]{}, false
	}
	return p.kept[i], true
}

// newName returns the name of an old column if it stays with its type, and else "".
// What is built on any other column is dropped and made again.
func (t *tableChange) newName(column string) string {
	p, isKept := t.columns.successor(column)
	if !isKept || p.old.Type != p.new.Type {
		return ""
	}
	return p.new.Name
}

// indexes sorts the indexes of a table by what they cover, whatever their names.
func (t *tableChange) indexes() delta[tables.Index] {
	return diff(t.old.Indexes, t.new.Indexes, func(old, current tables.Index) bool {
		old.Columns = slices.Clone(old.Columns)
		for i, column := range old.Columns {
			old.Columns[i] = t.newName(column)
		}
		return old.IsLike(current)
	})
}

func checks(p columnPair) delta[tables.Check] {
	return diff(p.old.Checks, p.new.Checks, func(old, current tables.Check) bool {
		old.Name = current.Name
		return p.old.Type == p.new.Type && reflect.DeepEqual(old, current)
	})
}

func (c *Change) references(p columnPair) delta[tables.Reference] {
	return diff(p.old.References, p.new.References, func(old, current tables.Reference) bool {
		i := slices.IndexFunc(c.tables, func(t *tableChange) bool { return t.old.Name == old.Table })
		if i < 0 {
			return false
		}
		target := c.tables[i]
		old.Name = current.Name
		old.Table = target.new.Name
		old.Column = target.newName(old.Column)
		return old == current
	})
}

// A delta sorts indexes or constraints. Those that are kept may have new names.
type delta[T any] struct {
	dropped, added []T
	kept           [][2]T
}

func (d delta[T]) changes() bool { return len(d.dropped)+len(d.added) > 0 }

func diff[T any](old, current []T, same func(old, current T) bool) delta[T] {
	d := delta[T]{added: slices.Clone(current)}
	for _, item := range old {
		i := slices.IndexFunc(d.added, func(other T) bool { return same(item, other) })
		if i < 0 {
			d.dropped = append(d.dropped, item)
			continue
		}
		d.kept = append(d.kept, [2]T{item, d.added[i]})
		d.added = slices.Delete(d.added, i, i+1)
	}
	return d
}
