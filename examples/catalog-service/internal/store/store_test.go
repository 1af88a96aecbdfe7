package store_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/store"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
)

var databases dbtest.Databases

func TestMain(m *testing.M) {
	defer databases.Close()
	m.Run()
}

// onEachStore runs test on an empty catalog in each kind of database.
func onEachStore(t *testing.T, test func(t *testing.T, s *store.Store)) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) { test(t, open(t, location, 0)) })
}

func open(t *testing.T, location string, seed int) *store.Store {
	t.Helper()
	s, err := store.Open(t.Context(), location, seed)
	succeed(t, err)
	t.Cleanup(func() { succeed(t, s.Close()) })
	return s
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func create(t *testing.T, s *store.Store, sku string) catalog.Product {
	t.Helper()
	product, err := s.CreateProduct(t.Context(), catalog.CreateProductInput{SKU: sku, Name: sku})
	succeed(t, err)
	return product
}

func everything(t *testing.T, s *store.Store) []catalog.Product {
	t.Helper()
	products, err := collect(s.ExportProducts(t.Context(), nil))
	succeed(t, err)
	return products
}

func collect(items iter.Seq2[catalog.Product, error], err error) (products []catalog.Product, _ error) {
	if err != nil {
		return nil, err
	}
	for product, err := range items {
		if err != nil {
			return nil, err
		}
		products = append(products, product)
	}
	return products, nil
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
	onEachStore(t, func(t *testing.T, s *store.Store) {
		for _, text := range append(slices.Clone(oddTexts), "") {
			before := time.Now().Truncate(time.Microsecond)
			created, err := s.CreateProduct(t.Context(), catalog.CreateProductInput{
				SKU: text, Name: text, Description: &text, PriceCents: math.MaxInt64, Tags: []string{text, text},
			})
			succeed(t, err)
			want := catalog.Product{
				ID: created.ID, SKU: text, Name: text, Description: &text, PriceCents: math.MaxInt64, Tags: []string{text, text}, CreatedAt: created.CreatedAt,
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
	onEachStore(t, func(t *testing.T, s *store.Store) {
		kept := create(t, s, "kept")
		expect := func(field string, err error) {
			t.Helper()
			if nul, ok := errors.AsType[*store.NULError](err); !ok || nul.Field != field {
				t.Errorf("got %v, want a NUL in %s", err, field)
			}
		}
		for field, draft := range map[string]catalog.ProductDraft{
			"sku": {SKU: "a\x00"}, "name": {Name: "\x00"}, "description": {Description: new("a\x00b")}, "tags[1]": {Tags: []string{"", "\x00"}},
		} {
			_, err := s.CreateProduct(t.Context(), catalog.CreateProductInput(draft))
			expect(field, err)
			_, err = s.ImportProducts(t.Context(), sequence(append(drafts("new", 300), draft), nil))
			expect("drafts[300]."+field, err)
		}
		_, err := s.UpdateProduct(t.Context(), kept.ID, cstack.AnyVersion(), catalog.UpdateProductInput{Name: codecs.Some("\x00")})
		expect("name", err)
		_, err = s.SearchProducts(t.Context(), "\x00")
		expect("text", err)
		if got := everything(t, s); !reflect.DeepEqual(got, []catalog.Product{kept}) {
			t.Errorf("the catalog is now %+v", got)
		}
	})
}

func TestUpdateChangesOnlyWhatItNames(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *store.Store) {
		want := create(t, s, "a")
		for _, step := range []struct {
			input  catalog.UpdateProductInput
			effect func()
		}{
			{catalog.UpdateProductInput{Description: codecs.Some("")}, func() { want.Description = new("") }},
			{catalog.UpdateProductInput{Tags: codecs.Some([]string{"x"})}, func() { want.Tags = []string{"x"} }},
			{catalog.UpdateProductInput{SKU: codecs.Some("b"), PriceCents: codecs.Some[int64](7)}, func() { want.SKU, want.PriceCents = "b", 7 }},
			{catalog.UpdateProductInput{Name: codecs.Some("Übung")}, func() { want.Name = "Übung" }},
			{catalog.UpdateProductInput{}, func() {}},
			{catalog.UpdateProductInput{Description: codecs.Null[string]()}, func() { want.Description = nil }},
			{catalog.UpdateProductInput{Tags: codecs.Some[[]string](nil)}, func() { want.Tags = []string{} }},
		} {
			got, err := s.UpdateProduct(t.Context(), want.ID, cstack.IfVersion(want.Version), step.input)
			step.effect()
			want.Version++
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("after %+v: got %+v, %v, want %+v", step.input, got, err, want)
			}
		}
		if found, err := s.SearchProducts(t.Context(), "üB"); err != nil || len(found) != 1 {
			t.Errorf("a search for the new name found %+v, %v", found, err)
		}
	})
}

func TestIDsAreNeverReused(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		s := open(t, location, 1)
		for id := int64(1); id <= 2; id++ {
			_, err := s.DeleteProduct(t.Context(), id, cstack.IfVersion(0))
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
	onEachStore(t, func(t *testing.T, s *store.Store) {
		id := create(t, s, "a").ID
		updates := together(16, func(i int) bool {
			_, err := s.UpdateProduct(t.Context(), id, cstack.IfVersion(0), catalog.UpdateProductInput{Name: codecs.Some(fmt.Sprint(i))})
			if err != nil && apierror.CodeOf(err) != apierror.CodePreconditionFailed {
				t.Error(err)
			}
			return err == nil
		})
		creations := together(16, func(int) bool {
			_, err := s.CreateProduct(t.Context(), catalog.CreateProductInput{SKU: "b"})
			if err != nil && !errors.Is(err, store.ErrSKUTaken) {
				t.Error(err)
			}
			return err == nil
		})
		publications := together(16, func(int) bool {
			product, err := s.PublishProduct(t.Context(), id)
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
		add := func(s *store.Store, nonce string, life time.Duration) bool {
			added, err := s.Nonces().Add(t.Context(), strings.Repeat(nonce, 64), time.Now().Add(life))
			if err != nil {
				t.Error(err)
			}
			return added
		}
		replicas := []*store.Store{open(t, location, 0), open(t, location, 0)}
		if added := together(8, func(i int) bool { return add(replicas[i%2], "a", time.Hour) }); added != 1 {
			t.Errorf("one nonce was added %d times", added)
		}
		add(replicas[0], "b", -time.Hour)
		add(replicas[0], "c", 0)
		if later := open(t, location, 0); add(later, "a", 0) || !add(later, "b", 0) || add(later, "c", 0) {
			t.Error("a sweep must delete the nonce that expired long ago, and no other")
		}
	})
}

func TestACancelledCallIsNoOutage(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *store.Store) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := s.GetProduct(ctx, 1); !errors.Is(err, context.Canceled) || errors.Is(err, store.ErrUnavailable) {
			t.Errorf("got %v, want only the cancellation", err)
		}
	})
}
