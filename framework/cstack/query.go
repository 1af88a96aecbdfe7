package cstack

import (
	"slices"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

// MaxLimit is the most rows that a list request can ask for, and what it gets
// if it does not say.
const MaxLimit = listquery.MaxLimit

// Query says which rows of the model M a list request wants, and in what order.
// It is also the Go type of a FindMany argument, which has no limit or offset.
// The zero value asks for the first [MaxLimit] rows.
type Query[M Model] struct {
	// Filters must all hold.
	Filters []Filter[M]
	// Sort has the main field first. Without it, the order is the store's choice.
	Sort []Sort[M]

	limit, offset codecs.Optional[int64]
	selected      Selection[M]
}

// Where returns a copy of q with more filters.
func (q Query[M]) Where(filters ...Filter[M]) Query[M] {
	q.Filters = slices.Concat(q.Filters, filters)
	return q
}

// OrderBy returns a copy of q that sorts what is still tied by more fields.
func (q Query[M]) OrderBy(sort ...Sort[M]) Query[M] {
	q.Sort = slices.Clone(q.Sort)
	for _, by := range sort {
		// A field that is there already could break no tie.
		if !slices.ContainsFunc(q.Sort, func(earlier Sort[M]) bool { return earlier.Field == by.Field }) {
			q.Sort = append(q.Sort, by)
		}
	}
	return q
}

// Select returns a copy of q whose [Selection] has these parts too. Only a service
// with the generated store takes one.
func (q Query[M]) Select(parts ...Selector[M]) Query[M] {
	q.selected = Select(q.selected, Select(parts...))
	return q
}

// Selection returns what q selects of each row: by default all fields and no related row.
func (q Query[M]) Selection() Selection[M] { return q.selected }

// WithLimit returns a copy of q that asks for at most limit rows. A server
// answers 400 to a limit that is negative or above [MaxLimit].
func (q Query[M]) WithLimit(limit int64) Query[M] {
	q.limit = codecs.Some(limit)
	return q
}

// WithOffset returns a copy of q that skips the first rows.
func (q Query[M]) WithOffset(offset int64) Query[M] {
	q.offset = codecs.Some(offset)
	return q
}

// Limit returns how many rows to give at most: [MaxLimit] by default. It may be 0.
func (q Query[M]) Limit() int64 {
	if limit, ok := q.limit.Get(); ok {
		return limit
	}
	return MaxLimit
}

// Offset returns how many rows to skip: 0 by default.
func (q Query[M]) Offset() int64 {
	offset, _ := q.offset.Get()
	return offset
}

// Page returns the answer to q: its rows, and the number of those that pass its
// filters, whatever the limit and offset.
func (q Query[M]) Page(items []M, total int64) Page[M] {
	page := Page[M]{Items: items, TotalCount: &total, PageInfo: PageInfo{
		Limit:           new(q.Limit()),
		HasNextPage:     q.Offset() < total-q.Limit(),
		HasPreviousPage: q.Offset() > 0,
	}}
	if !q.offset.IsZero() {
		page.PageInfo.Offset = new(q.Offset())
	}
	return page
}
