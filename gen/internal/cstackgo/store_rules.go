package cstackgo

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
)

// ruleWriter prints conditions as the rules of package table, and notes the claims that
// they read.
type ruleWriter struct {
	plan   *plan
	claims map[string]model.Path
}

func (w *ruleWriter) code(c policy.Condition) string {
	switch c := c.(type) {
	case policy.All:
		return "table.All" + w.terms(c)
	case policy.Any:
		return "table.Any" + w.terms(c)
	case policy.Const:
		return "table.Const(" + strconv.FormatBool(bool(c)) + ")"
	case policy.SignedIn:
		return negatedIf(c.Negated, "table.SignedIn{}")
	case policy.System:
		return negatedIf(c.Negated, "table.System{}")
	case policy.Present:
		return negatedIf(c.Negated, "table.HasClaim("+gosrc.Quote(w.claim(c.Value.(*model.AuthValue)))+")")
	case policy.Equal:
		return w.comparison(&model.Compare{Left: c.Left, Right: c.Right, Negated: c.Negated})
	case policy.Stored:
		return negatedIf(c.Negated, w.comparison(c.Compare))
	}
	panic(fmt.Sprintf("cstackgo: the store cannot check a %T", c)) // A guess could let a caller in.
}

func (w *ruleWriter) terms(terms []policy.Condition) string {
	var codes gosrc.Literal
	for _, term := range terms {
		codes = append(codes, w.code(term))
	}
	return codes.Lines()
}

func negatedIf(negated bool, leaf string) string {
	if negated {
		return "table.Not(" + leaf + ")"
	}
	return leaf
}

func (w *ruleWriter) comparison(c *model.Compare) string {
	function := "table.Equal("
	if c.Negated {
		function = "table.NotEqual("
	}
	return function + w.operand(c.Left) + ", " + w.operand(c.Right) + ")"
}

func (w *ruleWriter) operand(value model.Value) string {
	switch value := value.(type) {
	case *model.AuthValue:
		return "table.Claim(" + gosrc.Quote(w.claim(value)) + ")"
	case *model.RowValue:
		return "table.Field(" + gosrc.Quote(rowPath(value)) + ")"
	}
	if value.Type().Kind == model.KindInt {
		return "table.Literal[int64](" + w.plan.valueCode(value) + ")"
	}
	return "table.Literal(" + w.plan.valueCode(value) + ")"
}

// rowPath returns a path as a rule writes it.
func rowPath(value *model.RowValue) string {
	var names []string
	quantifiers := value.Quantifiers
	for _, field := range value.Path {
		names = append(names, field.Name)
		if field.Relation != nil && field.Type.List {
			names = append(names, string(quantifiers[0]))
			quantifiers = quantifiers[1:]
		}
	}
	return strings.Join(names, ".")
}

// claim returns the path of a claim, for which writeClaims then has a case.
func (w *ruleWriter) claim(value *model.AuthValue) string {
	var names []string
	for _, field := range value.Path {
		names = append(names, field.Name)
	}
	path := strings.Join(names, ".")
	if w.claims == nil {
		w.claims = make(map[string]model.Path)
	}
	w.claims[path] = value.Path
	return path
}

func (w *ruleWriter) writeClaims(f *gosrc.File, name string) {
	if len(w.claims) == 0 {
		f.Line("func %s(*%s, string) any { return nil }\n", name, w.plan.authType())
		return
	}
	f.Line("func %s(auth *%s, path string) any {\nswitch path {", name, w.plan.authType())
	for _, path := range slices.Sorted(maps.Keys(w.claims)) {
		f.Line("case %s:", gosrc.Quote(path))
		value, present := w.plan.pathCode("auth", false, w.claims[path])
		if present == "" {
			f.Line("return %s", value)
		} else {
			f.Line("if %s {\nreturn %s\n}", present, value)
		}
	}
	f.Line("}\nreturn nil\n}\n")
}

// pathCode returns the code for the field that a path leads to from a variable, and the
// condition under which no pointer on the way is nil. That is empty if there is none.
func (p *plan) pathCode(variable string, isOptional bool, path model.Path) (value, present string) {
	var tests []string
	value = variable
	for _, field := range path {
		if isOptional {
			tests = append(tests, value+" != nil")
		}
		value += "." + p.fieldNames[field]
		isOptional = field.Type.Optional
	}
	return value, strings.Join(tests, " && ")
}

// storedComparisons returns those within c.
func storedComparisons(c policy.Condition) []*model.Compare {
	var terms []policy.Condition
	switch c := c.(type) {
	case policy.Stored:
		return []*model.Compare{c.Compare}
	case policy.All:
		terms = c
	case policy.Any:
		terms = c
	}
	var found []*model.Compare
	for _, term := range terms {
		found = append(found, storedComparisons(term)...)
	}
	return found
}
