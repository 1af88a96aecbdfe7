package query_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/query"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// textEngine converts every argument, as SQLite's engine does with some.
type textEngine struct{ engine.Engine }

func (textEngine) Argument(value any) any  { return fmt.Sprintf("%#v", value) }
func (textEngine) Lock(engine.Lock) string { return "" }

func (e textEngine) Value(bind engine.Binder, _ engine.Type, value any) string {
	return fmt.Sprint("$", bind(e.Argument(value)))
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func randomRule(random *rand.Rand, depth int) schema.Rule {
	if depth > 0 && random.IntN(4) > 0 {
		terms := make([]schema.Rule, random.IntN(5))
		for i := range terms {
			terms[i] = randomRule(random, depth-1)
		}
		return pick[schema.Rule](random, schema.All(terms), schema.Any(terms))
	}
	compare := func(left, right schema.Operand) schema.Rule {
		return schema.Compare{Left: left, Right: right, NotEqual: random.IntN(2) == 0}
	}
	claim := pick[schema.Claim](random, "a", "b")
	field := pick[schema.Field](random, "id", "name", "isOpen", "parent.name", "children.some.id", "children.none.id", "children.every.children.some.id")
	leaf := pick(random,
		compare(field, claim),
		compare(claim, field),
		compare(claim, schema.Literal{Value: "x"}),
		compare(schema.Field("name"), schema.Literal{Value: "x"}),
		compare(schema.Field("isOpen"), schema.Literal{Value: true}),
		pick[schema.Rule](random, schema.SignedIn{}, schema.System{}, schema.HasClaim(claim), compare(schema.Field("at"), claim)),
	)
	return pick[schema.Rule](random, leaf, schema.Not{Leaf: leaf})
}

func randomCaller(random *rand.Rand) query.Caller {
	values := []any{nil, "x", "y", "7", int64(1), int64(2), true, false, time.Unix(1, 0), time.Unix(1, 1)}
	claims := map[string]any{"a": pick(random, values...), "b": pick(random, values...)}
	return query.Caller{
		SignedIn:  random.IntN(4) > 0,
		System:    random.IntN(4) == 0,
		Unchecked: random.IntN(8) == 0,
		Claims:    func(path string) any { return claims[path] },
	}
}

func TestAGetterGivesEachCallerTheStatementThatWouldBeWrittenForThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		table := &schema.Table{
			Model: "Node",
			Name:  "nodes",
			Columns: []schema.Column{
				{Field: "id", Name: "id", Kind: engine.Int, Key: true},
				{Field: "parentId", Name: "parent_id", Kind: engine.Int},
				{Field: "name", Name: "name", Kind: engine.Text},
				{Field: "isOpen", Name: "is_open", Kind: engine.Boolean},
				{Field: "at", Name: "at", Kind: engine.DateTime},
			},
			Relations: []schema.Relation{
				{Field: "parent", Model: "Node", Local: "parentId", Remote: "id"},
				{Field: "children", Model: "Node", Local: "id", Remote: "parentId", Many: true},
			},
			Detail: randomRule(random, 3),
		}
		schema.Link(table)
		getter := query.NewGetter(textEngine{}, table, "*")
		for key := range int64(100) {
			w := query.Writer{Dialect: textEngine{}, Caller: randomCaller(random)}
			want := w.Get(query.Target{Table: table, Key: key, Rule: table.Detail}, "*")
			got := getter.Get(w.Caller, key)
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("rule %+v:\n got %v\nwant %v", table.Detail, got, want)
			}
		}
	}
}
