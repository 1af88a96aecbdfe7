package cstackgo

import (
	"fmt"
	"strconv"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
)

// conditionCode prints a result of [policy.BeforeStore] as a Go expression, in
// which auth and signedIn are the caller, and in.Body is the input.
func (p *plan) conditionCode(c policy.Condition) string {
	switch c := c.(type) {
	case policy.All:
		return p.termsCode(c, " && ")
	case policy.Any:
		return p.termsCode(c, " || ")
	case policy.Const:
		return strconv.FormatBool(bool(c))
	case policy.SignedIn:
		return notIf(c.Negated) + "signedIn"
	case policy.Present:
		return p.fieldCode(c.Value) + equalityOperator(!c.Negated) + "nil"
	case policy.Equal:
		return p.equalCode(c)
	}
	panic(fmt.Sprintf("cstackgo: a handler cannot check a %T", c)) // A guess could let a caller in.
}

func (p *plan) termsCode(terms []policy.Condition, operator string) string {
	parts := make([]string, len(terms))
	for i, term := range terms {
		parts[i] = p.conditionCode(term)
		switch term.(type) {
		case policy.All, policy.Any:
			parts[i] = "(" + parts[i] + ")"
		}
	}
	return gosrc.JoinWrapped(parts, operator)
}

func (p *plan) equalCode(c policy.Equal) string {
	left, right := p.valueCode(c.Left), p.valueCode(c.Right)
	_, isLiteral := c.Right.(*model.Literal)
	switch {
	case isLiteral && c.Right.Type().Kind == model.KindBoolean:
		return notIf(c.Negated) + left
	case !isLiteral && c.Left.Type().Enum != c.Right.Type().Enum:
		left, right = "string("+left+")", "string("+right+")"
	}
	return left + equalityOperator(c.Negated) + right
}

// valueCode prints a value that is present.
func (p *plan) valueCode(value model.Value) string {
	literal, isLiteral := value.(*model.Literal)
	switch {
	case !isLiteral && isPointer(value.Type()):
		return "*" + p.fieldCode(value)
	case !isLiteral:
		return p.fieldCode(value)
	case literal.Of.Kind == model.KindBoolean:
		return strconv.FormatBool(literal.Bool)
	case literal.Of.Kind == model.KindInt:
		return strconv.FormatInt(literal.Int, 10)
	}
	return gosrc.Quote(literal.Text)
}

// fieldCode prints the field that holds a value, which may be a nil pointer.
func (p *plan) fieldCode(value model.Value) string {
	code := "in.Body"
	if _, isClaim := value.(*model.AuthValue); isClaim {
		code = "auth"
	}
	for _, field := range value.Fields() {
		code += "." + p.fieldNames[field]
	}
	return code
}

func notIf(negated bool) string {
	if negated {
		return "!"
	}
	return ""
}

func equalityOperator(negated bool) string {
	if negated {
		return " != "
	}
	return " == "
}
