package products_test

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/products"
	"github.com/cratewire/cratewire/framework/cstack"
)

// These tests hold both databases to one plain model of what a query means.

type filter = cstack.Filter[catalog.Product]

// fieldValues has nil for a null.
func fieldValues(p catalog.Product) map[string]any {
	values := map[string]any{
		"id": p.ID, "sku": p.SKU, "name": p.Name, "description": nil, "priceCents": p.PriceCents,
		"published": p.Published, "createdAt": p.CreatedAt, "version": p.Version,
	}
	if p.Description != nil {
		values["description"] = *p.Description
	}
	return values
}

func compare(a, b any) int {
	switch a := a.(type) {
	case int64:
		return cmp.Compare(a, b.(int64))
	case string:
		return cmp.Compare(a, b.(string))
	case time.Time:
		return a.Compare(b.(time.Time))
	}
	rank := map[any]int{false: 0, true: 1}
	return rank[a] - rank[b]
}

func passes(p catalog.Product, f filter) bool {
	value, operand := fieldValues(p)[f.Field], f.Values[0]
	switch {
	case f.Op == cstack.OpIsNull:
		return (value == nil) == operand
	case value == nil:
		return false
	case f.Op == cstack.OpIn:
		return slices.ContainsFunc(f.Values, func(operand any) bool { return compare(value, operand) == 0 })
	case f.Op == cstack.OpContains:
		return strings.Contains(value.(string), operand.(string))
	case f.Op == cstack.OpStartsWith:
		return strings.HasPrefix(value.(string), operand.(string))
	}
	order := compare(value, operand)
	return map[cstack.Op]bool{
		cstack.OpEq: order == 0, cstack.OpNe: order != 0, cstack.OpLt: order < 0, cstack.OpLte: order <= 0, cstack.OpGt: order > 0, cstack.OpGte: order >= 0,
	}[f.Op]
}

func compareBy(sort cstack.Sort[catalog.Product], a, b catalog.Product) int {
	x, y := fieldValues(a)[sort.Field], fieldValues(b)[sort.Field]
	switch {
	case x == nil || y == nil:
		return compare(x == nil, y == nil)
	case sort.Descending:
		return compare(y, x)
	}
	return compare(x, y)
}

// checkQuery compares the store's answer with the model's. all is in id order.
func checkQuery(t *testing.T, s *products.Catalog, all []catalog.Product, query catalog.ProductQuery) {
	t.Helper()
	want := slices.DeleteFunc(slices.Clone(all), func(p catalog.Product) bool {
		return slices.ContainsFunc(query.Filters, func(f filter) bool { return !passes(p, f) })
	})
	for _, sort := range slices.Backward(query.Sort) {
		slices.SortStableFunc(want, func(a, b catalog.Product) int { return compareBy(sort, a, b) })
	}
	want = want[min(int(query.Offset()), len(want)):]
	want = want[:min(int(query.Limit()), len(want))]
	if got, err := collect(s.ListProducts(t.Context(), query)); err != nil || !slices.Equal(ids(got), ids(want)) {
		t.Errorf("%+v:\n got %v, %v\nwant %v", query, ids(got), err, ids(want))
	}
}

func ids(all []catalog.Product) (ids []int64) {
	for _, product := range all {
		ids = append(ids, product.ID)
	}
	return ids
}

func fillWithOddProducts(t *testing.T, s *products.Catalog) []catalog.Product {
	t.Helper()
	for i, text := range oddTexts {
		input := catalog.CreateProductInput{SKU: text, Name: oddTexts[i*5%len(oddTexts)], PriceCents: []int64{0, 9, 10, 1<<53 + 1, math.MaxInt64}[i%5]}
		input.Description = []*string{nil, new(""), &text, &input.Name}[i%4]
		product, err := s.CreateProduct(operator(t), input)
		if err == nil && i%3 == 0 {
			_, err = s.PublishProduct(operator(t), product.ID)
		}
		succeed(t, err)
	}
	return everything(t, s)
}

func comparisons[T any](field cstack.Field[catalog.Product, T], values ...T) (filters []filter) {
	for _, v := range values {
		filters = append(filters, field.Eq(v), field.Ne(v), field.Lt(v), field.Lte(v), field.Gt(v), field.Gte(v), field.In(v, values[0]))
	}
	return filters
}

