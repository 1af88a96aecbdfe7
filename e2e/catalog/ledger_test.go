package catalog_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
)

const draftsPerImport = 1000

// ledger writes to a catalog while things break, and notes what was acknowledged.
type ledger struct {
	serial, writes, imports, failures atomic.Int64

	mu sync.Mutex
	// products has the last acknowledged state of those that must be there.
	products map[string]catalog.Product
	deleted  map[string]bool
	// imported says of each import, by its prefix, whether it was acknowledged.
	imported map[string]bool
}

func newLedger() *ledger {
	return &ledger{products: map[string]catalog.Product{}, deleted: map[string]bool{}, imported: map[string]bool{}}
}

func (l *ledger) locked(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
}

// begin starts four writers and an importer, which run until stop is called.
func (l *ledger) begin(t *testing.T, url string) (stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	c := operator(t, url, client.WithHTTPClient(&http.Client{Transport: openapitest.Transport(&http.Transport{MaxIdleConnsPerHost: 5})}))
	var workers sync.WaitGroup
	for _, work := range []func(context.Context, *catalog.Client) error{l.write, l.write, l.write, l.write, l.importFeed} {
		workers.Go(func() {
			for ctx.Err() == nil {
				if err := work(ctx, c); err != nil && ctx.Err() == nil {
					if apierror.CodeOf(err) == apierror.CodeInternal {
						t.Errorf("an outage was answered with %v", err)
					}
					l.failures.Add(1)
					time.Sleep(20 * time.Millisecond)
				}
			}
		})
	}
	stop = func() { cancel(); workers.Wait() }
	t.Cleanup(stop)
	return stop
}

// write creates a product, changes it, and deletes one in three.
func (l *ledger) write(ctx context.Context, c *catalog.Client) error {
	serial := l.serial.Add(1)
	sku := fmt.Sprint("single", serial)
	acknowledge := func(product catalog.Product, err error) (catalog.Product, error) {
		if err == nil {
			l.writes.Add(1)
			l.locked(func() { l.products[sku] = product })
		}
		return product, err
	}
	product, err := acknowledge(c.CreateProduct(ctx, inputOf(sku)))
	if err != nil {
		return err
	}
	_, err = acknowledge(c.UpdateProduct(ctx, product.ID, cstack.IfVersion(0), catalog.UpdateProductInput{PriceCents: codecs.Some(serial)}))
	if err != nil || serial%3 != 0 {
		return err
	}
	l.locked(func() { delete(l.products, sku) }) // Without an answer, it may go either way.
	_, err = c.DeleteProduct(ctx, product.ID, cstack.IfVersion(1))
	if err == nil {
		l.writes.Add(1)
		l.locked(func() { l.deleted[sku] = true })
	}
	return err
}

func (l *ledger) importFeed(ctx context.Context, c *catalog.Client) error {
	prefix := fmt.Sprint("import", l.serial.Add(1))
	_, err := c.ImportProducts(ctx, feed(prefix, draftsPerImport))
	l.locked(func() { l.imported[prefix] = err == nil })
	if err == nil {
		l.imports.Add(1)
	}
	return err
}

// awaitProgress waits for some more writes and an import to be acknowledged.
func (l *ledger) awaitProgress(t *testing.T) {
	t.Helper()
	writes := l.writes.Load()
	imports := l.imports.Load()
	harness.Eventually(t, "writes are acknowledged", func() bool { return l.writes.Load() > writes+10 && l.imports.Load() > imports })
}

// audit checks that the catalog has all that was acknowledged, and no part of an import.
func (l *ledger) audit(t *testing.T, url string) {
	t.Helper()
	stored := map[string]catalog.Product{}
	countByPrefix := map[string]int{}
	for product, err := range visitor(t, url).ExportProducts(t.Context(), nil) {
		harness.NoError(t, err)
		if prefix, _, ok := strings.Cut(product.SKU, "-"); ok {
			countByPrefix[prefix]++
			continue
		}
		stored[product.SKU] = product
		if l.deleted[product.SKU] {
			t.Errorf("%s was deleted, and is there", product.SKU)
		}
	}
	for sku, want := range l.products {
		if got := stored[sku]; got.ID != want.ID || got.Version < want.Version || got.Version == want.Version && got.PriceCents != want.PriceCents {
			t.Errorf("%+v was acknowledged, and the catalog has %+v", want, got)
		}
	}
	for prefix, acknowledged := range l.imported {
		if count := countByPrefix[prefix]; count != draftsPerImport && (acknowledged || count != 0) {
			t.Errorf("%s (acknowledged: %t) left %d of %d products", prefix, acknowledged, count, draftsPerImport)
		}
	}
	t.Logf("%d writes and %d imports were acknowledged; %d calls failed, and %d imports had no success to report",
		l.writes.Load(), l.imports.Load(), l.failures.Load(), int64(len(l.imported))-l.imports.Load())
}
