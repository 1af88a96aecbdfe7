package cstackgo

import (
	"slices"
	"strings"
)

// condition is a Go expression, in which auth and signedIn stand for the caller
// and in.Body for the input. Constants are folded away, so that a policy which
// admits everybody or nobody costs no code.
type condition struct {
	// code is a term without && or ||, and opposite is its negation.
	code, opposite string
	// subject is set where the term compares it with a literal, by != if negated.
	subject string
	negated bool
	// Otherwise, operator joins two or more terms.
	operator string
	terms    []condition
}

var (
	always   = condition{code: "true", opposite: "false"}
	never    = always.not()
	signedIn = condition{code: "signedIn", opposite: "!signedIn"}
)

func constant(value bool) condition {
	if value {
		return always
	}
	return never
}

func equal(left, right string) condition {
	return condition{code: left + " == " + right, opposite: left + " != " + right}
}

func allOf(terms ...condition) condition { return join("&&", always, terms) }
func anyOf(terms ...condition) condition { return join("||", never, terms) }

// join leaves out what earlier terms have settled, of some of which go vet would
// complain. It never reorders: a test for nil stays before what it guards.
func join(operator string, neutral condition, terms []condition) condition {
	joined := condition{operator: operator}
	for len(terms) > 0 {
		term := terms[0]
		terms = terms[1:]
		if term.operator != operator {
			term = joined.settle(term, neutral)
		}
		switch {
		case term.operator == operator:
			terms = slices.Concat(term.terms, terms)
		case term.is(neutral.not()):
			return term
		case !term.is(neutral):
			joined.terms = append(joined.terms, term)
		}
	}
	switch len(joined.terms) {
	case 0:
		return neutral
	case 1:
		return joined.terms[0]
	}
	return joined
}

// settle simplifies a term that is only reached if each of c's terms was neutral.
func (c condition) settle(term, neutral condition) condition {
	for _, earlier := range c.terms {
		switch {
		case term.is(earlier):
			return neutral
		case term.is(earlier.not()):
			return neutral.not()
		case term.subject != "" && term.subject == earlier.subject && term.negated == earlier.negated && term.negated == neutral.is(never):
			return neutral.not() // nothing equals two literals
		}
	}
	if term.operator == "" || len(c.terms) == 0 {
		return term
	}
	parts := make([]condition, len(term.terms))
	for i, part := range term.terms {
		parts[i] = c.settle(part, neutral)
	}
	if term.operator == "&&" {
		return allOf(parts...)
	}
	return anyOf(parts...)
}

func (c condition) is(other condition) bool { return c.String() == other.String() }

func (c condition) not() condition {
	opposite := condition{code: c.opposite, opposite: c.code, subject: c.subject, negated: !c.negated}
	switch c.operator {
	case "&&":
		opposite.operator = "||"
	case "||":
		opposite.operator = "&&"
	}
	for _, term := range c.terms {
		opposite.terms = append(opposite.terms, term.not())
	}
	return opposite
}

func (c condition) String() string {
	if c.operator == "" {
		return c.code
	}
	parts := make([]string, len(c.terms))
	for i, term := range c.terms {
		if parts[i] = term.String(); term.operator != "" {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	return joinBroken(parts, " "+c.operator+" ")
}

// mentions reports whether some term starts with, or compares with, prefix.
func (c condition) mentions(prefix string) bool {
	if c.operator != "" {
		return slices.ContainsFunc(c.terms, func(term condition) bool { return term.mentions(prefix) })
	}
	code, _, _ := strings.Cut(strings.ReplaceAll(c.code, "`", `"`), `"`) // a literal comes last
	return slices.ContainsFunc(strings.FieldsFunc(code, func(r rune) bool { return strings.ContainsRune(" !*(", r) }),
		func(word string) bool { return strings.HasPrefix(word, prefix) })
}
