package products

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/apierror"
)

// ImportProducts implements [catalog.Procedures]. The drafts go to a temporary
// file first, so the transaction opens only once the upload has ended well, and
// takes as long as the database needs rather than the client.
func (c *Catalog) ImportProducts(ctx context.Context, drafts iter.Seq2[catalog.ProductDraft, error]) (summary catalog.ImportSummary, err error) {
	spool, err := newSpool()
	if err != nil {
		return summary, err
	}
	defer spool.close()
	if err := spool.fill(drafts); err != nil {
		return summary, err
	}
	// The wait for a turn has no limit, so ask first whether anyone is there.
	if err := c.Ping(ctx); err != nil {
		return summary, err
	}
	select {
	case c.importing <- struct{}{}:
		defer func() { <-c.importing }()
	case <-ctx.Done():
		return summary, ctx.Err()
	}
	summary.Imported, err = c.CreateProducts(ctx, asInputs(spool.drafts()))
	return summary, nameDraft(err, spool)
}

func asInputs(drafts iter.Seq2[catalog.ProductDraft, error]) iter.Seq2[catalog.CreateProductInput, error] {
	return func(yield func(catalog.CreateProductInput, error) bool) {
		for draft, err := range drafts {
			input := catalog.CreateProductInput{
				SKU:         draft.SKU,
				Name:        draft.Name,
				FoldedName:  codecs.Some(fold(draft.Name)),
				Description: draft.Description,
				PriceCents:  draft.PriceCents,
				Tags:        draft.Tags,
			}
			if !yield(input, err) {
				return
			}
		}
	}
}

// nameDraft restates an error about an item, such as "[3].sku", as one about a draft.
func nameDraft(err error, spool spool) error {
	failure, ok := errors.AsType[*apierror.Error](err)
	if !ok || len(failure.Details) == 0 {
		return err
	}
	detail := failure.Details[0]
	var index int
	_, _ = fmt.Sscanf(detail.Field, "[%d]", &index)
	switch {
	case takenSKU(err) != nil:
		return apierror.Conflict("another product has the sku '%s' of drafts[%d]", spool.draft(index).SKU, index)
	case failure.Code == apierror.CodeValidation:
		return apierror.Invalid(apierror.Detail{Field: "drafts" + detail.Field, Message: detail.Message})
	}
	return err
}
