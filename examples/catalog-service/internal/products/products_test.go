package products_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/products"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store"
)

var databases dbtest.Databases

func TestMain(m *testing.M) {
	defer databases.Close()
	m.Run()
}

// onEachStore runs test on an empty catalog in each kind of database.
func onEachStore(t *testing.T, test func(t *testing.T, s *products.Catalog)) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) { test(t, open(t, location, 0)) })
}

func open(t *testing.T, location string, seed int) *products.Catalog {
	t.Helper()
	s, err := products.Open(t.Context(), location, seed)
	succeed(t, err)
	t.Cleanup(func() { succeed(t, s.Close()) })
	return s
}

// operator returns the context of a caller whom the rules let write.
func operator(t *testing.T) context.Context {
	return store.WithCaller(t.Context(), catalog.Operator{Name: "test"})
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func create(t *testing.T, s *products.Catalog, sku string) catalog.Product {
	t.Helper()
	product, err := s.CreateProduct(operator(t), catalog.CreateProductInput{SKU: sku, Name: sku})
	succeed(t, err)
	return product
}

func everything(t *testing.T, s *products.Catalog) []catalog.Product {
	t.Helper()
	all, err := collect(s.ExportProducts(t.Context(), nil))
	succeed(t, err)
	return all
}

func collect(items iter.Seq2[catalog.Product, error], err error) (all []catalog.Product, _ error) {
	if err != nil {
		return nil, err
	}
	for product, err := range items {
		if err != nil {
			return nil, err
		}
		all = append(all, product)
	}
	return all, nil
}

// together runs work in several goroutines, and counts those that report true.
func together(goroutines int, work func(i int) bool) int {
	var group sync.WaitGroup
	var count atomic.Int64
	for i := range goroutines {
		group.Go(func() {
			if work(i) {
				count.Add(1)
			}
		})
	}
	group.Wait()
	return int(count.Load())
}

var oddTexts = []string{
	"a", "A", "a ", " a", "ab", "aB", "B", "Z", "é", "É", "e\u0301", "ß", "📦", "a📦", "\uffff", "10", "9", "1e1",
	"%", "100%", "_", "a_", `\`, `\%`, "*", "?", "$1", "'", `"`, "'; DROP TABLE products; --", "a\nb", "\x01", "NULL", "<&>", "2024-01-31 12:00:00",
}

func TestValuesComeBackAsTheyWentIn(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		for _, text := range oddTexts {
			before := time.Now().Truncate(time.Millisecond) // SQLite's clock is no finer.
			created, err := s.CreateProduct(operator(t), catalog.CreateProductInput{
				SKU: text, Name: text, Description: &text, PriceCents: math.MaxInt64, Tags: []string{text, "", text},
			})
			succeed(t, err)
			want := catalog.Product{
				ID: created.ID, SKU: text, Name: text, FoldedName: created.FoldedName, Description: &text, PriceCents: math.MaxInt64, Tags: []string{text, "", text}, CreatedAt: created.CreatedAt,
			}
			if got, err := s.GetProduct(t.Context(), created.ID); err != nil || !reflect.DeepEqual(got, want) || !reflect.DeepEqual(created, want) {
				t.Errorf("created %+v and read %+v, %v, want %+v", created, got, err, want)
			}
			if at := created.CreatedAt; at.Before(before) || at.After(time.Now()) || at.Location() != time.UTC {
				t.Errorf("created at %v, want just after %v in UTC", at, before)
			}
		}
	})
}

func TestNULIsRefusedByName(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		kept := create(t, s, "kept")
		expect := func(field string, err error) {
			t.Helper()
			if want := "field '" + field + "' must not hold the character U+0000"; !strings.HasSuffix(fmt.Sprint(err), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
		for field, d := range map[string]catalog.ProductDraft{
			"sku":         {SKU: "a\x00", Name: "a"},
			"name":        {SKU: "a", Name: "\x00"},
			"description": {SKU: "a", Name: "a", Description: new("a\x00b")},
			"tags[1]":     {SKU: "a", Name: "a", Tags: []string{"", "\x00"}},
		} {
			_, err := s.CreateProduct(operator(t), catalog.CreateProductInput{SKU: d.SKU, Name: d.Name, Description: d.Description, Tags: d.Tags})
			expect(field, err)
			_, err = s.ImportProducts(operator(t), sequence(append(drafts("new", 300), d), nil))
			expect("drafts[300]."+field, err)
		}
		_, err := s.UpdateProduct(operator(t), kept.ID, cstack.AnyVersion(), catalog.UpdateProductInput{Name: codecs.Some("\x00")})
		expect("name", err)
		_, err = s.SearchProducts(t.Context(), "\x00")
		expect("text", err)
		if got := everything(t, s); !reflect.DeepEqual(got, []catalog.Product{kept}) {
			t.Errorf("the catalog is now %+v", got)
		}
	})
}

