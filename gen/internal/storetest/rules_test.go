package storetest_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

type claim struct {
	name string
	kind *kind
}

var claims = []*claim{
	{"id", intKind}, {"level", intKind}, {"name", stringKind}, {"role", stringKind}, {"tenant.id", stringKind},
	{"admin", boolKind}, {"uid", uuidKind}, {"color", enumKind},
}

func claimsOf(k *kind) []*claim { return filter(claims, func(c *claim) bool { return c.kind == k }) }

// A caller is nil for an anonymous request.
type caller struct {
	claims   map[string]value
	isSystem bool
}

func (c *caller) claim(name string) value {
	if c != nil {
		if v, has := c.claims[name]; has {
			return v
		}
	}
	return null
}

func (d dice) caller() *caller {
	if d.oneIn(8) {
		return nil
	}
	c := &caller{claims: map[string]value{}}
	for _, claim := range claims {
		if claim.name == "id" || !d.oneIn(5) {
			c.claims[claim.name] = favour(d, claim.kind.values)
		}
	}
	return c
}

func (c *caller) header() string {
	if c == nil {
		return ""
	}
	object := map[string]json.RawMessage{}
	for _, claim := range claims {
		object[claim.name] = claim.kind.json(c.claim(claim.name))
	}
	if c.claim("tenant.id") != null {
		object["tenant"] = marshal(map[string]value{"id": c.claim("tenant.id")})
	}
	delete(object, "tenant.id")
	return string(marshal(object))
}

var rowActions = []string{"detail", "update", "delete"}

type rule struct {
	isDeny bool
	action string
	when   *condition
}

func (r rule) String() string {
	return fmt.Sprintf("@@%s(%q, %s)", map[bool]string{false: "allow", true: "deny"}[r.isDeny], r.action, r.when.text)
}

func (r rule) covers(action string) bool {
	return r.action == action || r.action == "all" || r.action == "read" && (action == "list" || action == "detail")
}

// A condition joins others, or asks about the caller alone, or compares a column.
type condition struct {
	text string

	isOr  bool
	terms []*condition

	ofCaller func(*caller) bool

	path    []hop
	column  *column
	negated bool
	claim   *claim  // the other side, or
	other   *column // another column of the rule's own row, or else
	literal value
}

// A hop follows a relation. The quantifier of one to one row is empty.
type hop struct {
	*relation
	quantifier string
}

func pathText(path []hop) string {
	return strings.Join(each(path, func(h hop) string { return strings.TrimSuffix(h.name+"."+h.quantifier, ".") + "." }), "")
}

// path draws up to most hops, and returns the model at their end.
func (d dice) path(m *model, most int, toOneOnly bool) ([]hop, *model) {
	var path []hop
	for len(path) < most && d.oneIn(2) {
		choices := filter(m.relations, func(r *relation) bool { return !r.isToMany || !toOneOnly })
		if len(choices) == 0 {
			break
		}
		h := hop{relation: pick(d, choices)}
		if h.isToMany {
			h.quantifier = pick(d, []string{"some", "every", "none"})
		}
		path = append(path, h)
		m = h.target
	}
	return path, m
}

func (d dice) rules(m *model) []rule {
	actions := []string{"read", "read", "create", "create", "update", "update", "delete", "delete"}
	if d.oneIn(3) {
		actions = []string{"list", "list", "detail", "all", "create", "update", "delete"}
	}
	var rules []rule
	for _, action := range actions {
		if !d.oneIn(10) {
			rules = append(rules, rule{action: action, when: d.condition(m, 2)})
		}
	}
	for range d.IntN(3) {
		rules = append(rules, rule{isDeny: true, action: pick(d, actions), when: d.condition(m, 1)})
	}
	return rules
}

func (d dice) condition(m *model, depth int) *condition {
	if depth > 0 && d.oneIn(2) {
		c := &condition{isOr: !d.oneIn(3), terms: []*condition{d.condition(m, depth-1), d.condition(m, depth-1)}}
		c.text = "(" + c.terms[0].text + map[bool]string{false: " && ", true: " || "}[c.isOr] + c.terms[1].text + ")"
		return c
	}
	if d.oneIn(5) {
		return d.callerTerm()
	}
	return d.rowTerm(m)
}

func (d dice) callerTerm() *condition {
	claim := pick(d, filter(claims, func(c *claim) bool { return c.kind != uuidKind }))
	v := favour(d, claim.kind.values)
	name := "auth()." + claim.name
	return pick(d, []*condition{
		{text: "true", ofCaller: func(*caller) bool { return true }},
		{text: "false", ofCaller: func(*caller) bool { return false }},
		{text: "auth() != null", ofCaller: func(c *caller) bool { return c != nil }},
		{text: "auth() == null", ofCaller: func(c *caller) bool { return c == nil }},
		{text: "isSystem()", ofCaller: func(c *caller) bool { return c != nil && c.isSystem }},
		{text: `hasRole("a")`, ofCaller: func(c *caller) bool { return c.claim("role") == "a" }},
		{text: `inTenant("A")`, ofCaller: func(c *caller) bool { return c.claim("tenant.id") == "A" }},
		{text: name + " == " + claim.kind.literal(v), ofCaller: func(c *caller) bool { return c.claim(claim.name) == v }},
		{text: name + " != " + claim.kind.literal(v), ofCaller: func(c *caller) bool { return c.claim(claim.name) != v && c.claim(claim.name) != null }},
	})
}

func (d dice) rowTerm(m *model) *condition {
	path, end := d.path(m, 3, false)
	c := &condition{path: path, negated: d.oneIn(3)}
	c.column = pick(d, filter(end.columns, func(c *column) bool { return slices.Contains(ruleKinds, c.kind) }))
	k := c.column.kind
	left, operator := pathText(path)+c.column.name, map[bool]string{false: " == ", true: " != "}[c.negated]
	peers := filter(m.columns, func(other *column) bool { return other.kind == k && other != c.column })
	keyOf := slices.IndexFunc(end.relations, func(r *relation) bool { return r.isForeignKey && r.local == c.column })
	switch {
	case keyOf >= 0 && k == intKind && d.oneIn(2):
		c.claim = claims[0]
		c.text = "auth()" + operator + pathText(path) + end.relations[keyOf].name
	case !c.column.optional && k != uuidKind && d.oneIn(3):
		c.literal = favour(d, c.column.values)
		c.text = left + operator + k.literal(c.literal)
		if c.literal == "true" && !c.negated {
			c.text = left
		}
	case len(peers) > 0 && d.oneIn(8):
		c.other = pick(d, peers)
		c.text = left + operator + c.other.name
	case k != boolKind && d.oneIn(8): // Perhaps of another type.
		c.claim = pick(d, claims[:4])
		c.text = "auth()." + c.claim.name + operator + left
	default:
		c.claim = pick(d, claimsOf(k))
		c.text = left + operator + "auth()." + c.claim.name
	}
	return c
}
