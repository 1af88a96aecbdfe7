// Package check turns the text of a .cstack schema into a model, and reports
// every error on the way.
//
// It works in passes, as declarations may come in any order: names, then
// fields, then what refers to fields (relations, defaults, rules). An error is
// reported where it is, and what depends on the invalid part is let pass.
package check

import (
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

// Source checks a schema whose lines end in "\n". The diagnostics are in source
// order; if one is an error, there is no model.
func Source(text string) (*model.Schema, diag.List) {
	file, diagnostics := syntax.Parse(text)
	c := checker{
		List:     diagnostics,
		types:    map[string]model.Type{},
		mixins:   map[string]*syntax.Block{},
		fields:   map[*model.Record]map[string]*model.Field{},
		variants: map[*model.Enum]map[string]bool{},
		broken:   map[*model.Record]bool{},
	}
	if len(diagnostics)+len(file.Blocks)+len(file.Procedures)+len(file.Transports) == 0 {
		// Most likely a failed export, from which gen would write an empty package over the real one.
		c.Errorf(diag.Pos{Line: 1, Column: 1}, "the schema declares nothing")
	}
	c.configure(file)
	for _, fill := range c.declare(file.Blocks) {
		fill()
	}
	for _, link := range c.links {
		link()
	}
	for _, rule := range c.rules {
		rule()
	}
	c.procedures(file.Procedures)
	c.refuseEndlessTypes()
	if c.HasErrors() {
		return nil, c.Sorted()
	}
	return &c.schema, c.Sorted()
}

type checker struct {
	diag.List
	suggester diag.Suggester
	schema    model.Schema

	hasDatasource bool
	types         map[string]model.Type // enums, types and models
	mixins        map[string]*syntax.Block
	fields        map[*model.Record]map[string]*model.Field
	variants      map[*model.Enum]map[string]bool
	broken        map[*model.Record]bool // may have fields that could not be read

	links []func() // run once every record has its fields
	rules []func() // run once every relation is linked
}

// oneOf reports whether name is among choices, and lists them if it is not.
func (c *checker) oneOf(what string, name syntax.Name, choices ...string) bool {
	if slices.Contains(choices, name.Text) {
		return true
	}
	hint := c.suggester.Hint(name.Text, slices.Values(choices), "; use "+either(choices))
	c.Errorf(name.Pos, "unknown %s %q%s", what, name.Text, hint)
	return false
}

// either joins choices as in "a, b or c".
func either(choices []string) string {
	last := len(choices) - 1
	if last == 0 {
		return choices[0]
	}
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}

func decl(name syntax.Name, doc string) model.Decl {
	return model.Decl{Name: name.Text, Doc: doc, Pos: name.Pos}
}
