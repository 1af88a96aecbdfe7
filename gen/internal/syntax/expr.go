package syntax

import "fmt"

// exprParser reads one expression. It keeps the first error and then winds up.
type exprParser struct {
	cursor
	depth int
	bad   *Bad
}

// parseExpr reads all of tokens but the last, which is the one that ends them.
func parseExpr(tokens []token) Expr {
	p := exprParser{cursor: cursor{tokens: tokens}}
	expr := p.or()
	if !p.done() {
		p.fail("an operator")
	}
	if p.bad != nil {
		return p.bad
	}
	return expr
}

func (p *exprParser) done() bool { return p.index == len(p.tokens)-1 }

// take is accept for all but the token that ends the expression.
func (p *exprParser) take(text string) bool { return !p.done() && p.accept(text) }

func (p *exprParser) or() Expr { return p.chain("||", p.and) }

func (p *exprParser) and() Expr { return p.chain("&&", p.comparison) }

func (p *exprParser) chain(operator string, operand func() Expr) Expr {
	start := p.peek().pos
	operands := []Expr{operand()}
	for p.take(operator) {
		operands = append(operands, operand())
	}
	if len(operands) == 1 {
		return operands[0]
	}
	return &Operation{at{start}, operator, operands}
}

func (p *exprParser) comparison() Expr {
	start := p.peek().pos
	left := p.operand()
	operator := p.peek().text
	if p.take("==") || p.take("!=") {
		return &Operation{at{start}, operator, []Expr{left, p.operand()}}
	}
	return left
}

func (p *exprParser) operand() Expr {
	t := p.peek()
	p.depth++
	defer func() { p.depth-- }()
	switch {
	case p.depth > maxDepth:
		return p.stop(fmt.Sprintf("brackets are nested more than %d deep", maxDepth))
	case p.done():
	case t.kind == quoted:
		return &String{at{t.pos}, p.next().unquoted()}
	case t.kind == number:
		return &Number{at{t.pos}, p.next().text}
	case t.kind == word:
		return p.path()
	case p.take("["):
		return &List{at{t.pos}, p.items("]")}
	case p.take("("):
		inner := p.or()
		if !p.take(")") {
			p.fail(`")"`)
		}
		return inner
	}
	return p.fail("a value")
}

func (p *exprParser) path() Expr {
	path := &Path{at: at{p.peek().pos}}
	for {
		if p.done() || p.peek().kind != word {
			return p.fail("a name")
		}
		step := Step{Name: p.next().name()}
		step.Call = p.take("(")
		if step.Call {
			step.Args = p.items(")")
		}
		path.Steps = append(path.Steps, step)
		if !p.take(".") {
			return path
		}
	}
}

func (p *exprParser) items(closer string) []Expr {
	var items []Expr
	for p.bad == nil && !p.take(closer) {
		items = append(items, p.or())
		if !p.take(",") && !p.peek().is(closer) {
			p.fail(fmt.Sprintf(`"," or %q`, closer))
		}
	}
	return items
}

func (p *exprParser) fail(what string) Expr {
	t := p.peek()
	hint := ""
	switch t.text {
	case "=":
		hint = `; did you mean "=="?`
	case "&", "and", "AND":
		hint = `; did you mean "&&"?`
	case "|", "or", "OR":
		hint = `; did you mean "||"?`
	case "!":
		hint = `; there is no "!", so compare with false or write a deny rule`
	case "<", ">", "<=", ">=", "in", "+", "-", "*", "/":
		hint = "; the only operators are ==, !=, && and ||"
	}
	return p.stop(fmt.Sprintf("expected %s, found %s%s", what, t, hint))
}

func (p *exprParser) stop(message string) Expr {
	if p.bad == nil {
		p.bad = &Bad{at{p.peek().pos}, message}
	}
	p.index = len(p.tokens) - 1
	return p.bad
}
