package storetest_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
)

// An answer is what a request should get, or got. Only a success has its body compared.
type answer struct {
	status int
	body   json.RawMessage
}

// listable returns those of the rows that the caller could list.
func (j judge) listable(m *model, rows []row) []row {
	return filter(rows, func(r row) bool { return m.isLive(r) && j.admits(m, "list", r) })
}

func (j judge) seenThrough(link *relation, from row) []row {
	return j.listable(link.target, j.world.related(link, from))
}

func (j judge) get(m *model, key value, s selection) answer {
	r := j.world.find(m, key)
	if r == nil || !j.admits(m, "detail", r) {
		return answer{status: http.StatusNotFound}
	}
	return answer{http.StatusOK, j.show(m, r, s)}
}

func (j judge) list(m *model, q *query) answer {
	rows := filter(j.listable(m, j.world[m]), func(r row) bool {
		return join(false, q.searches, func(s *search) truth { return j.passes(s, r) }) == yes
	})
	total := len(rows)
	j.sort(m, rows, q.sort)
	rows = rows[min(q.offset, total):min(q.offset+q.limit, total)]
	items := j.showAll(m, rows, q.selection)
	if m.listForm != "@@paged" {
		return answer{http.StatusOK, items}
	}
	page := map[string]json.RawMessage{
		"limit": marshal(q.limit), "offset": marshal(q.offset),
		"hasNextPage": marshal(q.offset+q.limit < total), "hasPreviousPage": marshal(q.offset > 0),
	}
	if !q.parameters.Has("offset") {
		page["offset"] = intKind.json(null)
	}
	return answer{http.StatusOK, marshal(map[string]json.RawMessage{"items": items, "totalCount": marshal(total), "pageInfo": marshal(page)})}
}

func (j judge) passes(s *search, r row) truth {
	switch {
	case s.isNot:
		return j.passes(s.terms[0], r).not()
	case s.terms != nil:
		return join(s.isOr, s.terms, func(term *search) truth { return j.passes(term, r) })
	case len(s.path) > 0:
		rest := *s
		rest.path = s.path[1:]
		return quantify(s.path[0].quantifier, j.seenThrough(s.path[0].relation, r), func(to row) truth { return j.passes(&rest, to) })
	case s.operator == "isNull":
		return truthOf((r[s.column] == null) == (s.values[0] == "true"))
	case r[s.column] == null:
		return unknown
	}
	v := r[s.column]
	order := s.column.kind.compare(v, s.values[0])
	return truthOf(map[string]bool{
		"eq": order == 0, "ne": order != 0, "lt": order < 0, "lte": order <= 0, "gt": order > 0, "gte": order >= 0,
		"contains": strings.Contains(v, s.values[0]), "startsWith": strings.HasPrefix(v, s.values[0]),
		"in": slices.ContainsFunc(s.values, func(item value) bool { return s.column.kind.equal(v, item) }),
	}[s.operator])
}

func (j judge) sort(m *model, rows []row, terms []sortTerm) {
	byKey := sortTerm{column: m.key()}
	if i := slices.IndexFunc(terms, func(t sortTerm) bool { return len(t.path) > 0 }); i >= 0 {
		byKey.descending = terms[i].descending
	}
	terms = append(slices.Clone(terms), byKey)
	slices.SortFunc(rows, func(a, b row) int {
		for _, term := range terms {
			if order := term.compare(j.sortValue(term, a), j.sortValue(term, b)); order != 0 {
				return order
			}
		}
		return 0
	})
}

func (t sortTerm) compare(a, b value) int {
	switch {
	case a == null || b == null:
		return int(truthOf(a == null) - truthOf(b == null))
	case t.descending:
		return t.column.kind.compare(b, a)
	}
	return t.column.kind.compare(a, b)
}

func (j judge) sortValue(term sortTerm, r row) value {
	for _, h := range term.path {
		related := j.seenThrough(h.relation, r)
		if len(related) == 0 {
			return null
		}
		r = related[0]
	}
	return r[term.column]
}

func (j judge) show(m *model, r row, s selection) json.RawMessage {
	object := map[string]json.RawMessage{}
	for _, c := range m.shown() {
		if s.columns == nil || slices.Contains(s.columns, c) {
			object[c.name] = c.kind.json(r[c])
		}
	}
	for _, in := range s.includes {
		related := j.seenThrough(in.relation, r)
		switch {
		case in.isToMany:
			j.sort(in.target, related, nil)
			object[in.name] = j.showAll(in.target, related, in.selection)
		case len(related) == 0:
			object[in.name] = intKind.json(null)
		default:
			object[in.name] = j.show(in.target, related[0], in.selection)
		}
	}
	return marshal(object)
}

func (j judge) showAll(m *model, rows []row, s selection) json.RawMessage {
	return json.RawMessage("[" + strings.Join(each(rows, func(r row) string { return string(j.show(m, r, s)) }), ",") + "]")
}
