package storetest_test

import (
	"maps"
	"slices"
)

type (
	row map[*column]value

	// A world is all rows of a schema, the soft-deleted too.
	world map[*model][]row
)

func (w world) clone() world {
	copied := world{}
	for m, rows := range w {
		copied[m] = make([]row, len(rows))
		for i, r := range rows {
			copied[m][i] = maps.Clone(r)
		}
	}
	return copied
}

func (m *model) isLive(r row) bool { return m.deletedAt == nil || r[m.deletedAt] == null }

// having returns the rows, deleted or not, that have a value in a column.
func (w world) having(m *model, c *column, v value) []row {
	return filter(w[m], func(r row) bool { return c.kind.equal(r[c], v) })
}

func (w world) related(link *relation, from row) []row {
	return filter(w.having(link.target, link.remote, from[link.local]), link.target.isLive)
}

// find returns nil if no live row has the key.
func (w world) find(m *model, key value) row {
	for _, r := range filter(w.having(m, m.key(), key), m.isLive) {
		return r
	}
	return nil
}

func (w world) remove(m *model, r row) {
	w[m] = filter(w[m], func(other row) bool { return other[m.key()] != r[m.key()] })
}

// hasTwin reports whether another row has one of the unique values of r, which is in w.
func (w world) hasTwin(m *model, r row) bool {
	return slices.ContainsFunc(m.columns, func(c *column) bool { return (c.unique || c == m.key()) && len(w.having(m, c, r[c])) > 1 })
}

func (m *model) foreignKeys() []*relation {
	return filter(m.relations, func(r *relation) bool { return r.isForeignKey })
}

func (w world) dangles(link *relation, r row) bool {
	return r[link.local] != null && len(w.having(link.target, link.remote, r[link.local])) == 0
}

// isWhole reports whether every foreign key leads to a row.
func (w world) isWhole() bool {
	for m, rows := range w {
		for _, link := range m.foreignKeys() {
			if slices.ContainsFunc(rows, func(r row) bool { return w.dangles(link, r) }) {
				return false
			}
		}
	}
	return true
}

func (d dice) value(c *column) value {
	if c.optional && d.oneIn(4) {
		return null
	}
	if c.unique {
		return pick(d, c.values)
	}
	return favour(d, c.values)
}

func (d dice) row(m *model) row {
	r := row{}
	for _, c := range m.columns {
		r[c] = d.value(c)
	}
	r[m.key()] = pick(d, m.key().values)
	if m.deletedAt != nil && !d.oneIn(4) {
		r[m.deletedAt] = null
	}
	return r
}

func (d dice) world(s *schema) world {
	w := world{}
	for _, m := range s.models {
		w[m] = nil
		for range 9 {
			r := d.row(m)
			w[m] = append(w[m], r)
			if w.hasTwin(m, r) {
				w[m] = w[m][:len(w[m])-1]
			}
		}
	}
	for !w.isWhole() {
		for _, m := range s.models {
			for _, link := range m.foreignKeys() {
				for _, r := range filter(w[m], func(r row) bool { return w.dangles(link, r) }) {
					d.mend(w, m, link, r)
				}
			}
		}
	}
	return w
}

// mend gives a row another parent, or else none, or removes it.
func (d dice) mend(w world, m *model, link *relation, r row) {
	r[link.local] = null
	if parents := w[link.target]; len(parents) > 0 && !link.local.unique {
		r[link.local] = pick(d, parents)[link.remote]
	}
	if r[link.local] == null && !link.local.optional {
		w.remove(m, r)
	}
}
