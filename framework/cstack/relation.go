package cstack

import (
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/internal/rowquery"
)

// ToOne is the name of a relation from the model M to at most one row of R. A package
// from "cratewire gen --store" has a constant for each. A row that the caller could
// not list counts as missing.
type ToOne[M, R any] string

// Is keeps rows whose related row is there, and passes all the filters.
func (r ToOne[M, R]) Is(filters ...Filter[R]) Filter[M] {
	return nest[M](rowquery.Is, string(r), filters)
}

// By sorts rows by their related row. Those that have none come last.
func (r ToOne[M, R]) By(sort Sort[R]) Sort[M] {
	return Sort[M]{Field: string(r) + "." + sort.Field, Descending: sort.Descending}
}

// Select includes the related row, with the parts of it that [Select] would give.
func (r ToOne[M, R]) Select(parts ...Selector[R]) Selection[M] { return include[M](string(r), parts) }

//nolint:unused // The linter misses a call through a generic interface.
func (r ToOne[M, R]) selection() Selection[M] { return r.Select() }

// ToMany is [ToOne] for a relation to any number of rows.
type ToMany[M, R any] string

// Some keeps rows of which one related row passes all the filters. Without
// filters, it keeps those that have any related row.
func (r ToMany[M, R]) Some(filters ...Filter[R]) Filter[M] {
	return nest[M](rowquery.Some, string(r), filters)
}

// Every keeps rows of which no related row fails the filters. That includes rows
// which have none. A comparison with a null does not count as failed.
func (r ToMany[M, R]) Every(filters ...Filter[R]) Filter[M] {
	return nest[M](rowquery.Every, string(r), filters)
}

// None keeps the rows that [ToMany.Some] leaves out.
func (r ToMany[M, R]) None(filters ...Filter[R]) Filter[M] {
	return nest[M](rowquery.None, string(r), filters)
}

// Select includes the related rows in the order of their keys, with the parts of
// them that [Select] would give.
func (r ToMany[M, R]) Select(parts ...Selector[R]) Selection[M] { return include[M](string(r), parts) }

//nolint:unused // The linter misses a call through a generic interface.
func (r ToMany[M, R]) selection() Selection[M] { return r.Select() }

func include[M, R any](relation string, parts []Selector[R]) Selection[M] {
	return Selection[M](listquery.Including(relation, listquery.Selection(Select(parts...))))
}