func TestUpdateChangesOnlyWhatItNames(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		want := create(t, s, "a")
		for _, step := range []struct {
			input  catalog.UpdateProductInput
			effect func()
		}{
			{catalog.UpdateProductInput{Description: codecs.Some("")}, func() { want.Description = new("") }},
			{catalog.UpdateProductInput{Tags: codecs.Some([]string{"x"})}, func() { want.Tags = []string{"x"} }},
			{catalog.UpdateProductInput{SKU: codecs.Some("b"), PriceCents: codecs.Some[int64](7)}, func() { want.SKU, want.PriceCents = "b", 7 }},
			{catalog.UpdateProductInput{Name: codecs.Some("Übung")}, func() { want.Name, want.FoldedName = "Übung", "übung" }},
			{catalog.UpdateProductInput{}, func() {}},
			{catalog.UpdateProductInput{Description: codecs.Null[string]()}, func() { want.Description = nil }},
			{catalog.UpdateProductInput{Tags: codecs.Some[[]string](nil)}, func() { want.Tags = []string{} }},
		} {
			got, err := s.UpdateProduct(operator(t), want.ID, cstack.IfVersion(want.Version), step.input)
			step.effect()
			want.Version++
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("after %+v: got %+v, %v, want %+v", step.input, got, err, want)
			}
		}
		if found, err := collect(s.SearchProducts(t.Context(), "üB")); err != nil || len(found) != 1 {
			t.Errorf("a search for the new name found %+v, %v", found, err)
		}
	})
}

func TestIDsAreNeverReused(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		s := open(t, location, 1)
		for id := int64(1); id <= 2; id++ {
			_, err := s.DeleteProduct(operator(t), id, cstack.IfVersion(0))
			succeed(t, err)
			if _, err := s.GetProduct(t.Context(), id); !errors.Is(err, cstack.ErrNotFound) {
				t.Errorf("got %v for a deleted product", err)
			}
			// An emptied catalog is not seeded again, either.
			if got := create(t, open(t, location, 1), "a").ID; got != id+1 {
				t.Fatalf("the next id is %d, want %d", got, id+1)
			}
		}
	})
}

func TestOneOfManyRivalsWins(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		id := create(t, s, "a").ID
		updates := together(16, func(i int) bool {
			_, err := s.UpdateProduct(operator(t), id, cstack.IfVersion(0), catalog.UpdateProductInput{Name: codecs.Some(fmt.Sprint(i))})
			if err != nil && apierror.CodeOf(err) != apierror.CodePreconditionFailed {
				t.Error(err)
			}
			return err == nil
		})
		creations := together(16, func(int) bool {
			_, err := s.CreateProduct(operator(t), catalog.CreateProductInput{SKU: "b", Name: "b"})
			if err != nil && apierror.CodeOf(err) != apierror.CodeConflict {
				t.Error(err)
			}
			return err == nil
		})
		publications := together(16, func(int) bool {
			product, err := s.PublishProduct(operator(t), id)
			return err == nil && product.Published && product.Version == 2
		})
		if updates != 1 || creations != 1 || publications != 16 {
			t.Errorf("%d updates, %d creations and %d publications went well, want 1, 1 and 16", updates, creations, publications)
		}
	})
}

func TestNonces(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		add := func(nonces *products.Nonces, nonce string, life time.Duration) bool {
			added, err := nonces.Add(t.Context(), strings.Repeat(nonce, 64), time.Now().Add(life))
			if err != nil {
				t.Error(err)
			}
			return added
		}
		replicas := []*products.Nonces{open(t, location, 0).Nonces(), open(t, location, 0).Nonces()}
		if added := together(8, func(i int) bool { return add(replicas[i%2], "a", time.Hour) }); added != 1 {
			t.Errorf("one nonce was added %d times", added)
		}
		add(replicas[0], "b", -time.Hour)
		add(replicas[0], "c", 0)
		if later := open(t, location, 0).Nonces(); add(later, "a", 0) || !add(later, "b", 0) || add(later, "c", 0) {
			t.Error("a sweep must delete the nonce that expired long ago, and no other")
		}
	})
}

func TestACancelledCallIsNoOutage(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := s.GetProduct(ctx, 1); !errors.Is(err, context.Canceled) || apierror.CodeOf(err) == apierror.CodeUnavailable {
			t.Errorf("got %v, want only the cancellation", err)
		}
	})
}
