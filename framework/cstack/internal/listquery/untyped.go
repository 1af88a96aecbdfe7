package listquery

import (
	"slices"
	"strings"

	"github.com/cratewire/cratewire/internal/rowquery"
)

// These match cstack.Filter and cstack.Sort, which this package cannot import.
type (
	filterFields[Op ~string] = struct {
		Field  string
		Op     Op
		Values []any
	}
	filterType[Op ~string] interface {
		~struct {
			Field  string
			Op     Op
			Values []any
		}
	}
	sortType interface{ ~Sort }
)

// Sort has the fields of a cstack.Sort. Its Field may be a path.
type Sort = struct {
	Field      string
	Descending bool
}

// Typed returns a filter as a cstack.Filter, which keeps terms among its values.
func Typed[F filterType[Op], Op ~string](filter rowquery.Filter) F {
	values := filter.Values
	for _, term := range filter.Terms {
		values = append(values, term)
	}
	return F{Field: filter.Field, Op: Op(filter.Op), Values: values}
}

// Untyped is the inverse of [Typed], for several filters.
func Untyped[F filterType[Op], Op ~string](filters []F) []rowquery.Filter {
	var untyped []rowquery.Filter
	for _, typed := range filters {
		filter := filterFields[Op](typed)
		untyped = append(untyped, withTerms(rowquery.Filter{Op: rowquery.Op(filter.Op), Field: filter.Field, Values: filter.Values}))
	}
	return untyped
}

// withTerms leaves values that are no terms where they are, for [CheckFilters] to refuse.
func withTerms(filter rowquery.Filter) rowquery.Filter {
	if IsComparison(filter) {
		return filter
	}
	values := filter.Values
	filter.Values = nil
	for _, value := range values {
		if term, ok := value.(rowquery.Filter); ok {
			filter.Terms = append(filter.Terms, term)
		} else {
			filter.Values = append(filter.Values, value)
		}
	}
	return filter
}

// UntypedSort splits the path of each cstack.Sort.
func UntypedSort[S sortType](sort []S) []rowquery.Sort {
	var untyped []rowquery.Sort
	for _, typed := range sort {
		by := Sort(typed)
		next := rowquery.Sort{Field: by.Field, Descending: by.Descending}
		if last := strings.LastIndexByte(by.Field, '.'); last >= 0 {
			next.Relations = strings.Split(by.Field[:last], ".")
			next.Field = by.Field[last+1:]
		}
		untyped = append(untyped, next)
	}
	return untyped
}

// IsComparison reports whether a filter tests a field, and holds no other filters.
func IsComparison(filter rowquery.Filter) bool { return !isGroup(filter.Op) && !isHop(filter.Op) }

// FollowsRelation reports whether one of the filters does, at any depth.
func FollowsRelation(filters []rowquery.Filter) bool {
	return slices.ContainsFunc(filters, func(f rowquery.Filter) bool { return isHop(f.Op) || FollowsRelation(f.Terms) })
}

func isGroup(op rowquery.Op) bool {
	return op == rowquery.And || op == rowquery.Or || op == rowquery.Not
}

func isHop(op rowquery.Op) bool { return op == rowquery.Is || isQuantifier(op) }

func isQuantifier(op rowquery.Op) bool {
	return op == rowquery.Some || op == rowquery.Every || op == rowquery.None
}
