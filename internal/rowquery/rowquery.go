// Package rowquery is a list query without the Go types of its models. Package
// cstack makes one from a typed query, and package store turns it into SQL.
// Fields and relations have the names that the schema gives them.
package rowquery

// How much one query may ask for.
const (
	MaxDepth        = 32     // levels of And, Or and Not
	MaxHops         = 5      // relations in the path of a filter, a sort or an include
	MaxIncludedRows = 50_000 // a row counts each time that it appears
)

// Query says which rows are wanted, in what order, and with which related rows.
type Query struct {
	Filters       []Filter // all must hold
	Sort          []Sort
	Limit, Offset int64
	Includes      []Include
}

// Op is an operator of package cstack, such as "eq", or one of the constants below.
type Op string

// The operators that hold other filters.
const (
	And Op = "and"
	Or  Op = "or"
	Not Op = "not" // holds where its terms, taken together, are false

	Is    Op = "is" // a to-one relation has a row that meets the terms
	Some  Op = "some"
	Every Op = "every"
	None  Op = "none"
)

// Filter compares a field with Values, joins Terms, or follows the relation Field
// to rows that must meet all Terms.
type Filter struct {
	Op     Op
	Field  string
	Values []any
	Terms  []Filter
}

// Sort orders rows by a field, which Relations may lead to. Those are to-one.
type Sort struct {
	Relations  []string
	Field      string
	Descending bool
}

// Include asks for the rows of a relation, and for what they include in turn. In a
// list of them, each relation appears once.
type Include struct {
	Relation string
	Includes []Include
}
