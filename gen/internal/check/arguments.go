package check

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/syntax"
)

// malformed reports arguments of the wrong shape, with an example of the right one.
func (c *checker) malformed(a *syntax.Attribute) {
	for _, arg := range a.Args {
		if bad, ok := arg.Value.(*syntax.Bad); ok {
			c.Errorf(bad.Start(), "in %s: %s", a.Name.Text, bad.Message)
			return
		}
	}
	c.Errorf(a.Name.Pos, "%s is malformed; write it as in %[1]s%s", a.Name.Text, attributeSpecs[a.Name.Text].example)
}

// arguments returns exactly count unnamed arguments, and the named ones after
// them, which must be among keys.
func (c *checker) arguments(a *syntax.Attribute, count int, keys ...string) ([]syntax.Expr, map[string]syntax.Expr, bool) {
	var unnamed []syntax.Expr
	named := map[string]syntax.Expr{}
	ok := true
	for i, arg := range a.Args {
		_, isBad := arg.Value.(*syntax.Bad)
		isNamed := arg.Key.Text != ""
		switch {
		case isBad, isNamed != (i >= count), isNamed && len(keys) == 0:
			c.malformed(a)
			return nil, nil, false
		case !isNamed:
			unnamed = append(unnamed, arg.Value)
		case !c.oneOf("argument", arg.Key, keys...):
			ok = false
		case named[arg.Key.Text] != nil:
			c.Errorf(arg.Key.Pos, "%s is given twice", arg.Key.Text)
			ok = false
		default:
			named[arg.Key.Text] = arg.Value
		}
	}
	if len(a.Args) == 0 || len(unnamed) != count {
		c.malformed(a)
		return nil, nil, false
	}
	return unnamed, named, ok
}

// only returns an attribute's one argument, or nil after an error. The readers
// below let nil pass without another word.
func (c *checker) only(a *syntax.Attribute) syntax.Expr {
	if args, _, ok := c.arguments(a, 1); ok {
		return args[0]
	}
	return nil
}

func (c *checker) text(e syntax.Expr) (string, bool) {
	if s, ok := e.(*syntax.String); ok {
		return s.Text, true
	}
	if e != nil {
		c.Errorf(e.Start(), "expected a string in quotes")
	}
	return "", false
}

func (c *checker) integer(e syntax.Expr) (int64, bool) {
	if e == nil {
		return 0, false
	}
	if number, ok := e.(*syntax.Number); ok {
		n, err := strconv.ParseInt(number.Text, 10, 64)
		if err == nil {
			return n, true
		}
		if errors.Is(err, strconv.ErrRange) {
			c.Errorf(e.Start(), "%s does not fit in 64 bits", number.Text)
			return 0, false
		}
	}
	c.Errorf(e.Start(), "expected a whole number")
	return 0, false
}

// label reads a name, with or without quotes.
func label(e syntax.Expr) (syntax.Name, bool) {
	if s, ok := e.(*syntax.String); ok {
		return syntax.Name{Text: s.Text, Pos: e.Start()}, true
	}
	if word, ok := syntax.Word(e); ok {
		return syntax.Name{Text: word, Pos: e.Start()}, true
	}
	return syntax.Name{}, false
}

// choice reads a label that must be among choices.
func (c *checker) choice(e syntax.Expr, what string, choices ...string) (string, bool) {
	name, ok := label(e)
	if !ok && e != nil {
		c.Errorf(e.Start(), "expected the %s: %s", what, either(choices))
	}
	return name.Text, ok && c.oneOf(what, name, choices...)
}

// labels reads an attribute whose arguments are one or more names.
func (c *checker) labels(a *syntax.Attribute) []syntax.Name {
	args, _, ok := c.arguments(a, len(a.Args))
	if !ok {
		return nil
	}
	return c.labelsOf(a, args)
}

// list reads `[a, b]`, and returns nil after an error.
func (c *checker) list(a *syntax.Attribute, e syntax.Expr) []syntax.Name {
	if list, ok := e.(*syntax.List); ok && len(list.Items) > 0 {
		return c.labelsOf(a, list.Items)
	}
	c.malformed(a)
	return nil
}

func (c *checker) labelsOf(a *syntax.Attribute, items []syntax.Expr) []syntax.Name {
	names := make([]syntax.Name, len(items))
	for i, item := range items {
		var ok bool
		names[i], ok = label(item)
		if !ok {
			c.malformed(a)
			return nil
		}
	}
	return names
}

// namedText returns a named argument as it is written, without quotes, or "".
func namedText(a *syntax.Attribute, key string) string {
	for _, arg := range a.Args {
		if arg.Key.Text == key {
			return strings.Trim(arg.Text, `"'`)
		}
	}
	return ""
}

func hasAttribute(attributes []*syntax.Attribute, name string) bool {
	return slices.ContainsFunc(attributes, func(a *syntax.Attribute) bool { return a.Name.Text == name })
}
