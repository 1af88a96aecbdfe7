package conjureir

import (
	"maps"
	"regexp"
	"slices"

	"github.com/cratewire/cratewire/gen/internal/diag"
)

// checker links a definition's types and finds what makes no sense in it.
type checker struct {
	*Definition
	uses        []*Type
	diagnostics *diag.List
}

// once reports a name that is used a second time.
type once map[string]diag.Pos

func (seen once) add(diagnostics *diag.List, pos diag.Pos, what, name string) {
	if first, found := seen[name]; found {
		diagnostics.Errorf(pos, "%s %.100q stands twice, first at line %d; rename one", what, name, first.Line)
		return
	}
	seen[name] = pos
}

// link points each reference at its declaration.
func (c *checker) link() {
	declared := map[string]*Declaration{}
	seen := once{}
	for _, d := range c.Types {
		seen.add(c.diagnostics, d.pos, "the type", d.Name.String())
		declared[d.Name.String()] = d
	}
	var suggester diag.Suggester
	for _, t := range c.uses {
		if t.Kind != "" {
			continue
		}
		if name := t.reference.String(); declared[name] != nil {
			t.Kind = declared[name].Kind
			t.Declaration = declared[name]
		} else {
			hint := suggester.Hint(name, maps.Keys(declared), "; compile its definition into this file")
			c.diagnostics.Errorf(t.pos, "the type %.100q is not declared%s", name, hint)
		}
	}
}

func (c *checker) resolveAliases() {
	var inside func(t *Type) []*Declaration
	inside = func(t *Type) []*Declaration {
		switch {
		case t == nil:
			return nil
		case t.Kind == Alias:
			return []*Declaration{t.Declaration}
		}
		return append(inside(t.Key), inside(t.Item)...)
	}
	order, cycles := c.sort(func(d *Declaration) []*Declaration { return inside(d.Target) })
	for _, d := range cycles {
		c.diagnostics.Errorf(d.pos, "the alias %.100q stands for itself; put an object or a union into the cycle", d.Name.Name)
	}
	for _, d := range order {
		if d.Kind == Alias {
			d.resolved = d.Target.Resolved()
		}
	}
}

// sort returns the declarations, each after those that it needs, and one of each
// cycle that makes this impossible.
func (c *checker) sort(needs func(*Declaration) []*Declaration) (order, cycles []*Declaration) {
	isDone := map[*Declaration]bool{}
	var visit func(d *Declaration)
	visit = func(d *Declaration) {
		if done, isEntered := isDone[d]; isEntered {
			if !done {
				cycles = append(cycles, d)
			}
			return
		}
		isDone[d] = false
		for _, needed := range needs(d) {
			visit(needed)
		}
		isDone[d] = true
		order = append(order, d)
	}
	for _, d := range c.Types {
		visit(d)
	}
	return order, cycles
}

func (c *checker) checkMeaning() {
	for _, t := range c.uses {
		switch {
		case t.Kind == Optional && t.Item.Is(Optional):
			c.diagnostics.Errorf(t.pos, "%.200s is optional twice, so null could mean either; remove one optional", t)
		case t.Kind == Map && !hasPlainForm(t.Key):
			c.diagnostics.Errorf(t.Key.pos, "%.200s cannot be the key of a map; use an enum, or a built-in type other than any", t.Key)
		}
	}
	for _, d := range c.Types {
		c.checkMembers(d.Kind, d.Members)
	}
	c.checkObjectsAreFinite()
	errorNames := once{}
	serviceNames := once{}
	for _, e := range c.Errors {
		errorNames.add(c.diagnostics, e.pos, "the error", e.WireName())
		c.checkMembers(Object, slices.Concat(e.Safe, e.Unsafe))
	}
	for _, s := range c.Services {
		serviceNames.add(c.diagnostics, s.pos, "the service", s.Name.String())
		c.checkService(s)
	}
}

func hasPlainForm(t *Type) bool {
	return t.IsRequired() && !t.Is(Any) && !t.Is(Object) && !t.Is(Union)
}

var (
	enumSyntax  = regexp.MustCompile(`^[A-Z][A-Z0-9]*(_[A-Z0-9]+)*$`)
	fieldSyntax = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]*$`)
)

func (c *checker) checkMembers(owner Kind, members []*Member) {
	seen := once{}
	for _, m := range members {
		seen.add(c.diagnostics, m.pos, "the name", m.Name)
		switch {
		case owner == Enum && !enumSyntax.MatchString(m.Name):
			c.diagnostics.Errorf(m.pos, "%.100q cannot be the value of an enum; write it in capitals, as in ONE_HUNDRED", m.Name)
		case !fieldSyntax.MatchString(m.Name):
			c.diagnostics.Errorf(m.pos, `%.100q cannot be the name of a field; start with a letter, and use letters, digits, "-" and "_"`, m.Name)
		case owner == Union && m.Name == "type":
			c.diagnostics.Errorf(m.pos, `a variant cannot be called "type", which is the key that names the variant; rename it`)
		}
	}
}

func (c *checker) checkObjectsAreFinite() {
	_, cycles := c.sort(func(d *Declaration) (held []*Declaration) {
		for _, field := range d.Members {
			if d.Kind == Object && field.Type.Is(Object) {
				held = append(held, field.Type.Resolved().Declaration)
			}
		}
		return held
	})
	for _, d := range cycles {
		c.diagnostics.Errorf(d.pos, "the object %.100q holds itself through required fields; make one of them optional", d.Name.Name)
	}
}
