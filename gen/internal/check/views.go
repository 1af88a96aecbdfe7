package check

import (
	"cmp"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

func (c *checker) view(view *model.View, block *syntax.Block) {
	c.schema.Views = append(c.schema.Views, view)
	c.fill(&view.Record, block, onViewField)
	for _, name := range block.Sources {
		view.Sources = append(view.Sources, c.modelNamed(name))
	}
	has := map[string]bool{}
	queries := map[string]string{}
	for _, a := range c.admit(block.Attributes, onView) {
		has[a.Name.Text] = true
		switch name := a.Name.Text; {
		case name == "@@allow", name == "@@deny":
			c.rules = append(c.rules, func() { c.viewRule(view, a) })
		case strings.HasSuffix(name, "sql"):
			queries[name] = c.query(a)
		}
	}
	view.ServerSQL = cmp.Or(queries["@@server_sql"], queries["@@sql"])
	view.EmbeddedSQL = cmp.Or(queries["@@embedded_sql"], queries["@@sql"])
	view.Materialized = has["@@materialized"]
	view.ID = c.sole(&view.Record, "@id", func(f *model.Field) bool { return f.ID })
	if view.ID != nil && has["@@no_unique"] {
		view.ID.ID = false
		view.ID = nil
	}
	if block.Broken {
		return
	}
	hasServerSQL := has["@@sql"] || has["@@server_sql"]
	if !hasServerSQL && !has["@@embedded_sql"] {
		c.Errorf(view.Pos, "view %s has no SQL; add @@sql, @@server_sql or @@embedded_sql", view.Name)
	}
	if view.ID == nil && !has["@@no_unique"] {
		c.Errorf(view.Pos, "view %s has no key; mark one field with @id, or add @@no_unique", view.Name)
	}
	if view.Materialized && (!hasServerSQL || has["@@no_unique"]) {
		c.Errorf(view.Pos, "a @@materialized view needs @@sql or @@server_sql, and cannot be @@no_unique")
	}
}

// query returns the SQL of an attribute, with no semicolon at its end.
func (c *checker) query(a *syntax.Attribute) string {
	text, ok := c.text(c.only(a))
	if ok && !strings.Contains(a.Text, `"""`) {
		text = strings.ReplaceAll(text, `\"`, `"`)
	}
	return strings.TrimRight(strings.TrimSpace(text), "; \t\n")
}
