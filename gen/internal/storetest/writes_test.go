package storetest_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
)

func (r row) json() json.RawMessage {
	object := map[string]json.RawMessage{}
	for c, v := range r {
		object[c.name] = c.kind.json(v)
	}
	return marshal(object)
}

func (m *model) writable() []*column {
	return filter(m.shown(), func(c *column) bool { return c != m.version })
}

// inputValue mostly gives a foreign key a parent that is there, and a unique column a free value.
func (t *trial) inputValue(m *model, c *column) value {
	free := filter(c.values, func(v value) bool { return len(t.world.having(m, c, v)) == 0 })
	if (c == m.key() || c.name == "code") && len(free) > 0 && !t.oneIn(6) {
		return pick(t.dice, free)
	}
	for _, link := range m.foreignKeys() {
		if parents := t.world[link.target]; link.local == c && len(parents) > 0 && !t.oneIn(4) {
			if v := pick(t.dice, parents)[link.remote]; v != null {
				return v
			}
		}
	}
	return t.value(c)
}

func (t *trial) create(j judge, m *model) {
	input := row{}
	for _, c := range m.writable() {
		if c.initial == null && c.fromClaim == nil && !c.generated && c != m.deletedAt {
			input[c] = t.inputValue(m, c)
		}
	}
	t.write(request{caller: j.caller, method: http.MethodPost, path: "/" + m.table(), body: input.json()}, m, j.create(m, input, t.nextKey(m)))
}

// nextKey sets and returns the key that a model's next row is given, if any.
func (t *trial) nextKey(m *model) value {
	if !m.key().generated {
		return null
	}
	var highest int64 = 100
	for _, r := range t.world[m] {
		n, _ := strconv.ParseInt(r[m.key()], 10, 64)
		highest = max(highest, n)
	}
	key := strconv.FormatInt(highest+1, 10)
	for _, e := range t.engines {
		e.setNextKey(t.T, m, key)
	}
	return key
}

func (t *trial) ifMatch(m *model, key value) string {
	r := t.world.find(m, key)
	switch {
	case m.version == nil:
		return ""
	case r == nil || t.oneIn(4):
		return pick(t.dice, []string{"", "*", `"0"`, `"99"`})
	}
	return `"` + r[m.version] + `"`
}

func (t *trial) update(j judge, m *model) {
	patch := row{}
	for range 1 + t.IntN(3) {
		c := pick(t.dice, m.writable()[1:])
		patch[c] = t.inputValue(m, c)
	}
	// Most random updates are refused, and so never reach what is checked afterwards.
	key := t.someKey(m)
	if admitted := filter(t.world[m], func(r row) bool { return j.admits(m, "update", r) }); len(admitted) > 0 && !t.oneIn(4) {
		key = pick(t.dice, admitted)[m.key()]
	}
	r := request{caller: j.caller, method: http.MethodPatch, path: rowPath(m, key), ifMatch: t.ifMatch(m, key), body: patch.json()}
	t.write(r, m, j.update(m, key, patch, r.ifMatch))
}

func (t *trial) delete(j judge, m *model) {
	key := t.someKey(m)
	r := request{caller: j.caller, method: http.MethodDelete, path: rowPath(m, key), ifMatch: t.ifMatch(m, key)}
	t.write(r, m, j.delete(m, key, r.ifMatch))
}

// write checks the answer, and then every row of the database.
func (t *trial) write(r request, m *model, want outcome) {
	if want.status == unspecified {
		return
	}
	t.expect(r, want.answer)
	for _, e := range t.engines {
		if r.method == http.MethodDelete && m.deletedAt != nil {
			at := timeKind.sql(deletionTime, e.isPostgres)
			e.exec(t.T, fmt.Sprintf("UPDATE %q SET deleted_at = %s WHERE deleted_at > %[2]s", m.table(), at))
		}
		if tables := e.differing(t.T, want.world); tables != "" {
			t.fail("%s\nafter the answer %d, %s has other rows in%s than these:\n%s\nbefore:", r, want.status, e, tables, want.world)
		}
	}
	t.world = want.world
}
