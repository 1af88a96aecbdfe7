package query

import (
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// Facts are what the paths of a get rule led to at one moment, so that the rule can later be
// applied to any caller without the database. Nil stands for a row that nobody could get.
//
// A fact is a value's text from [FactOf], nil for a null, or for each step of the path a []any
// with the distinct facts of the related rows, sorted. As JSON they are a stored format.
type Facts map[schema.Field]any

// FactOf returns a text that is equal for two operands of a column just if the database takes them for equal.
func FactOf(column *schema.Column, operand any) string {
	switch operand := operand.(type) {
	case int64:
		return strconv.FormatInt(operand, 10)
	case float64:
		if operand == 0 { // It may have a sign.
			return "0"
		}
		return strconv.FormatFloat(operand, 'f', -1, 64)
	case bool:
		return strconv.FormatBool(operand)
	case time.Time:
		return operand.UTC().Format(time.RFC3339Nano)
	case uuid.UUID:
		return operand.String()
	case []byte:
		return hex.EncodeToString(operand)
	}
	text := operand.(string)
	if column.Kind == engine.Decimal {
		if number, err := decimal.NewFromString(text); err == nil {
			return number.String()
		}
	}
	return text
}

func readFact(row engine.Row, i int, column *schema.Column) any {
	if row.IsNull(i) {
		return nil
	}
	var operand any
	switch column.Kind {
	case engine.Int:
		operand = row.Int(i)
	case engine.Float:
		operand = row.Float(i)
	case engine.Boolean:
		operand = row.Bool(i)
	case engine.DateTime:
		operand = row.Time(i)
	case engine.UUID:
		operand = row.UUID(i)
	case engine.Bytes:
		operand = row.Bytes(i)
	default:
		operand = row.Text(i)
	}
	return FactOf(column, operand)
}

// FactFinder reads the facts of a table's rows with one statement, so that all are of one moment.
//
// That is a union. Its first part has the rows' own fields, and each further part joins the
// relations of one path. A result has the row's key, the part, for each step the key of the
// related row, and a column for each path.
type FactFinder struct {
	table  *schema.Table
	fields []schema.Field
	// depth is the most steps that a path has.
	depth int
}

// ownFields is the first part. Any other has the index of its path.
const ownFields = -1

var text = engine.Type{Kind: engine.Text}

// NewFactFinder returns the finder for the get rule of t.
func NewFactFinder(t *schema.Table) *FactFinder {
	f := &FactFinder{table: t, fields: schema.FieldsOf(t.Detail)}
	for _, field := range f.fields {
		f.depth = max(f.depth, len(t.Path(field).Steps))
	}
	return f
}

// Statement selects the facts of the rows with these keys, of which there is at least one. It
// passes over rows that are soft-deleted.
func (f *FactFinder) Statement(dialect engine.Dialect, keys []any) engine.Statement {
	b := Writer{Dialect: dialect}.newBuilder()
	row := root(f.table)
	b.write(`WITH "the rows" AS (SELECT * FROM `, row.from(), " WHERE ", b.column(row, f.table.Key()))
	// For one array of keys, PostgreSQL would keep a plan from when the table was small, and
	// read all of that for each batch of a bulk insert.
	separator := " IN ("
	for _, key := range keys {
		b.write(separator, b.value(f.table.Key(), key))
		separator = ", "
	}
	b.write(")")
	b.andLive(row)
	b.write(") ")
	f.selectPart(b, ownFields, nil)
	for i, field := range f.fields {
		if steps := f.table.Path(field).Steps; len(steps) > 0 {
			b.write(" UNION ALL ")
			f.selectPart(b, i, steps)
		}
	}
	return b.statement()
}

func (f *FactFinder) selectPart(b *builder, part int, steps []schema.Step) {
	rows := []source{root(f.table)}
	for _, step := range steps {
		rows = append(rows, b.newSource(step.Target))
	}
	key := f.table.Key()
	b.write("SELECT ", b.Dialect.Result(b.column(rows[0], key), key.Type()), ", ", b.Dialect.Result("("+strconv.Itoa(part)+")", integer))
	for i := 1; i <= f.depth; i++ {
		relatedKey := "NULL"
		if i < len(rows) {
			relatedKey = "CAST(" + b.column(rows[i], rows[i].table.Key()) + " AS TEXT)"
		}
		b.write(", ", b.Dialect.Result(relatedKey, text))
	}
	for i, field := range f.fields {
		path := f.table.Path(field)
		value := "NULL"
		if i == part || part == ownFields && len(path.Steps) == 0 {
			value = b.column(rows[len(steps)], path.Column)
		}
		b.write(", ", b.Dialect.Result(value, path.Column.Type()))
	}
	b.write(` FROM "the rows" AS `, rootAlias)
	for i, step := range steps {
		related := rows[i+1]
		b.write(" LEFT JOIN ", related.from(), " ON ", b.column(related, step.To), " = ", b.column(rows[i], step.From))
		b.andLive(related)
	}
}

// FoundFacts gathers the results of [FactFinder.Statement].
type FoundFacts struct {
	finder *FactFinder
	// rows has a tree for each path, by the fact of the row's key.
	rows map[string][]factTree
}

// factTree is a value, or the rows that a step leads to by their keys.
type factTree struct {
	value   any
	related map[string]*factTree
}

// NewResults returns what gathers the results of one statement.
func (f *FactFinder) NewResults() *FoundFacts {
	return &FoundFacts{finder: f, rows: make(map[string][]factTree)}
}

// Add takes a row of the result.
func (found *FoundFacts) Add(row engine.Row) error {
	const key, part, firstStep = 0, 1, 2
	f := found.finder
	rowKey, _ := readFact(row, key, f.table.Key()).(string)
	if found.rows[rowKey] == nil {
		found.rows[rowKey] = make([]factTree, len(f.fields))
	}
	for i, field := range f.fields {
		path := f.table.Path(field)
		if len(path.Steps) == 0 && row.Int(part) != ownFields || len(path.Steps) > 0 && row.Int(part) != int64(i) {
			continue
		}
		tree := &found.rows[rowKey][i]
		for step := firstStep; step < firstStep+len(path.Steps) && !row.IsNull(step); step++ {
			tree = tree.branch(row.Text(step))
		}
		tree.value = readFact(row, firstStep+f.depth+i, path.Column)
	}
	return nil
}

func (t *factTree) branch(key string) *factTree {
	if t.related == nil {
		t.related = make(map[string]*factTree)
	}
	if t.related[key] == nil {
		t.related[key] = new(factTree)
	}
	return t.related[key]
}

// Of returns the facts of the row with a key, or nil if it was not found.
func (found *FoundFacts) Of(key any) Facts {
	f := found.finder
	trees, isFound := found.rows[FactOf(f.table.Key(), key)]
	if !isFound {
		return nil
	}
	facts := make(Facts, len(f.fields))
	for i, field := range f.fields {
		facts[field] = trees[i].fact(len(f.table.Path(field).Steps))
	}
	return facts
}

// fact leaves out a related row whose fact equals another's, since no quantifier counts rows.
func (t *factTree) fact(steps int) any {
	if steps == 0 {
		return t.value
	}
	facts := make([]any, 0, len(t.related))
	for _, related := range t.related {
		facts = append(facts, related.fact(steps-1))
	}
	slices.SortFunc(facts, compareFacts)
	return slices.CompactFunc(facts, func(a, b any) bool { return compareFacts(a, b) == 0 })
}

// compareFacts orders two facts of the same step, with a null first.
func compareFacts(a, b any) int {
	if related, isList := a.([]any); isList {
		others, _ := b.([]any)
		return slices.CompareFunc(related, others, compareFacts)
	}
	left, hasLeft := a.(string)
	right, hasRight := b.(string)
	switch {
	case hasLeft && !hasRight:
		return 1
	case hasRight && !hasLeft:
		return -1
	}
	return strings.Compare(left, right)
}
