package storetest_test

import (
	"bytes"
	"maps"
)

// hiddenRowsChangeNothing changes, adds and removes rows that a caller cannot read and
// that no rule consults. Each answer must stay the same to the byte, errors included.
// The oracle only chooses the rows here; its answers play no part.
func (t *trial) hiddenRowsChangeNothing() {
	original, who := t.world, t.caller()
	changed := original
	for range 40 {
		changed = t.changeHiddenRow(changed, who)
	}
	var requests []request
	for range 6 {
		j, m := judge{world: original, caller: who}, pick(t.dice, t.schema.models)
		list, _ := t.drawList(j, m)
		get, _ := t.drawGet(j, m)
		requests = append(requests, list, get)
	}
	for _, e := range t.engines {
		var before []answer
		for _, r := range requests {
			before = append(before, e.send(t.T, r))
		}
		e.load(t.T, changed)
		for i, r := range requests {
			if after := e.send(t.T, r); after.status != before[i].status || !bytes.Equal(after.body, before[i].body) {
				t.fail("%s\n%s gave %d %s\nand then %d %s\nwith these rows:\n%s\nbefore:", r, e, before[i].status, before[i].body, after.status, after.body, changed)
			}
		}
		e.load(t.T, original)
	}
}

// changeHiddenRow returns w itself if the change that it draws could rightly show.
func (t *trial) changeHiddenRow(w world, who *caller) world {
	m := pick(t.dice, t.schema.models)
	fresh := t.row(m)
	after := w.clone()
	for _, old := range w.having(m, m.key(), fresh[m.key()]) {
		if !isOutOfSight(w, who, m, old) {
			return w
		}
		after.remove(m, old)
		if t.oneIn(4) {
			t.seen["hidden changes"]++
			return after
		}
		// One column at a time, or most new rows would come into sight.
		c, v := pick(t.dice, m.columns), maps.Clone(old)
		v[c] = fresh[c]
		fresh = v
	}
	after[m] = append(after[m], fresh)
	if after.hasTwin(m, fresh) || !isOutOfSight(after, who, m, fresh) {
		return w
	}
	t.seen["hidden changes"]++
	return after
}

func isOutOfSight(w world, who *caller, m *model, r row) bool {
	isConsulted := false
	j := judge{world: w, caller: who, consult: func(reached *model, other row) {
		isConsulted = isConsulted || reached == m && other[m.key()] == r[m.key()]
	}}
	for owner, rows := range w {
		for _, other := range filter(rows, owner.isLive) {
			j.admits(owner, "list", other)
			j.admits(owner, "detail", other)
		}
	}
	return !m.isLive(r) || !isConsulted && !j.admits(m, "list", r) && !j.admits(m, "detail", r)
}
