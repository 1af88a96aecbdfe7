package products_test

import (
	"fmt"
	"io"
	"iter"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/products"
	"github.com/cratewire/cratewire/framework/apierror"
)

func drafts(prefix string, count int) []catalog.ProductDraft {
	all := make([]catalog.ProductDraft, count)
	for i := range all {
		all[i] = catalog.ProductDraft{
			SKU: fmt.Sprint(prefix, i), Name: oddTexts[i%len(oddTexts)], PriceCents: int64(i),
			Description: []*string{nil, new(""), new("text")}[i%3], Tags: oddTexts[:i%4],
		}
	}
	return all
}

// sequence yields the drafts, and then any error.
func sequence(drafts []catalog.ProductDraft, end error) iter.Seq2[catalog.ProductDraft, error] {
	return func(yield func(catalog.ProductDraft, error) bool) {
		for _, draft := range drafts {
			if !yield(draft, nil) {
				return
			}
		}
		if end != nil {
			yield(catalog.ProductDraft{}, end)
		}
	}
}

func TestImportAndExportKeepEveryValueInOrder(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		want := drafts("a", 2501)
		// These end a batch and a page early.
		for _, i := range []int{0, 700, 701, 702} {
			want[i].Description = new(strings.Repeat("x", 1<<20))
		}
		want[1].Tags = make([]string, 200_000)
		if summary, err := s.ImportProducts(operator(t), sequence(want, nil)); err != nil || summary.Imported != 2501 {
			t.Fatalf("got %+v, %v", summary, err)
		}
		for _, after := range []int{0, 700, 2500, 2501} {
			got, err := collect(s.ExportProducts(t.Context(), new(int64(after))))
			if err != nil || !slices.EqualFunc(got, want[after:], func(p catalog.Product, d catalog.ProductDraft) bool {
				return reflect.DeepEqual(d, catalog.ProductDraft{SKU: p.SKU, Name: p.Name, Description: p.Description, PriceCents: p.PriceCents, Tags: p.Tags})
			}) {
				t.Errorf("after %d: the %d products are not the drafts (%v)", after, len(got), err)
			}
		}
	})
}

func TestAFailedImportAddsNothing(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		create(t, s, "old")
		for _, test := range []struct {
			lastSKU string
			end     error
			want    string
		}{
			{"old", nil, "CONFLICT: another product has the sku 'old' of drafts[450]"},
			{"a3", nil, "CONFLICT: another product has the sku 'a3' of drafts[450]"},
			{"a449", nil, "CONFLICT: another product has the sku 'a449' of drafts[450]"},
			{"new", io.ErrUnexpectedEOF, "unexpected EOF"}, // The client's failure is no outage.
		} {
			_, err := s.ImportProducts(operator(t), sequence(append(drafts("a", 450), catalog.ProductDraft{SKU: test.lastSKU, Name: "last"}), test.end))
			if left := len(everything(t, s)); fmt.Sprint(err) != test.want || left != 1 {
				t.Errorf("got %q and %d products, want %q and 1", err, left, test.want)
			}
		}
	})
}

func TestOneOfTwoOverlappingImportsWins(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		// Opposite orders make PostgreSQL break a deadlock.
		feeds := [][]catalog.ProductDraft{drafts("a", 4000), drafts("a", 4000)}
		slices.Reverse(feeds[1])
		wins := together(2, func(i int) bool {
			_, err := s.ImportProducts(operator(t), sequence(feeds[i], nil))
			if err != nil && apierror.CodeOf(err) != apierror.CodeConflict {
				t.Error(err)
			}
			return err == nil
		})
		if count := len(everything(t, s)); wins != 1 || count != 4000 {
			t.Errorf("%d imports won and left %d products, want 1 and 4000", wins, count)
		}
	})
}

func TestWaitingClientsHoldNothing(t *testing.T) {
	onEachStore(t, func(t *testing.T, s *products.Catalog) {
		create(t, s, "first")
		// Each level is an upload and an export that wait for the next one. There
		// are more levels than either database has connections.
		var nest func(level int)
		nest = func(level int) {
			if level == 0 {
				create(t, s, "last")
				return
			}
			_, err := s.ImportProducts(operator(t), func(yield func(catalog.ProductDraft, error) bool) {
				sequence(drafts(fmt.Sprint(level, "-"), 250), nil)(yield)
				export, err := s.ExportProducts(t.Context(), nil)
				succeed(t, err)
				export(func(catalog.Product, error) bool { nest(level - 1); return false })
			})
			succeed(t, err)
		}
		nest(20)
		if count := len(everything(t, s)); count != 2+20*250 {
			t.Errorf("there are %d products, want %d", count, 2+20*250)
		}
	})
}
