package store

import (
	"context"
	"database/sql"
	"fmt"
	"iter"
	"strings"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
)

// seed fills a new database, once, however many replicas start together.
func (s *Store) seed(ctx context.Context, count int) error {
	return s.transact(ctx, func(ctx context.Context, tx *sql.Tx) error {
		isNew, err := changesRow(ctx, tx, "DELETE FROM pending_seed")
		if err != nil || !isNew {
			return err
		}
		if s.beforeSeeding != "" {
			if _, err := tx.ExecContext(ctx, s.beforeSeeding); err != nil {
				return err
			}
		}
		_, err = s.insertAll(ctx, tx, inBatches(madeUp(count)))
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
