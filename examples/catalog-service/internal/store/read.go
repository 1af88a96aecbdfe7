package store

import (
	"context"
	"iter"
	"math"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/cstack"
)

const (
	searchLimit = 1000
	// A page of an export ends at whichever of these comes first.
	pageRows, pageBytes = 1000, 1 << 20
	// firstPageRows is small because the size of the products is not known yet.
	firstPageRows = 32
)

// GetProduct implements [catalog.ProductStore].
func (s *Store) GetProduct(ctx context.Context, id int64) (product catalog.Product, err error) {
	err = s.read(ctx, func(ctx context.Context) (err error) {
		product, err = scanProduct(s.reader.QueryRowContext(ctx, selectProducts+"WHERE id = $1", id).Scan)
		return err
	})
	return product, err
}

// ListProducts implements [catalog.ProductStore]. Text sorts by code point, and
// the id settles ties.
func (s *Store) ListProducts(ctx context.Context, query catalog.ProductQuery) (iter.Seq2[catalog.Product, error], error) {
	args := s.newArguments()
	clauses := "WHERE " + query.WhereSQL(args.bind) + " ORDER BY " + query.OrderSQL() +
		" LIMIT " + args.bind(query.Limit()) + " OFFSET " + args.bind(query.Offset())
	products, err := s.find(ctx, math.MaxInt, clauses, args.values...)
	return func(yield func(catalog.Product, error) bool) { yieldAll(products, yield) }, err
}

// SearchProducts implements [catalog.Procedures].
func (s *Store) SearchProducts(ctx context.Context, text string) ([]catalog.Product, error) {
	if hasNUL(text) {
		return nil, &NULError{"text"}
	}
	const foldedName cstack.Field[catalog.Product, string] = "foldedName"
	args := s.newArguments()
	condition := foldedName.Contains(fold(text)).SQL("folded_name", args.bind)
	return s.find(ctx, math.MaxInt, "WHERE "+condition+" ORDER BY id LIMIT "+args.bind(searchLimit), args.values...)
}

// ExportProducts implements [catalog.Procedures]. It reads page by page, so a slow
// client holds no connection, and sees what is written ahead of it meanwhile.
func (s *Store) ExportProducts(ctx context.Context, afterID *int64) (iter.Seq2[catalog.Product, error], error) {
	if afterID == nil {
		afterID = new(int64(0))
	}
	// The first page is read at once, so that an outage is a status and not an item.
	page, nextRows, err := s.page(ctx, *afterID, firstPageRows)
	return func(yield func(catalog.Product, error) bool) {
		for yieldAll(page, yield) && nextRows > 0 {
			page, nextRows, err = s.page(ctx, page[len(page)-1].ID, nextRows)
			if err != nil {
				yield(catalog.Product{}, err)
				return
			}
		}
	}, err
}

// page returns up to rows products after an id. nextRows is how many like them
// would fill the next page, or 0 at the end of the catalog.
func (s *Store) page(ctx context.Context, afterID int64, rows int) (products []catalog.Product, nextRows int, err error) {
	products, err = s.find(ctx, pageBytes, "WHERE id > $1 ORDER BY id LIMIT $2", afterID, rows)
	bytes := 0
	for _, product := range products {
		bytes += size(product.Description, product.Tags...)
	}
	if err != nil || len(products) < rows && bytes < pageBytes {
		return products, 0, err
	}
	return products, min(pageBytes*len(products)/bytes+1, pageRows), nil
}

// find returns the products that the clauses select, until they fill maxBytes.
func (s *Store) find(ctx context.Context, maxBytes int, clauses string, args ...any) (products []catalog.Product, err error) {
	err = s.read(ctx, func(ctx context.Context) error {
		rows, err := s.reader.QueryContext(ctx, selectProducts+clauses, args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		for bytes := 0; bytes < maxBytes && rows.Next(); {
			product, err := scanProduct(rows.Scan)
			if err != nil {
				return err
			}
			products = append(products, product)
			bytes += size(product.Description, product.Tags...)
		}
		return rows.Err()
	})
	return products, err
}

// yieldAll reports whether the loop wants more.
func yieldAll(products []catalog.Product, yield func(catalog.Product, error) bool) bool {
	for _, product := range products {
		if !yield(product, nil) {
			return false
		}
	}
	return true
}
