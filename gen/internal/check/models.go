package check

import (
	"maps"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

func (c *checker) model(m *model.Model, block *syntax.Block) {
	if c.schema.Provider == "none" {
		c.Errorf(m.Pos, `a schema whose provider is "none" can have no models`)
	}
	attributes := c.admit(block.Attributes, onModel)
	c.broken[&m.Record] = block.Broken
	c.addFields(&m.Record, c.withMixins(m, block.Fields, attributes), onModelField)
	m.ID = c.sole(&m.Record, "@id", func(f *model.Field) bool { return f.ID })
	m.Version = c.sole(&m.Record, "@version", func(f *model.Field) bool { return f.Version })
	if m.ID == nil && !c.broken[&m.Record] && !hasAttribute(attributes, "@@id") {
		c.Errorf(m.Pos, "model %s has no primary key; mark one field with @id", m.Name)
	}
	indexes := map[string]bool{}
	for _, a := range attributes {
		c.modelAttribute(m, a, indexes)
	}
	switch {
	case m.Subscribe.IsZero():
	case c.schema.Transport != model.RPC:
		c.Errorf(m.Subscribe, "@@subscribe needs `transport rpc`")
	case m.Emit.IsZero():
		c.Errorf(m.Subscribe, "@@subscribe needs @@emit on the same model")
	}
}

// withMixins puts the fields of each used mixin before the model's own. Of two
// with one name, the model's wins, and then the earlier mixin's.
func (c *checker) withMixins(m *model.Model, own []*syntax.Field, attributes []*syntax.Attribute) []*syntax.Field {
	var fields []*syntax.Field
	taken := map[string]bool{}
	for _, field := range own {
		taken[field.Name.Text] = true
	}
	for _, mixin := range c.usedMixins(m, attributes) {
		for _, field := range mixin.Fields {
			if !taken[field.Name.Text] {
				fields = append(fields, field)
				taken[field.Name.Text] = true
			}
		}
	}
	return append(fields, own...)
}

func (c *checker) usedMixins(m *model.Model, attributes []*syntax.Attribute) []*syntax.Block {
	var mixins []*syntax.Block
	used := map[*syntax.Block]bool{}
	for _, a := range attributes {
		if a.Name.Text != "@use" {
			continue
		}
		for _, name := range c.labels(a) {
			mixin := c.mixins[name.Text]
			if mixin == nil || mixin.Broken {
				c.broken[&m.Record] = true
			}
			if mixin == nil {
				c.Errorf(name.Pos, "unknown mixin %q%s", name.Text, c.suggester.Hint(name.Text, maps.Keys(c.mixins), ""))
			} else if !used[mixin] {
				mixins = append(mixins, mixin)
				used[mixin] = true
			}
		}
	}
	return mixins
}

// sole returns the field that has an attribute which only one may have.
func (c *checker) sole(record *model.Record, attribute string, has func(*model.Field) bool) *model.Field {
	var first *model.Field
	for _, field := range record.Fields {
		switch {
		case !has(field):
		case first == nil:
			first = field
		default:
			c.Errorf(field.Pos, "%s can have one %s field, and already has %s", record.Name, attribute, first.Name)
		}
	}
	return first
}

func (c *checker) modelAttribute(m *model.Model, a *syntax.Attribute, indexes map[string]bool) {
	pos := a.Name.Pos
	switch a.Name.Text {
	case "@@allow", "@@deny":
		c.rules = append(c.rules, func() { c.modelRule(m, a) })
	case "@@paged", "@@stream":
		m.Paged = m.Paged || a.Name.Text == "@@paged"
		m.Stream = m.Stream || a.Name.Text == "@@stream"
		if m.Paged && m.Stream {
			c.Errorf(pos, "a list is either @@paged or a @@stream; keep one")
		}
	case "@@envelope":
		m.Envelope = c.envelope(a)
	case "@@soft_delete":
		m.SoftDelete = true
	case "@@audit":
		m.Audit = pos
	case "@@subscribe":
		m.Subscribe = pos
	case "@@emit":
		m.Emit = pos
		for _, event := range c.labels(a) {
			c.oneOf("event", event, "created", "updated", "deleted")
			m.Events = append(m.Events, event.Text)
		}
	case "@@retain":
		m.Retain = pos
		_, named, _ := c.arguments(a, 0, "days")
		days, ok := c.integer(named["days"])
		if ok && days < 0 {
			c.Errorf(named["days"].Start(), "days cannot be negative")
		}
	case "@@rename":
		m.Rename = c.rename(a)
	case "@@id":
		c.Errorf(pos, "composite keys are not supported; mark one field with @id, and use @@unique for the others")
	case "@@unique", "@@index":
		if indexes[a.Text] {
			c.Errorf(pos, "%s is repeated; keep one", a.Text)
		}
		indexes[a.Text] = true
		c.index(m, a)
	}
}

func (c *checker) envelope(a *syntax.Attribute) model.Envelope {
	policy, _ := c.choice(c.only(a), "envelope policy", "optional", "required")
	if policy == "optional" {
		return model.EnvelopeOptional
	}
	return model.EnvelopeRequired
}

// index reads @@unique or @@index.
func (c *checker) index(m *model.Model, a *syntax.Attribute) {
	unique := a.Name.Text == "@@unique"
	keys := []string{"using", "opclass"}
	if unique {
		keys = nil
	}
	args, _, ok := c.arguments(a, 1, keys...)
	if !ok {
		return
	}
	var fields []*model.Field
	listed := map[string]bool{}
	names := c.list(a, args[0])
	for _, name := range names {
		field := c.fieldNamed(&m.Record, name)
		switch {
		case field == nil:
		case field.Type.Kind == model.KindModel:
			c.Errorf(name.Pos, "%s is a relation; list its key field instead", name.Text)
		case listed[name.Text]:
			c.Errorf(name.Pos, "%s is listed twice", name.Text)
		default:
			fields = append(fields, field)
			listed[name.Text] = true
		}
	}
	if !unique {
		m.Indexes = append(m.Indexes, model.Index{Fields: fields, Using: namedText(a, "using"), Opclass: namedText(a, "opclass"), Pos: a.Name.Pos})
		return
	}
	m.Uniques = append(m.Uniques, fields)
	if len(names) == 1 {
		c.Errorf(a.Name.Pos, "@@unique needs two or more fields; put @unique on %s itself", names[0].Text)
	}
}
