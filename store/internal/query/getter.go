package query

import (
	"slices"
	"sync"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// maxTemplates bounds the statements that one [Getter] keeps.
const maxTemplates = 64

// Getter gives the statements of [Writer.Get] for a table's Detail rule, without writing the
// same text for every call. It is safe for concurrent use.
//
// A rule's SQL depends on the caller only through what the caller makes of each leaf. So
// callers who agree on that share a text, and only the key and the claims are bound anew.
type Getter struct {
	engine  engine.Engine
	table   *schema.Table
	results string
	leaves  []schema.Rule

	mutex     sync.RWMutex
	templates map[outcomes]template
}

// outcomes holds what a caller makes of the leaves of a rule.
type outcomes struct {
	unchecked bool
	leaves    [32]outcome
}

type outcome struct {
	decision uint8
	// lacksClaim is set for a comparison that is written as FALSE.
	lacksClaim bool
}

// template is a statement without the values of its key and its claims.
type template struct {
	engine.Statement
	claims []boundClaim
}

// boundClaim says which argument of a statement is a claim, and what that is compared with.
type boundClaim struct {
	index  int
	claim  schema.Claim
	column *schema.Column
}

// keyIndex is that of the key among the arguments, since [builder.whereTarget] binds it first.
const keyIndex = 0

// NewGetter returns the getter of a table, whose statements select results.
func NewGetter(e engine.Engine, t *schema.Table, results string) *Getter {
	g := &Getter{engine: e, table: t, results: results, leaves: schema.LeavesOf(t.Detail)}
	if len(g.leaves) <= len(outcomes{}.leaves) && !g.comparesTimes() {
		g.templates = make(map[outcomes]template)
	}
	return g
}

// comparesTimes reports whether the SQL may depend on a value, as it does on a time's precision.
func (g *Getter) comparesTimes() bool {
	isTime := func(column *schema.Column) bool { return column != nil && column.Kind == engine.DateTime }
	return isTime(g.table.Key()) || slices.ContainsFunc(schema.FieldsOf(g.table.Detail), func(field schema.Field) bool {
		return isTime(g.table.Path(field).Column)
	})
}

// Get selects the results of the row with a key, which is from [schema.Column.Operand].
func (g *Getter) Get(caller Caller, key any) engine.Statement {
	if g.templates == nil {
		return g.write(caller, key).statement()
	}
	outcomes := g.outcomesFor(caller)
	g.mutex.RLock()
	found, ok := g.templates[outcomes]
	g.mutex.RUnlock()
	if !ok {
		b := g.write(caller, key)
		g.keep(outcomes, b)
		return b.statement()
	}
	args := slices.Clone(found.Args)
	args[keyIndex] = g.engine.Argument(key)
	for _, bound := range found.claims {
		operand, _ := bound.column.ClaimOperand(caller.Claim(string(bound.claim))) // Else its leaf would be Refused.
		args[bound.index] = g.engine.Argument(operand)
	}
	return engine.Statement{SQL: found.SQL, Args: args}
}

func (g *Getter) write(caller Caller, key any) *builder {
	b := Writer{Dialect: g.engine, Caller: caller}.newBuilder()
	b.get(Target{Table: g.table, Key: key, Rule: g.table.Detail}, g.results)
	return b
}

func (g *Getter) outcomesFor(caller Caller) outcomes {
	found := outcomes{unchecked: caller.Unchecked}
	for i, leaf := range g.leaves {
		decision := caller.Decide(g.table, leaf)
		found.leaves[i] = outcome{decision: uint8(decision), lacksClaim: decision == DependsOnRow && caller.lacksClaimOf(leaf)}
	}
	return found
}

// lacksClaimOf is for a leaf that depends on the row, and so is a comparison with a field.
func (c Caller) lacksClaimOf(leaf schema.Rule) bool {
	if not, ok := leaf.(schema.Not); ok {
		leaf = not.Leaf
	}
	_, other, _ := fieldFirst(leaf.(schema.Compare))
	claim, isClaim := other.(schema.Claim)
	return isClaim && c.Claim(string(claim)) == nil
}

// keep makes a template of what b has written. It holds no value of that call.
func (g *Getter) keep(outcomes outcomes, b *builder) {
	args := slices.Clone(b.args)
	args[keyIndex] = nil
	for _, bound := range b.claims {
		args[bound.index] = nil
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if len(g.templates) < maxTemplates {
		g.templates[outcomes] = template{Statement: engine.Statement{SQL: b.text.String(), Args: args}, claims: b.claims}
	}
}
