package products

import (
	"context"
	"iter"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
)

const (
	searchLimit = 1000
	// A request cannot filter by a @server_only field, so none has a generated constant.
	foldedName cstack.Field[catalog.Product, string] = "foldedName"
)

// SearchProducts implements [catalog.Procedures].
func (c *Catalog) SearchProducts(ctx context.Context, text string) (iter.Seq2[catalog.Product, error], error) {
	if strings.ContainsRune(text, 0) {
		return nil, apierror.Invalid(apierror.Detail{Field: "text", Message: "must not hold the character U+0000"})
	}
	return c.ListProducts(ctx, catalog.ProductQuery{}.Where(foldedName.Contains(fold(text))).WithLimit(searchLimit))
}

// ExportProducts implements [catalog.Procedures]. The store reads piece by piece, so a
// slow client sees what is written ahead of it meanwhile.
func (c *Catalog) ExportProducts(ctx context.Context, afterID *int64) (iter.Seq2[catalog.Product, error], error) {
	if afterID == nil {
		return c.AllProducts(ctx)
	}
	return c.AllProducts(ctx, catalog.ProductFieldID.Gt(*afterID))
}

// fold gives the same result for text in any letter case, with its accents
// composed or not. The databases cannot: SQLite knows only ASCII's letters, and
// PostgreSQL those of its locale. Going through upper case joins the Turkish i's.
func fold(text string) string {
	text = strings.ToLower(strings.ToUpper(norm.NFC.String(text)))
	return norm.NFC.String(cases.Fold().String(text))
}
