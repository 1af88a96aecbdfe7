package query

import (
	"slices"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/rowquery"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// orderBy writes the sort, with the key to settle ties so that pages never overlap.
func (b *builder) orderBy(row source, sort []rowquery.Sort) error {
	separator := " ORDER BY "
	for _, term := range withKey(row.table, sort) {
		hops, column, err := resolveSort(row.table, term)
		if err != nil {
			return err
		}
		b.write(separator)
		b.sortValue(row, hops, column)
		if len(hops) > 0 {
			b.write(b.Dialect.Comparable("", column.Type()))
		}
		if term.Descending {
			b.write(" DESC")
		}
		// Said of a required column too, it would keep an index from being used.
		if column.Optional || len(hops) > 0 {
			b.write(" NULLS LAST")
		}
		separator = ", "
	}
	return nil
}

// withKey ends a sort with the key. As in CrateStack, that takes the direction of the
// first term that follows a relation.
func withKey(t *schema.Table, sort []rowquery.Sort) []rowquery.Sort {
	if t.Key() == nil {
		return withEveryColumn(t, sort)
	}
	key := rowquery.Sort{Field: t.Key().Field}
	if slices.ContainsFunc(sort, func(term rowquery.Sort) bool { return len(term.Relations) == 0 && term.Field == key.Field }) {
		return sort
	}
	if i := slices.IndexFunc(sort, func(term rowquery.Sort) bool { return len(term.Relations) > 0 }); i >= 0 {
		key.Descending = sort[i].Descending
	}
	return append(slices.Clip(sort), key)
}

func resolveSort(t *schema.Table, term rowquery.Sort) ([]schema.Hop, *schema.Column, error) {
	var hops []schema.Hop
	for _, name := range term.Relations {
		hop, ok := t.Hop(name)
		if !ok || hop.Many {
			return nil, nil, unsupportedSort(t, name)
		}
		hops = append(hops, hop)
		t = hop.Target
	}
	column := t.Column(term.Field)
	if column == nil || !isComparable(column) {
		return nil, nil, unsupportedSort(t, term.Field)
	}
	return hops, column, nil
}

func unsupportedSort(t *schema.Table, name string) error {
	return apierror.BadRequest("unsupported sort field '%.80s' for %s", name, t.Model)
}

// sortValue is null where a related row is missing, or hidden from the caller.
func (b *builder) sortValue(row source, hops []schema.Hop, column *schema.Column) {
	if len(hops) == 0 {
		b.write(b.column(row, column))
		return
	}
	related := b.newSource(hops[0].Target)
	b.write("(SELECT ")
	b.sortValue(related, hops[1:], column)
	b.fromRelated(row, hops[0], related)
	b.andRule(related, related.table.List)
	if key := related.table.Key(); hops[0].To != key {
		b.write(" ORDER BY ", b.column(related, key), " LIMIT 1") // Nothing need make that column unique.
	}
	b.write(")")
}
