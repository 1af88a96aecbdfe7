package check

import (
	"slices"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

// configure reads what holds for the whole schema.
func (c *checker) configure(file *syntax.File) {
	for i, name := range file.Transports {
		if i > 0 {
			c.Errorf(name.Pos, "the transport is already set on line %d", file.Transports[0].Pos.Line)
			continue
		}
		c.schema.TransportPos = name.Pos
		if c.oneOf("transport", name, "rest", "rpc") && name.Text == "rpc" {
			c.schema.Transport = model.RPC
		}
	}
	for _, block := range file.Blocks {
		switch block.Keyword {
		case "datasource":
			c.datasource(block)
		case "extension":
			if c.oneOf("extension", block.Name, "pgvector", "rate_limit") && !c.hasExtension(block.Name.Text) {
				c.schema.Extensions = append(c.schema.Extensions, block.Name.Text)
			}
		}
	}
}

func (c *checker) hasExtension(name string) bool { return slices.Contains(c.schema.Extensions, name) }

func (c *checker) datasource(block *syntax.Block) {
	if c.hasDatasource {
		c.Warnf(block.Name.Pos, "this datasource replaces the one before it; keep only one")
	}
	c.hasDatasource = true
	c.schema.Provider = ""
	for _, setting := range block.Settings {
		if setting.Key.Text != "provider" {
			continue
		}
		if name, ok := c.choice(setting.Value, "provider", "postgresql", "sqlite", "none"); ok {
			c.schema.Provider = name
		}
	}
}

// declare gives every block its name, and returns the functions that fill them.
func (c *checker) declare(blocks []*syntax.Block) []func() {
	var (
		fills    []func()
		auth     *syntax.Block
		names    = namespace{}
		views    = namespace{}
		snakes   = namespace{}
		segments = namespace{}
	)
	for _, block := range blocks {
		if block.Keyword != "model" && block.Keyword != "view" {
			c.refuseAttributes(block)
		}
		record := model.Record{Decl: decl(block.Name, block.Doc)}
		var declared model.Type
		switch block.Keyword {
		case "enum":
			declared = model.Type{Kind: model.KindEnum, Enum: c.enum(block)}
		case "type":
			declared = model.Type{Kind: model.KindRecord, Record: &record}
			c.schema.Types = append(c.schema.Types, &record)
			fills = append(fills, func() { c.fill(&record, block, onTypeField) })
		case "model":
			m := &model.Model{Record: record}
			declared = model.Type{Kind: model.KindModel, Model: m}
			c.schema.Models = append(c.schema.Models, m)
			fills = append(fills, func() { c.model(m, block) })
		case "mixin":
			if c.claimTypeName(names, block.Name) {
				c.mixins[block.Name.Text] = block
			}
			c.schema.Mixins = append(c.schema.Mixins, &record)
			fills = append(fills, func() { c.fill(&record, block, onMixinField) })
		case "auth":
			if auth != nil {
				c.Warnf(block.Name.Pos, "this auth block replaces the one on line %d; keep only one", auth.Name.Pos.Line)
			}
			auth = block
			c.schema.Auth = &record
			fills = append(fills, func() { c.fill(&record, block, onAuthField) })
		case "view":
			c.claim(views, "view", block.Name)
			fills = append(fills, func() { c.view(&model.View{Model: model.Model{Record: record}}, block) })
		}
		if declared.Kind == model.KindInvalid || !c.claimTypeName(names, block.Name) {
			continue
		}
		c.types[block.Name.Text] = declared
		if c.claimForm(snakes, "snake_case form", model.SnakeCase(block.Name.Text), block.Name) && declared.Model != nil {
			c.claimForm(segments, "route", "/"+declared.Model.Segment(), block.Name)
		}
	}
	if auth != nil {
		c.claimTypeName(names, auth.Name)
	}
	return fills
}

func (c *checker) enum(block *syntax.Block) *model.Enum {
	enum := &model.Enum{Decl: decl(block.Name, block.Doc)}
	names := namespace{}
	c.variants[enum] = map[string]bool{}
	for _, variant := range block.Fields {
		if c.claim(names, "variant", variant.Name) {
			enum.Variants = append(enum.Variants, decl(variant.Name, variant.Doc))
			c.variants[enum][variant.Name.Text] = true
		}
	}
	if len(enum.Variants) == 0 && !block.Broken {
		c.Errorf(enum.Pos, "enum %s has no variants", enum.Name)
	}
	c.schema.Enums = append(c.schema.Enums, enum)
	return enum
}

// A namespace tells which name first took each key.
type namespace map[string]syntax.Name

// claim enters a name, and reports whether it was free.
func (c *checker) claim(space namespace, what string, name syntax.Name) bool {
	if first, taken := space[name.Text]; taken {
		if name.Pos.Compare(first.Pos) < 0 {
			first, name = name, first
		}
		c.Errorf(name.Pos, "duplicate %s %q; the first is on line %d", what, name.Text, first.Pos.Line)
		return false
	}
	switch name.Text {
	case "self", "Self", "super", "crate":
		c.Errorf(name.Pos, "%q is reserved in .cstack schemas; choose another name", name.Text)
	}
	space[name.Text] = name
	return true
}

func (c *checker) claimTypeName(space namespace, name syntax.Name) bool {
	if _, builtIn := builtInKinds[name.Text]; builtIn {
		c.Errorf(name.Pos, "%s is a built-in type; choose another name", name.Text)
		return false
	}
	return c.claim(space, "declaration", name)
}

// claimForm enters a form derived from a name, and reports whether it was free.
func (c *checker) claimForm(space namespace, what, form string, name syntax.Name) bool {
	if first, taken := space[form]; taken {
		c.Errorf(name.Pos, "%s and %s (line %d) have the same %s, %s; rename one", name.Text, first.Text, first.Pos.Line, what, form)
		return false
	}
	space[form] = name
	return true
}
