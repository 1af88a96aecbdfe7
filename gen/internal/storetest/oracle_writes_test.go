package storetest_test

import (
	"maps"
	"net/http"
	"slices"
	"strconv"
)

// deletionTime stands for whatever time a soft delete writes.
const deletionTime = "2021-01-01T00:00:00Z"

// unspecified is the status of a write with two faults, either of which may be reported.
const unspecified = -1

// An outcome is the answer to a write, and the world after it.
type outcome struct {
	answer
	world world
}

func (j judge) fails(status int) outcome { return outcome{answer{status: status}, j.world} }

// create takes the values of the request, and the key that the database would give.
func (j judge) create(m *model, input row, nextKey value) outcome {
	stored, judged := row{}, row{}
	for _, c := range m.columns {
		v, isGiven := input[c]
		switch {
		case isGiven:
		case c.fromClaim != nil:
			v = j.caller.claim(c.fromClaim.name)
			if v == null && (!c.optional || j.caller == nil) {
				return j.fails(http.StatusForbidden)
			}
		case c == m.version:
			v = "0"
		default:
			v = c.initial
		}
		stored[c], judged[c] = v, v
		if c.initial != null && c.kind == uuidKind { // A rule sees only the simplest defaults.
			judged[c] = null
		}
	}
	if !j.admits(m, "create", judged) {
		return j.fails(http.StatusForbidden)
	}
	if m.key().generated {
		stored[m.key()] = nextKey
	}
	after := j.world.clone()
	after[m] = append(after[m], stored)
	if status := j.breaks(after, m, stored, m.columns); status != 0 {
		return j.fails(status)
	}
	return outcome{answer{http.StatusCreated, j.show(m, stored, selection{})}, after}
}

// breaks returns the status for a constraint that a written row breaks, or 0.
func (j judge) breaks(after world, m *model, r row, changed []*column) int {
	if after.hasTwin(m, r) {
		return http.StatusConflict
	}
	lacksParent := slices.ContainsFunc(m.foreignKeys(), func(link *relation) bool {
		return slices.Contains(changed, link.local) && r[link.local] != null && len(after.related(link, r)) == 0
	})
	leavesChildren := slices.ContainsFunc(m.relations, func(back *relation) bool {
		old := j.world.find(m, r[m.key()])
		return !back.isForeignKey && old != nil && slices.Contains(changed, back.local) && len(after.having(back.target, back.remote, old[back.local])) > 0
	})
	switch {
	case lacksParent && leavesChildren:
		return unspecified
	case lacksParent:
		return http.StatusUnprocessableEntity
	case leavesChildren:
		return http.StatusConflict
	}
	return 0
}

// refusal returns the status for a write that the rule of one of its actions does not admit, or 0.
func (j judge) refusal(m *model, r row, actions ...string) int {
	switch {
	case r != nil && !slices.ContainsFunc(actions, func(action string) bool { return !j.admits(m, action, r) }):
		return 0
	case r != nil && j.admits(m, "detail", r):
		return http.StatusForbidden
	case slices.ContainsFunc(actions, func(action string) bool { return j.refusesAnyRow(m, action) }):
		return http.StatusForbidden
	}
	return http.StatusNotFound
}

func isStale(m *model, r row, ifMatch string) bool {
	return m.version != nil && ifMatch != "*" && ifMatch != `"`+r[m.version]+`"`
}

func raiseVersion(m *model, r row) {
	if m.version != nil {
		n, _ := strconv.Atoi(r[m.version])
		r[m.version] = strconv.Itoa(n + 1)
	}
}

func (j judge) update(m *model, key value, patch row, ifMatch string) outcome {
	old := j.world.find(m, key)
	actions := []string{"update"}
	if at, isSet := patch[m.deletedAt]; isSet && at != null {
		actions = append(actions, "delete")
	}
	if status := j.refusal(m, old, actions...); status != 0 {
		return j.fails(status)
	}
	if isStale(m, old, ifMatch) {
		return j.fails(http.StatusPreconditionFailed)
	}
	after := j.world.clone()
	r := after.find(m, key)
	maps.Copy(r, patch)
	raiseVersion(m, r)
	changed := filter(m.columns, func(c *column) bool { return c != m.version && r[c] != old[c] && !c.kind.equal(r[c], old[c]) })
	isHandedOver := slices.ContainsFunc(m.rules, func(rule rule) bool {
		return rule.covers("update") && slices.ContainsFunc(changed, rule.when.startsAtClaim)
	})
	if isHandedOver && !j.admits(m, "update", beforeItsWrite(m, old, patch)) {
		return j.fails(http.StatusForbidden)
	}
	status := j.breaks(after, m, r, changed)
	isRefused := isHandedOver && !(judge{world: after, caller: j.caller}).admits(m, "update", r)
	switch {
	case isRefused && status != 0:
		return j.fails(unspecified)
	case isRefused:
		return j.fails(http.StatusForbidden)
	case status != 0:
		return j.fails(status)
	}
	return outcome{answer{http.StatusOK, j.show(m, r, selection{})}, after}
}

// beforeItsWrite returns a row with its new values, but for those that other rows refer to.
func beforeItsWrite(m *model, old, patch row) row {
	r := maps.Clone(old)
	maps.Copy(r, patch)
	for _, link := range m.relations {
		if !link.isForeignKey {
			r[link.local] = old[link.local]
		}
	}
	return r
}

func (j judge) delete(m *model, key value, ifMatch string) outcome {
	old := j.world.find(m, key)
	if status := j.refusal(m, old, "delete"); status != 0 {
		return j.fails(status)
	}
	if isStale(m, old, ifMatch) {
		return j.fails(http.StatusPreconditionFailed)
	}
	after := j.world.clone()
	r := after.find(m, key)
	if m.deletedAt != nil {
		r[m.deletedAt] = deletionTime
		raiseVersion(m, r)
		return outcome{answer{http.StatusOK, j.show(m, r, selection{})}, after}
	}
	after.cascade(m, r)
	if !after.isWhole() {
		return j.fails(http.StatusConflict)
	}
	return outcome{answer{http.StatusOK, j.show(m, old, selection{})}, after}
}

// cascade removes a row as a database does, with no regard to rules or soft deletes.
func (w world) cascade(m *model, r row) {
	w.remove(m, r)
	for child := range w {
		for _, link := range filter(child.foreignKeys(), func(link *relation) bool { return link.target == m }) {
			for _, dependent := range w.having(child, link.local, r[link.remote]) {
				switch link.onDelete {
				case "Cascade":
					w.cascade(child, dependent)
				case "SetNull":
					dependent[link.local] = null
				}
			}
		}
	}
}
