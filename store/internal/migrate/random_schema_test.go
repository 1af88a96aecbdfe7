package migrate_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A drawing is a random schema that is changed step by step. Its tables and columns
// keep their identity, so the test knows where each value must end up.
type drawing struct {
	*rand.Rand
	tables []*table
}

type table struct {
	name, hint string
	columns    []*column // the first is the key
	softDelete bool
	indexed    []*column
	isUnique   bool // of indexed
}

type column struct {
	name, hint, kind       string
	list, optional, unique bool
	hasDefault, enforced   bool

	target *table // whose key it refers to
	action string
}

// Few names, so that they are swapped and used again. Some are words of SQL, and
// some make the names of indexes too long.
var (
	tableNames  = []string{"Order", "User", "Group", "Käfer", "A" + strings.Repeat("b", 57), "Value"}
	columnNames = []string{"id", "order", "select", "größe", "a", "b", "value", "key", "c", strings.Repeat("c", 40) + "d", strings.Repeat("c", 40) + "e"}
)

// kinds has a default for each, and four values as both engines read them.
var kinds = map[string]struct {
	initial string
	values  [4]string
}{
	"Int":      {"1", [4]string{"1", "2", "3", "4"}},
	"String":   {`"2"`, [4]string{"'1'", "'2'", "'3'", "'4'"}},
	"Float":    {"0.5", [4]string{"0", "1.25", "-2e-7", "3.5"}},
	"Decimal":  {"1.50", [4]string{"'10.0'", "'9.75'", "'-1'", "'0'"}},
	"Boolean":  {"true", [4]string{"TRUE", "FALSE", "TRUE", "TRUE"}},
	"Color":    {"Red", [4]string{"'Red'", "'Red'", "'Green'", "'Red'"}},
	"Warm":     {"Red", [4]string{"'Red'", "'Red'", "'Red'", "'Red'"}},
	"Json":     {"'[1]'", [4]string{`'{"a":1}'`, "'2'", `'"x"'`, "'[]'"}},
	"Uuid":     {`"` + anID + `"`, [4]string{uuidOf(1), uuidOf(2), uuidOf(3), uuidOf(4)}},
	"DateTime": {`"2030-01-31T12:00:00Z"`, [4]string{timeOf(1), timeOf(2), timeOf(3), timeOf(4)}},
}

var kindNames = []string{"Int", "Int", "String", "String", "Float", "Decimal", "Boolean", "Color", "Warm", "Json", "Uuid", "DateTime"}

func uuidOf(n int) string { return fmt.Sprintf("'%s%d'", anID[:35], n) }
func timeOf(n int) string { return fmt.Sprintf("'2020-01-01T00:00:00.00000%dZ'", n) }

func pick[T any](d *drawing, items []T) T { return items[d.IntN(len(items))] }

func (d *drawing) oneIn(n int) bool { return d.IntN(n) == 0 }

// freeName returns "" if all are taken.
func freeName[T any](d *drawing, names []string, items []T, nameOf func(T) string) string {
	free := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return slices.ContainsFunc(items, func(item T) bool { return nameOf(item) == name })
	})
	if len(free) == 0 {
		return ""
	}
	return pick(d, free)
}

func (d *drawing) addTable() {
	name := freeName(d, tableNames, d.tables, func(t *table) string { return t.name })
	if name == "" {
		return
	}
	t := &table{name: name, softDelete: d.oneIn(4)}
	t.columns = []*column{{name: pick(d, columnNames), kind: pick(d, []string{"Int", "Int", "String"}), hasDefault: d.oneIn(2)}}
	d.tables = append(d.tables, t)
	for range 1 + d.IntN(4) {
		d.addColumn(t)
	}
}

func (d *drawing) addColumn(t *table) {
	c := &column{name: freeName(d, columnNames, t.columns, func(c *column) string { return c.name }), kind: pick(d, kindNames)}
	c.optional = d.oneIn(2)
	c.hasDefault = !c.optional || d.oneIn(2)
	c.list = d.oneIn(8)
	if d.oneIn(3) {
		d.link(c)
	}
	if c.name != "" {
		t.columns = append(t.columns, c)
	}
}

func (d *drawing) link(c *column) {
	c.target = pick(d, d.tables)
	c.list = false
	c.action = pick(d, []string{"", ", onDelete: Cascade", ", onDelete: Restrict, onUpdate: Cascade"})
}