func TestEveryFilter(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		all := fillWithOddProducts(t, s)
		at, texts := all[7].CreatedAt, append(slices.Clone(oddTexts), "")
		numbers := []int64{9, 0, 1, -1, 1 << 53, 1<<53 + 1, math.MinInt64, math.MaxInt64}
		filters := slices.Concat(
			comparisons(catalog.ProductFieldID, numbers...),
			comparisons(catalog.ProductFieldPriceCents, numbers...),
			comparisons(catalog.ProductFieldVersion, numbers...),
			comparisons(catalog.ProductFieldCreatedAt, at, at.Add(1), at.Add(-1), at.In(time.FixedZone("", -7*3600)),
				time.Time{}, time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)),
			[]filter{
				catalog.ProductFieldPublished.Eq(true), catalog.ProductFieldPublished.Ne(true), catalog.ProductFieldPublished.In(false),
				catalog.ProductFieldDescription.IsNull(true), catalog.ProductFieldDescription.IsNull(false),
			})
		for _, field := range []cstack.Field[catalog.Product, string]{catalog.ProductFieldSKU, catalog.ProductFieldName, catalog.ProductFieldDescription} {
			filters = append(filters, comparisons(field, texts...)...)
			for _, text := range texts {
				filters = append(filters, field.Contains(text), field.StartsWith(text))
			}
		}
		for i, f := range filters {
			checkQuery(t, s, all, catalog.ProductQuery{}.Where(f))
			if i%5 == 0 {
				checkQuery(t, s, all, catalog.ProductQuery{}.Where(f, filters[(i*31+1)%len(filters)]).WithOffset(1).WithLimit(3))
			}
		}
	})
}

func TestEverySort(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		all := fillWithOddProducts(t, s)
		for field := range fieldValues(catalog.Product{}) {
			for _, descending := range []bool{false, true} {
				sort := cstack.Sort[catalog.Product]{Field: field, Descending: descending}
				query := catalog.ProductQuery{}.OrderBy(sort)
				checkQuery(t, s, all, query)
				checkQuery(t, s, all, query.WithLimit(0))
				checkQuery(t, s, all, query.WithOffset(11).WithLimit(7))
				checkQuery(t, s, all, catalog.ProductQuery{}.OrderBy(catalog.ProductFieldPublished.Desc(), sort))
			}
		}
	})
}

func TestSearch(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		names := []string{"Oak Crate", "Große Kiste", "ΟΔΟΣ", "Ящик", "Café", "IŞIK İzmir", "100% wool", "a_b", `a\b`, "Box 📦", "ᏣᎳᎩ"}
		for _, name := range names {
			create(t, s, name)
		}
		for text, want := range map[string][]string{
			"K cRA": {"Oak Crate"}, "GROSSE": {"Große Kiste"}, "ẞ": {"Große Kiste"}, "οδος": {"ΟΔΟΣ"}, "σ": {"ΟΔΟΣ"}, "яЩ": {"Ящик"},
			"CAFÉ": {"Café"}, "cafe\u0301": {"Café"}, "cafe": nil, "ışık izmir": {"IŞIK İzmir"}, "ꮳꮃꭹ": {"ᏣᎳᎩ"},
			"%": {"100% wool"}, "_": {"a_b"}, `\`: {`a\b`}, "📦": {"Box 📦"}, "O%e": nil, "'": nil, "": names,
		} {
			found, err := collect(s.SearchProducts(t.Context(), text))
			var got []string
			for _, product := range found {
				got = append(got, product.Name)
			}
			if err != nil || !slices.Equal(got, want) {
				t.Errorf("%q: got %q, %v, want %q", text, got, err, want)
			}
		}
	})
}

func TestSearchGivesTheFirstThousand(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		found, err := collect(open(t, location, 1100).SearchProducts(t.Context(), " "))
		if err != nil || len(found) != 1000 || found[999].ID != 1000 {
			t.Errorf("found %d products, %v, want those up to the id 1000", len(found), err)
		}
	})
}
