package products

import (
	"context"
	"fmt"
	"iter"
	"strings"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/store"
)

// seedTimeout replaces the store's own, since a replica waits while another seeds.
const seedTimeout = time.Hour

// seed fills a new database, once, however many replicas start together.
func (c *Catalog) seed(ctx context.Context, count int) error {
	ctx, cancel := context.WithTimeout(store.Unchecked(ctx), seedTimeout)
	defer cancel()
	return c.db.InTx(ctx, func(ctx context.Context) error {
		pending, err := c.db.Exec(ctx, "DELETE FROM pending_seed")
		if err != nil || pending == 0 {
			return err
		}
		if c.db.Engine() == store.Postgres {
			// A seeding that was cut short has used up ids.
			if _, err := c.db.Exec(ctx, "ALTER TABLE products ALTER id RESTART"); err != nil {
				return err
			}
		}
		_, err = c.CreateProducts(ctx, asInputs(madeUp(count)))
		return err
	})
}

// madeUp yields the same products every time.
func madeUp(count int) iter.Seq2[catalog.ProductDraft, error] {
	materials := []string{"Oak", "Steel", "Copper", "Linen", "Bamboo", "Walnut", "Glass"}
	things := []string{"Crate", "Lamp", "Shelf", "Basket", "Tray"}
	return func(yield func(catalog.ProductDraft, error) bool) {
		for i := range count {
			material, thing := materials[i%len(materials)], things[i%len(things)]
			draft := catalog.ProductDraft{
				SKU:        fmt.Sprintf("SEED-%04d", i+1),
				Name:       material + " " + thing,
				PriceCents: int64(499 + i*7%40*250),
				Tags:       []string{strings.ToLower(material), strings.ToLower(thing)},
			}
			if i%3 != 2 {
				draft.Description = new(fmt.Sprintf("A plain %s in %s.", draft.Tags[1], draft.Tags[0]))
			}
			if !yield(draft, nil) {
				return
			}
		}
	}
}
