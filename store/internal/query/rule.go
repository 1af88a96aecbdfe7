package query

import (
	"slices"
	"strings"

	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// andRule adds that a rule of the row's table admits the caller.
func (b *builder) andRule(row source, rule schema.Rule) {
	switch b.Caller.Decide(row.table, rule) {
	case Refused:
		b.write(" AND FALSE")
	case DependsOnRow:
		b.write(" AND ")
		b.rule(row, rule)
	}
}

// rule writes one that depends on the row. Only leaves are negated, so a term that is
// unknown can never make the whole hold.
func (b *builder) rule(row source, rule schema.Rule) {
	switch rule := rule.(type) {
	case schema.All:
		b.openTerms(row, rule, " AND ")
	case schema.Any:
		b.openTerms(row, rule, " OR ")
	case schema.Not:
		b.leaf(row, rule.Leaf.(schema.Compare), true)
	default:
		b.leaf(row, rule.(schema.Compare), false)
	}
}

func (b *builder) leaf(row source, compare schema.Compare, negated bool) {
	switch {
	case startsAtUnknownDefault(row, compare):
		b.write("FALSE")
	case negated:
		b.write("NOT (")
		b.comparison(row, compare, true)
		b.write(")")
	default:
		b.comparison(row, compare, false)
	}
}

// startsAtUnknownDefault reports a path from a column of a new row that the database
// has yet to fill. It could lead to any row, unless it starts at the new key.
func startsAtUnknownDefault(row source, compare schema.Compare) bool {
	return row.alias == "" && slices.ContainsFunc(compare.Fields(), func(field schema.Field) bool {
		start := row.table.Path(field).Start()
		_, isAssigned := row.pending.Get(start)
		return !isAssigned && start.HasDefault && !start.Key
	})
}

// openTerms leaves out those that the caller decides. They cannot change the result,
// or the whole would have been decided.
func (b *builder) openTerms(row source, terms []schema.Rule, operator string) {
	separator := "("
	for _, term := range terms {
		if b.Caller.Decide(row.table, term) == DependsOnRow {
			b.write(separator)
			b.rule(row, term)
			separator = operator
		}
	}
	b.write(")")
}

// comparison writes the subqueries of each side's path, with the comparison innermost.
func (b *builder) comparison(row source, compare schema.Compare, denies bool) {
	field, other, _ := fieldFirst(compare)
	left := row.table.Path(field)
	var right schema.Path
	if otherField, ok := other.(schema.Field); ok {
		right = row.table.Path(otherField)
	}
	nullCounts := denies && nullDenies(left, right)

	b.follow(row, left.Steps, func(leftRow source) {
		b.follow(row, right.Steps, func(rightRow source) {
			b.write("(")
			if right.Column != nil {
				b.write(b.column(leftRow, left.Column), equality(compare.NotEqual))
				b.write(b.column(rightRow, right.Column))
			} else {
				b.compareWithCaller(leftRow, left.Column, compare.NotEqual, other)
			}
			b.write(")")
			if nullCounts {
				b.write(" IS NOT FALSE")
			}
		})
	})
}

// nullDenies reports paths of to-one relations. A deny rule refuses at a null column behind them,
// as at one of the row's own.
func nullDenies(left, right schema.Path) bool {
	steps := slices.Concat(left.Steps, right.Steps)
	return len(steps) > 0 && !slices.ContainsFunc(steps, func(step schema.Step) bool { return step.Many })
}

// compareWithCaller is for a claim, which Decide has found to fit, or a literal.
func (b *builder) compareWithCaller(row source, column *schema.Column, notEqual bool, other schema.Operand) {
	value := b.Caller.valueOf(other)
	if value == nil {
		b.write("FALSE")
		return
	}
	operand, fits := column.ClaimOperand(value)
	if !fits { // a literal that no column can hold
		b.unlessNull(row, column, notEqual)
		return
	}
	claim, isClaim := other.(schema.Claim)
	if flag, isBool := operand.(bool); isBool && !isClaim {
		b.write(b.column(row, column), equality(notEqual), constant(flag)) // A parameter costs the server more.
		return
	}
	b.compare(row, column, strings.TrimSpace(equality(notEqual)), operand)
	if isClaim {
		b.claims = append(b.claims, boundClaim{index: len(b.args) - 1, claim: claim, column: column})
	}
}

// follow writes a subquery for each step, and has last write the innermost condition.
// The related model's own rules do not apply.
func (b *builder) follow(row source, steps []schema.Step, last func(source)) {
	if len(steps) == 0 {
		last(row)
		return
	}
	b.exists(row, steps[0], func(related source) {
		b.andMatches(steps[0].Quantifier, func() { b.follow(related, steps[1:], last) })
	})
}

// exists writes a quantifier as a search among the related rows, to which conditions
// adds its own, each after an AND.
func (b *builder) exists(row source, step schema.Step, conditions func(related source)) {
	if holdsWithoutMatch(step) {
		b.write("NOT ")
	}
	related := b.newSource(step.Target)
	b.write("EXISTS (SELECT 1")
	b.fromRelated(row, step.Hop, related)
	conditions(related)
	b.write(b.Dialect.Lock(b.lockRelated), ")")
}

func (b *builder) fromRelated(row source, hop schema.Hop, related source) {
	b.write(" FROM ", related.from(), " WHERE ", b.column(related, hop.To), " = ", b.column(row, hop.From))
	b.andLive(related)
}

// andMatches adds what the search of a quantifier looks for: for "every", a row where
// the condition is false.
func (b *builder) andMatches(quantifier rowquery.Op, condition func()) {
	b.write(" AND ")
	if quantifier == rowquery.Every {
		b.write("NOT ")
	}
	b.write("(")
	condition()
	b.write(")")
}
