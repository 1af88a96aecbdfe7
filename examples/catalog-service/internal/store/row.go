package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/cstack"
)

const (
	// readColumns are those of scanProduct, and writtenColumns those of row.values.
	readColumns    = "id, sku, name, description, price_cents, tags, published, created_at, version"
	writtenColumns = "sku, name, folded_name, description, price_cents, tags"

	selectProducts = "SELECT " + readColumns + " FROM products "
)

// scanProduct reads a product with the Scan method of an sql.Row or sql.Rows.
func scanProduct(scan func(...any) error) (p catalog.Product, err error) {
	var tags []byte
	var createdAt int64
	err = scan(&p.ID, &p.SKU, &p.Name, &p.Description, &p.PriceCents, &tags, &p.Published, &createdAt, &p.Version)
	if errors.Is(err, sql.ErrNoRows) {
		return p, cstack.ErrNotFound
	} else if err != nil {
		return p, err
	}
	p.CreatedAt = time.Unix(0, createdAt).UTC()
	return p, json.Unmarshal(tags, &p.Tags)
}

// row is what a caller can write of a product, as the database holds it.
type row struct {
	SKU, Name, FoldedName string
	Description           *string
	PriceCents            int64
	Tags                  string
}

// newRow fails for text that cannot be stored.
func newRow(draft catalog.ProductDraft) (row, error) {
	switch tag := slices.IndexFunc(draft.Tags, hasNUL); {
	case hasNUL(draft.SKU):
		return row{}, &NULError{"sku"}
	case hasNUL(draft.Name):
		return row{}, &NULError{"name"}
	case draft.Description != nil && hasNUL(*draft.Description):
		return row{}, &NULError{"description"}
	case tag >= 0:
		return row{}, &NULError{fmt.Sprintf("tags[%d]", tag)}
	case draft.Tags == nil:
		draft.Tags = []string{}
	}
	tags, err := json.Marshal(draft.Tags)
	return row{draft.SKU, draft.Name, fold(draft.Name), draft.Description, draft.PriceCents, string(tags)}, err
}

// values returns those of writtenColumns, and then more.
func (r row) values(more ...any) []any {
	return append([]any{r.SKU, r.Name, r.FoldedName, r.Description, r.PriceCents, r.Tags}, more...)
}

// size is roughly what a product takes in memory.
func size(description *string, tags ...string) (bytes int) {
	const otherFields, stringHeader = 256, 16
	if description != nil {
		bytes = len(*description)
	}
	for _, tag := range tags {
		bytes += stringHeader + len(tag)
	}
	return bytes + otherFields
}

func hasNUL(text string) bool { return strings.IndexByte(text, 0) >= 0 }

// fold gives the same result for text in any letter case, with its accents
// composed or not. The databases cannot: SQLite knows only ASCII's letters, and
// PostgreSQL those of its locale. Going through upper case joins the Turkish i's.
func fold(text string) string {
	text = strings.ToLower(strings.ToUpper(norm.NFC.String(text)))
	return norm.NFC.String(cases.Fold().String(text))
}

// now is a new product's time, in the microseconds that most clients can hold.
func now() int64 { return nanoseconds(time.Now().Truncate(time.Microsecond)) }