// change makes one random change.
func (d *drawing) change() {
	t := pick(d, d.tables)
	key, c := t.columns[0], pick(d, t.columns)
	changes := []func(){
		d.addTable,
		func() { d.addColumn(t) },
		func() { t.softDelete = !t.softDelete },
		func() { c.hasDefault = !c.hasDefault },
		func() { key.kind = pick(d, []string{"Int", "String"}) },
		func() { t.indexed, t.isUnique = []*column{c, pick(d, t.columns)}, d.oneIn(3) },
		func() {
			t.name = cmp.Or(freeName(d, tableNames, d.tables, func(t *table) string { return t.name }), t.name)
		},
		func() {
			c.name = cmp.Or(freeName(d, columnNames, t.columns, func(c *column) string { return c.name }), c.name)
		},
		func() { other := pick(d, d.tables); t.name, other.name = other.name, t.name },
		func() { other := pick(d, t.columns); c.name, other.name = other.name, c.name },
	}
	if len(d.tables) > 1 {
		changes = append(changes, func() { d.tables = slices.DeleteFunc(d.tables, func(other *table) bool { return other == t }) })
	}
	if c != key {
		changes = append(changes,
			func() { t.columns = slices.DeleteFunc(t.columns, func(other *column) bool { return other == c }) },
			func() { c.kind, c.target = pick(d, kindNames), nil },
			func() { c.kind, c.target = "String", nil },
			func() { c.list, c.target = true, nil },
			func() { c.optional = !c.optional },
			func() { c.unique = !c.unique },
			func() { c.enforced = !c.enforced },
			func() { d.link(c) },
			func() { c.target = nil },
		)
	}
	pick(d, changes)()
}

// tidy mends what changes have left invalid.
func (d *drawing) tidy() {
	for _, t := range d.tables {
		for _, c := range t.columns {
			if !slices.Contains(d.tables, c.target) {
				c.target = nil
			}
			if c.target != nil {
				c.kind = c.target.columns[0].kind
			}
		}
		isGone := func(c *column) bool { return !slices.Contains(t.columns, c) }
		if len(t.indexed) > 0 && (t.indexed[0] == t.indexed[1] || slices.ContainsFunc(t.indexed, isGone)) {
			t.indexed = nil
		}
	}
}

func (d *drawing) String() string {
	models := []string{colors}
	for _, t := range d.tables {
		var lines []string
		for i, c := range t.columns {
			lines = append(lines, c.line(i == 0))
			if c.target != nil {
				lines = append(lines, fmt.Sprintf("to%d %s @relation(fields: [%s], references: [%s]%s)", i, c.target.name, c.name, c.target.columns[0].name, c.action))
			}
		}
		if t.indexed != nil {
			attribute := map[bool]string{false: "@@index", true: "@@unique"}[t.isUnique]
			lines = append(lines, fmt.Sprintf("%s([%s, %s])", attribute, t.indexed[0].name, t.indexed[1].name))
		}
		if t.softDelete {
			lines = append(lines, "@@soft_delete")
		}
		if t.hint != "" {
			lines = append(lines, fmt.Sprintf("@@rename(from = %q)", t.hint))
		}
		models = append(models, model(t.name, strings.Join(lines, "|")))
	}
	return strings.Join(models, "")
}

func (c *column) line(isKey bool) string {
	line, initial := c.name+" "+c.kind, kinds[c.kind].initial
	switch {
	case isKey:
		line += " @id"
		initial = "dbgenerated()"
	case c.list:
		line += "[]"
		initial = "[" + initial + "]"
	case c.optional:
		line += "?"
	}
	if c.hasDefault {
		line += " @default(" + initial + ")"
	}
	if c.unique {
		line += " @unique"
	}
	if c.enforced && !c.list {
		line += map[string]string{"Int": " @db_enforce @range(min: 1)", "Decimal": " @db_enforce @range(max: 10)", "String": " @db_enforce @length(max: 9)"}[c.kind]
	}
	if c.hint != "" {
		line += fmt.Sprintf(" @rename(from = %q)", c.hint)
	}
	return line
}

func (t *table) sqlName() string { return strings.ToLower(t.name) + "s" }

// insert gives a new table four rows. Every key is from 1 to 4, so each reference holds.
func (d *drawing) insert(t *table) string {
	var names []string
	rows := make([][]string, 4)
	for i, c := range t.columns {
		if c.list {
			continue
		}
		names = append(names, `"`+c.name+`"`)
		for row, value := range kinds[c.kind].values {
			if i > 0 && c.optional && d.oneIn(5) {
				value = "NULL"
			}
			rows[row] = append(rows[row], value)
		}
	}
	var values []string
	for _, row := range rows {
		values = append(values, "("+strings.Join(row, ", ")+")")
	}
	return fmt.Sprintf("INSERT INTO %q (%s) VALUES %s ON CONFLICT DO NOTHING;", t.sqlName(), strings.Join(names, ", "), strings.Join(values, ", "))
}
