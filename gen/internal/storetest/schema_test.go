package storetest_test

import (
	"fmt"
	"slices"
	"strings"
)

type schema struct{ models []*model }

type model struct {
	name      string
	columns   []*column // the first is the key
	relations []*relation
	rules     []rule
	listForm  string // "", "@@paged" or "@@stream"

	version, deletedAt *column // nil without @version or @@soft_delete
}

func (m *model) key() *column  { return m.columns[0] }
func (m *model) table() string { return strings.ToLower(m.name) + "s" }

type column struct {
	name             string
	kind             *kind
	optional, unique bool
	values           []value

	initial    value  // the literal default, or null
	fromClaim  *claim // the default that the caller gives
	generated  bool
	serverOnly bool
	undeclared bool // only in the database
}

func (c *column) sqlName() string { return `"` + strings.Replace(c.name, "At", "_at", 1) + `"` }

type relation struct {
	name          string
	target        *model
	local, remote *column
	isToMany      bool
	isForeignKey  bool
	onDelete      string
}

func (d dice) schema() *schema {
	s := &schema{}
	for _, name := range []string{"User", "Order", "Group", "Item"}[:2+d.IntN(3)] {
		s.models = append(s.models, d.model(name))
	}
	for i, m := range s.models {
		d.relate(m, pick(d, s.models[:max(i, 1)]))
		if d.oneIn(2) {
			d.relate(m, pick(d, s.models))
		}
	}
	for _, m := range s.models {
		m.rules = d.rules(m)
	}
	return s
}

func (d dice) model(name string) *model {
	keyKind := pick(d, keyKinds)
	m := &model{name: name, listForm: pick(d, []string{"", "@@paged", "@@stream"})}
	add := func(c *column) *column {
		m.columns = append(m.columns, c)
		return c
	}
	add(&column{name: "id", kind: keyKind, values: keyKind.keys, initial: null, generated: keyKind == intKind && d.oneIn(2)})
	for i, name := range []string{"order", "select", "value", "a", "b", "c"} {
		if i < 3 {
			add(d.column(name, pick(d, ruleKinds)))
		} else {
			add(d.column(name, pick(d, columnKinds)))
		}
	}
	if d.oneIn(2) {
		k := pick(d, keyKinds)
		add(&column{name: "code", kind: k, values: k.keys, initial: null, unique: true, optional: d.oneIn(2)})
	}
	if d.oneIn(2) {
		m.version = add(&column{name: "version", kind: intKind, values: []value{"0", "1"}, initial: null})
	}
	if d.oneIn(2) {
		m.deletedAt = add(&column{name: "deletedAt", kind: timeKind, values: timeKind.values, initial: null, optional: true, undeclared: d.oneIn(2)})
	}
	return m
}

func (d dice) column(name string, k *kind) *column {
	c := &column{name: name, kind: k, values: k.values, initial: null, optional: k != listKind && d.oneIn(3)}
	switch {
	case d.oneIn(5):
		c.initial = favour(d, k.values)
	case d.oneIn(4) && (k == intKind || k == stringKind || k == boolKind):
		c.fromClaim = pick(d, claimsOf(k))
	}
	c.serverOnly = (c.optional || c.initial != null || c.fromClaim != nil) && d.oneIn(5)
	return c
}

// relate gives child a key to parent, and both their sides of the relation.
func (d dice) relate(child, parent *model) {
	remote := parent.key()
	if i := slices.IndexFunc(parent.columns, func(c *column) bool { return c.name == "code" }); i >= 0 && d.oneIn(3) {
		remote = parent.columns[i]
	}
	name := fmt.Sprint("to", len(child.relations))
	local := &column{name: name + "key", kind: remote.kind, values: remote.values, initial: null}
	local.optional = child == parent || d.oneIn(2)
	local.unique = local.optional && d.oneIn(4)
	if remote.kind == intKind && d.oneIn(4) {
		local.fromClaim = claims[0]
	}
	actions := []string{"NoAction", "Cascade"}
	if local.optional {
		actions = append(actions, "SetNull")
	}
	child.columns = append(child.columns, local)
	child.relations = append(child.relations, &relation{name: name, target: parent, local: local, remote: remote, isForeignKey: true, onDelete: pick(d, actions)})
	back := fmt.Sprint("from", len(parent.relations))
	parent.relations = append(parent.relations, &relation{name: back, target: child, local: remote, remote: local, isToMany: !local.unique})
}

const preamble = `auth Caller {
  id Int
  level Int?
  name String?
  role String?
  admin Boolean?
  uid Uuid?
  color Color?
  tenant Tenant?
}
type Tenant {
  id String
}
enum Color {
  Red
  Green
  blue
}
`

func (s *schema) String() string {
	var text strings.Builder
	text.WriteString(preamble)
	for _, m := range s.models {
		lines := each(filter(m.columns, func(c *column) bool { return !c.undeclared }), m.columnLine)
		lines = slices.Concat(lines, each(m.relations, (*relation).String), each(m.rules, rule.String), []string{m.listForm})
		if m.deletedAt != nil {
			lines = append(lines, "@@soft_delete")
		}
		fmt.Fprintf(&text, "model %s {\n  %s\n}\n", m.name, strings.Join(lines, "\n  "))
		for _, action := range rowActions {
			fmt.Fprintf(&text, "procedure %sOf%s(key: %s): Int\n  @allow(true)\n  @authorize(%[2]s, %[1]s, key)\n", action, m.name, m.key().kind.name)
		}
		fmt.Fprintf(&text, "procedure tally%s(system: Boolean): Int\n  @allow(true)\n", m.name)
	}
	return text.String()
}

func (m *model) columnLine(c *column) string {
	line := c.name + " " + c.kind.name
	add := func(applies bool, text string) {
		if applies {
			line += text
		}
	}
	add(c.optional, "?")
	add(c == m.key(), " @id")
	add(c == m.version, " @version")
	add(c.unique, " @unique")
	add(c.serverOnly, " @server_only")
	add(c.generated, " @default(dbgenerated())")
	add(c.initial != null, " @default("+c.kind.literal(c.initial)+")")
	if c.fromClaim != nil {
		line += " @default(auth()." + c.fromClaim.name + ")"
	}
	return line
}

func (r *relation) String() string {
	modifier, action := "?", ""
	if r.isToMany {
		modifier = "[]"
	}
	if r.isForeignKey {
		action = ", onDelete: " + r.onDelete
	}
	return fmt.Sprintf("%s %s%s @relation(fields: [%s], references: [%s]%s)", r.name, r.target.name, modifier, r.local.name, r.remote.name, action)
}
