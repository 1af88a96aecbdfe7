package storetest_test

import (
	"bytes"
	"fmt"
	"slices"
)

// hiddenRowsChangeNothing makes changes that leave the rows in a caller's sight as they
// are, as does any to a hidden row that no rule consults. Each answer must then stay the
// same to the byte, errors included. The oracle only chooses the changes and the requests.
func (t *trial) hiddenRowsChangeNothing() {
	original, who := t.world, t.caller()
	changed, sight := original, inSight(original, who)
	for range 100 {
		next := t.changeARow(changed)
		if slices.Equal(inSight(next, who), sight) {
			changed = next
			t.seen["hidden changes"]++
		}
	}
	var requests []request
	for i := range 40 {
		j, m := judge{world: original, caller: who}, pick(t.dice, t.schema.models)
		list, want := t.drawList(j, m)
		if i%8 == 0 || hasRows(want) {
			requests = append(requests, list)
		}
		if i%8 == 0 {
			get, _ := t.drawGet(j, m)
			requests = append(requests, get)
		}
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

// changeARow returns a copy of w in which a row is new, changed or gone.
func (t *trial) changeARow(w world) world {
	m := pick(t.dice, t.schema.models)
	r := t.row(m)
	after := w.clone()
	for _, old := range w.having(m, m.key(), r[m.key()]) {
		after.remove(m, old)
		if t.oneIn(8) {
			return after
		}
		for _, c := range m.columns {
			if t.oneIn(2) {
				r[c] = old[c]
			}
		}
	}
	after[m] = append(after[m], r)
	if after.hasTwin(m, r) {
		return w
	}
	return after
}

// inSight describes the rows that a caller can list, and those that it can get.
func inSight(w world, who *caller) []string {
	j := judge{world: w, caller: who}
	var rows []string
	for m := range w {
		for _, action := range []string{"list", "detail"} {
			for _, r := range filter(w[m], func(r row) bool { return m.isLive(r) && j.admits(m, action, r) }) {
				rows = append(rows, fmt.Sprintf("%s %s %s", m.name, action, r.json()))
			}
		}
	}
	slices.Sort(rows)
	return rows
}
