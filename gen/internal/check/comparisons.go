package check

import (
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

// comparison reads == or !=, and returns nil after an error.
func (c *checker) comparison(within scope, e *syntax.Operation) model.Expr {
	left, right := e.Operands[0], e.Operands[1]
	negated := e.Operator == "!="
	if isCaller(right) || !isCaller(left) && c.isConstant(within, left) && !c.isConstant(within, right) {
		left, right = right, left
	}
	switch {
	case isCaller(left) && isNull(right):
		return &model.SignedIn{Want: negated}
	case isCaller(left):
		return c.callerIsRow(within, right, negated)
	case isLiteral(left):
		c.Errorf(left.Start(), "one side of a comparison must be a field, an argument or auth().field")
		return nil
	case isNull(right):
		if c.value(within, left) != nil {
			c.Errorf(right.Start(), "only auth() can be compared with null")
		}
		return nil
	}
	compare := &model.Compare{Left: c.value(within, left), Negated: negated}
	if compare.Left == nil {
		if !c.isConstant(within, right) {
			c.value(within, right)
		}
		return nil
	}
	if isLiteral(right) || c.isVariant(within, compare.Left.Type(), right) {
		compare.Right = c.literal(compare.Left, right)
		return compare
	}
	compare.Right = c.value(within, right)
	if compare.Right != nil {
		c.matchTypes(compare, e)
	}
	return compare
}

func isNull(e syntax.Expr) bool {
	word, _ := syntax.Word(e)
	return word == "null"
}

func isLiteral(e syntax.Expr) bool {
	switch e.(type) {
	case *syntax.String, *syntax.Number:
		return true
	}
	word, _ := syntax.Word(e)
	return word == "true" || word == "false" || word == "null"
}

// isConstant reports whether e is a literal, or a word that could only be a variant.
func (c *checker) isConstant(within scope, e syntax.Expr) bool {
	word, ok := syntax.Word(e)
	return isLiteral(e) || ok && c.rootOf(within, word) == nil
}

// isVariant reports whether e, compared with a value of type t, is meant as a
// variant. A variant hides a model's field of the same name, but not an argument.
func (c *checker) isVariant(within scope, t model.Type, e syntax.Expr) bool {
	word, ok := syntax.Word(e)
	return ok && t.Kind == model.KindEnum && (c.isConstant(within, e) || within.procedure == nil && c.variants[t.Enum][word])
}

// literal reads e as a value of other's type, and returns nil after an error.
func (c *checker) literal(other model.Value, e syntax.Expr) model.Value {
	t := other.Type()
	word, _ := syntax.Word(e)
	name, isLabel := label(e)
	_, isString := e.(*syntax.String)
	_, isNumber := e.(*syntax.Number)
	switch {
	case t.List, !t.IsText() && t.Kind != model.KindInt && t.Kind != model.KindBoolean:
		c.Errorf(e.Start(), "a literal can be compared with a Boolean, Int, String or enum, not with %s", t)
	case t.Optional && other.Reads() != 0:
		c.Errorf(e.Start(), "a literal can be compared only with a required field, not with %s", t)
	case t.Kind == model.KindEnum && isLabel:
		c.variant(t.Enum, name)
		return &model.Literal{Of: model.Type{Kind: t.Kind, Enum: t.Enum}, Text: name.Text}
	case t.Kind == model.KindBoolean && (word == "true" || word == "false"):
		return &model.Literal{Of: model.Type{Kind: t.Kind}, Bool: word == "true"}
	case t.Kind == model.KindInt && isNumber:
		n, _ := c.integer(e)
		return &model.Literal{Of: model.Type{Kind: t.Kind}, Int: n}
	case t.IsText() && isString:
		return &model.Literal{Of: model.Type{Kind: model.KindString}, Text: name.Text}
	default:
		c.Errorf(e.Start(), "this literal is not of the other side's type, %s", t)
	}
	return nil
}

func (c *checker) matchTypes(compare *model.Compare, e syntax.Expr) {
	left, right := compare.Left.Type(), compare.Right.Type()
	for _, t := range []model.Type{left, right} {
		byServer := t.IsText() || t.Kind == model.KindInt || t.Kind == model.KindBoolean || t.Kind == model.KindUUID
		byStore := compare.Reads().Has(model.Row) && t.Kind < model.KindVector
		if t.List || !byServer && !byStore {
			c.Errorf(e.Start(), "a rule cannot compare values of type %s", t)
			return
		}
	}
	mixedText := left.Kind != right.Kind && left.IsText() && right.IsText()
	if mixedText || left.Kind == right.Kind && left.Enum == right.Enum {
		return
	}
	// CrateStack leaves a column and a claim to the database, which may convert one.
	if compare.Left.Reads() != compare.Right.Reads() && compare.Reads().Has(model.Row) {
		c.Warnf(e.Start(), "this compares %s with %s; the store must convert one of them", left, right)
		return
	}
	c.Errorf(e.Start(), "cannot compare %s with %s", left, right)
}

// callerIsRow reads `auth() == relation`: the relation's key is auth().id.
func (c *checker) callerIsRow(within scope, e syntax.Expr, negated bool) model.Expr {
	const message = "auth() can be compared with null or with a to-one relation; to compare a claim, write auth().field"
	if _, isPath := e.(*syntax.Path); !isPath || isLiteral(e) || isCaller(e) {
		c.Errorf(e.Start(), message)
		return nil
	}
	value := c.value(within, e)
	if value == nil {
		return nil
	}
	row, isRow := value.(*model.RowValue)
	if !isRow || row.Type().Kind != model.KindModel || row.Type().List {
		c.Errorf(e.Start(), message)
		return nil
	}
	id := c.claimAt(e, []syntax.Step{{Name: syntax.Name{Text: "id", Pos: e.Start()}}})
	last := &row.Path[len(row.Path)-1]
	if (*last).Relation == nil {
		c.Errorf(e.Start(), "%s has no @relation that could link it to the caller", (*last).Name)
		return nil
	}
	if id == nil {
		return nil
	}
	*last = (*last).Relation.Local
	compare := &model.Compare{Left: row, Right: id, Negated: negated}
	c.matchTypes(compare, e)
	return compare
}
