package storetest_test

import (
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// A search is a filter: a group of others, or a test of a column at the end of a path.
type search struct {
	text string

	isOr, isNot bool
	terms       []*search

	path     []hop
	column   *column
	operator string
	values   []value
}

type sortTerm struct {
	path       []hop
	column     *column
	descending bool
}

// A selection is what a response has of a row.
type selection struct {
	columns  []*column // nil for all
	includes []include
}

type include struct {
	*relation
	selection
}

type query struct {
	selection
	searches      []*search
	sort          []sortTerm
	limit, offset int
	parameters    url.Values
}

func (m *model) shown() []*column {
	return filter(m.columns, func(c *column) bool { return !c.serverOnly && !c.undeclared })
}

func (m *model) searchable() []*column {
	return filter(m.shown(), func(c *column) bool { return c.kind.operators != nil })
}

func (d dice) query(m *model) *query {
	q := &query{limit: 1000, parameters: url.Values{}}
	q.selection = d.selection(m, q.parameters)
	for range d.IntN(3) {
		var s *search
		switch d.IntN(3) {
		case 0:
			s = d.leaf(m, 3)
			key, text, _ := strings.Cut(s.text, "=")
			q.parameters.Add(key, text)
		case 1:
			s = &search{isOr: true, terms: []*search{d.leaf(m, 3), d.leaf(m, 3)}}
			q.parameters.Add("or", s.terms[0].text+"|"+s.terms[1].text)
		default:
			s = d.where(m, 3)
			q.parameters.Add("where", s.text)
		}
		q.searches = append(q.searches, s)
	}
	var terms []string
	for range d.IntN(3) {
		path, end := d.path(m, 2, true)
		term := sortTerm{path, pick(d, end.searchable()), d.oneIn(2)}
		q.sort = append(q.sort, term)
		terms = append(terms, map[bool]string{true: "-"}[term.descending]+pathText(path)+term.column.name)
		q.parameters.Set("sort", strings.Join(terms, ","))
	}
	if d.oneIn(3) {
		q.limit, q.offset = d.IntN(4), d.IntN(3)
		q.parameters.Set("limit", strconv.Itoa(q.limit))
		q.parameters.Set("offset", strconv.Itoa(q.offset))
	}
	return q
}

func (d dice) where(m *model, depth int) *search {
	switch {
	case depth == 0 || d.oneIn(3):
		return d.leaf(m, 1)
	case d.oneIn(3):
		inner := d.where(m, depth-1)
		return &search{text: "not(" + inner.text + ")", isNot: true, terms: []*search{inner}}
	}
	s := &search{isOr: d.oneIn(2), terms: []*search{d.where(m, depth-1), d.where(m, depth-1)}}
	s.text = s.terms[0].text + "," + s.terms[1].text
	if s.isOr {
		s.text = "(" + s.terms[0].text + "|" + s.terms[1].text + ")"
	}
	return s
}

// leaf draws a test of one column. An "in" gets up to most values.
func (d dice) leaf(m *model, most int) *search {
	path, end := d.path(m, 3, false)
	s := &search{path: path, column: pick(d, end.searchable())}
	s.operator = pick(d, s.column.kind.operators)
	choices := filter(s.column.values, func(v value) bool { return v != "" })
	if s.column.optional && d.oneIn(4) {
		s.operator, choices = "isNull", boolKind.values
	}
	s.values = []value{favour(d, choices)}
	for s.operator == "in" && len(s.values) < most {
		s.values = append(s.values, pick(d, choices))
	}
	s.text = pathText(path) + s.column.name + "__" + s.operator + "=" + strings.Join(s.values, ",")
	return s
}

func (d dice) selection(m *model, parameters url.Values) selection {
	var paths []string
	var draw func(m *model, path, parameter string, depth int) selection
	draw = func(m *model, path, parameter string, depth int) selection {
		var s selection
		if d.oneIn(4) {
			s.columns = slices.Compact([]*column{pick(d, m.shown()), pick(d, m.shown())})
			parameters.Set(parameter, strings.Join(each(s.columns, func(c *column) string { return c.name }), ","))
		}
		for _, link := range m.relations {
			if depth > 0 && d.oneIn(4) {
				name := path + link.name
				paths = append(paths, name)
				parameters.Set("include", strings.Join(paths, ","))
				s.includes = append(s.includes, include{link, draw(link.target, name+".", "includeFields["+name+"]", depth-1)})
			}
		}
		return s
	}
	return draw(m, "", "fields", 3)
}
