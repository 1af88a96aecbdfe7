package store

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/cstack"
)

// CreateProduct implements [catalog.ProductStore].
func (s *Store) CreateProduct(ctx context.Context, input catalog.CreateProductInput) (product catalog.Product, err error) {
	err = s.write(ctx, func(ctx context.Context, tx *sql.Tx) (err error) {
		product, err = s.save(ctx, tx, catalog.ProductDraft(input),
			"INSERT INTO products ("+writtenColumns+", created_at) VALUES ($1, $2, $3, $4, $5, $6, $7)", now())
		return err
	})
	return product, err
}

// UpdateProduct implements [catalog.ProductStore].
func (s *Store) UpdateProduct(ctx context.Context, id int64, ifMatch cstack.Precondition, input catalog.UpdateProductInput) (catalog.Product, error) {
	return s.change(ctx, id, ifMatch, func(ctx context.Context, tx *sql.Tx, old catalog.Product) (catalog.Product, error) {
		return s.save(ctx, tx, patched(old, input),
			"UPDATE products SET ("+writtenColumns+") = ($1, $2, $3, $4, $5, $6), version = version + 1 WHERE id = $7", id)
	})
}

// DeleteProduct implements [catalog.ProductStore].
func (s *Store) DeleteProduct(ctx context.Context, id int64, ifMatch cstack.Precondition) (catalog.Product, error) {
	return s.change(ctx, id, ifMatch, func(ctx context.Context, tx *sql.Tx, old catalog.Product) (catalog.Product, error) {
		_, err := tx.ExecContext(ctx, "DELETE FROM products WHERE id = $1", id)
		return old, err
	})
}

// PublishProduct implements [catalog.Procedures].
func (s *Store) PublishProduct(ctx context.Context, id int64) (catalog.Product, error) {
	return s.change(ctx, id, cstack.AnyVersion(), func(ctx context.Context, tx *sql.Tx, old catalog.Product) (catalog.Product, error) {
		if old.Published {
			return old, nil
		}
		const publish = "UPDATE products SET published = TRUE, version = version + 1 WHERE id = $1 RETURNING " + readColumns
		return scanProduct(tx.QueryRowContext(ctx, publish, id).Scan)
	})
}

// change locks a product, checks its version, and lets apply write.
func (s *Store) change(ctx context.Context, id int64, ifMatch cstack.Precondition,
	apply func(ctx context.Context, tx *sql.Tx, old catalog.Product) (catalog.Product, error),
) (product catalog.Product, err error) {
	err = s.write(ctx, func(ctx context.Context, tx *sql.Tx) error {
		old, err := scanProduct(tx.QueryRowContext(ctx, selectProducts+"WHERE id = $1"+s.forUpdate, id).Scan)
		if err != nil {
			return err
		}
		if err := ifMatch.Check(old.Version); err != nil {
			return err
		}
		product, err = apply(ctx, tx, old)
		return err
	})
	return product, err
}

// save runs a statement that takes the written columns and one more value.
func (s *Store) save(ctx context.Context, tx *sql.Tx, draft catalog.ProductDraft, statement string, last int64) (catalog.Product, error) {
	row, err := newRow(draft)
	if err != nil {
		return catalog.Product{}, err
	}
	product, err := scanProduct(tx.QueryRowContext(ctx, statement+" RETURNING "+readColumns, row.values(last)...).Scan)
	if s.isTaken(err) {
		return product, fmt.Errorf("%w '%s'", ErrSKUTaken, draft.SKU)
	}
	return product, err
}

func patched(old catalog.Product, input catalog.UpdateProductInput) catalog.ProductDraft {
	draft := catalog.ProductDraft{
		SKU:         valueOr(input.SKU, old.SKU),
		Name:        valueOr(input.Name, old.Name),
		Description: old.Description,
		PriceCents:  valueOr(input.PriceCents, old.PriceCents),
		Tags:        valueOr(input.Tags, old.Tags),
	}
	if description, ok := input.Description.Get(); ok {
		draft.Description = &description
	} else if input.Description.IsNull() {
		draft.Description = nil
	}
	return draft
}

func valueOr[T any](field codecs.Optional[T], old T) T {
	if value, ok := field.Get(); ok {
		return value
	}
	return old
}
