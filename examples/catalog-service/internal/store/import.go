package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
)

// One INSERT takes this many rows, or fewer if they are large.
const batchRows, batchBytes = 200, 1 << 20

// maxImports is how many imports write at once, which leaves connections for others.
const maxImports = 4

// ImportProducts implements [catalog.Procedures]. The drafts go to a temporary
// file first, so the transaction opens only once the upload has ended well, and
// takes as long as the database needs rather than the client.
func (s *Store) ImportProducts(ctx context.Context, drafts iter.Seq2[catalog.ProductDraft, error]) (summary catalog.ImportSummary, err error) {
	spool, err := newSpool()
	if err != nil {
		return summary, err
	}
	defer spool.close()
	if err := spool.fill(inBatches(drafts)); err != nil {
		return summary, err
	}
	// What follows has no time limit as a whole, so ask first whether anyone is there.
	if err := s.Ping(ctx); err != nil {
		return summary, err
	}
	err = s.imports.inTurn(ctx, func() error {
		return s.transact(ctx, func(ctx context.Context, tx *sql.Tx) (err error) {
			summary.Imported, err = s.insertAll(ctx, tx, spool.batches())
			return err
		})
	})
	return summary, s.explain(ctx, err)
}

// inBatches turns drafts into rows. A batch is valid until the next.
func inBatches(drafts iter.Seq2[catalog.ProductDraft, error]) iter.Seq2[[]row, error] {
	return func(yield func([]row, error) bool) {
		var batch []row
		index, bytes := 0, 0
		for draft, err := range drafts {
			var next row
			if err == nil {
				next, err = newRow(draft)
			}
			if nul, ok := errors.AsType[*NULError](err); ok {
				nul.Field = fmt.Sprintf("drafts[%d].%s", index, nul.Field)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			batch, index, bytes = append(batch, next), index+1, bytes+size(next.Description, next.Tags)
			if len(batch) == batchRows || bytes >= batchBytes {
				if !yield(batch, nil) {
					return
				}
				batch, bytes = batch[:0], 0
			}
		}
		if len(batch) > 0 {
			yield(batch, nil)
		}
	}
}

// insertAll adds the rows in their order, and returns their number.
func (s *Store) insertAll(ctx context.Context, tx *sql.Tx, batches iter.Seq2[[]row, error]) (count int64, err error) {
	createdAt := now()
	for batch, err := range batches {
		if err != nil {
			return 0, err
		}
		added, err := s.insert(ctx, tx, batch, createdAt)
		if s.isTaken(err) {
			return 0, fmt.Errorf("%w of a draft, and is being written just now", ErrSKUTaken)
		} else if err != nil {
			return 0, err
		}
		for _, row := range batch {
			if !added[row.SKU] {
				return 0, fmt.Errorf("%w '%s' of drafts[%d]", ErrSKUTaken, row.SKU, count)
			}
			delete(added, row.SKU)
			count++
		}
	}
	return count, nil
}

// insert passes over a taken sku, so that it can be named. It returns the others.
func (s *Store) insert(ctx context.Context, tx *sql.Tx, batch []row, createdAt int64) (added map[string]bool, err error) {
	args := s.newArguments()
	tuples := make([]string, len(batch))
	for i, row := range batch {
		tuples[i] = args.bindTuple(row.values(createdAt))
	}
	ctx, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	rows, err := tx.QueryContext(ctx, "INSERT INTO products ("+writtenColumns+", created_at) VALUES "+
		strings.Join(tuples, ", ")+" ON CONFLICT (sku) DO NOTHING RETURNING sku", args.values...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	added = make(map[string]bool, len(batch))
	for rows.Next() {
		var sku string
		if err := rows.Scan(&sku); err != nil {
			return nil, err
		}
		added[sku] = true
	}
	return added, rows.Err()
}

func (a *arguments) bindTuple(values []any) string {
	placeholders := make([]string, len(values))
	for i, value := range values {
		placeholders[i] = a.bind(value)
	}
	return "(" + strings.Join(placeholders, ", ") + ")"
}
