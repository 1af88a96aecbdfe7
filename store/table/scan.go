package table

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/internal/engine"
)

// Row is a row of a result, with its columns in the table's order. Its methods, and the
// functions below, make the query fail if they find a value of another type.
type Row = engine.Row

// ScanOptional reads a value that may be null.
func ScanOptional[T any](row Row, i int, scan func(Row, int) T) *T {
	if row.IsNull(i) {
		return nil
	}
	return new(scan(row, i))
}

// ScanList reads a list. The result is not nil.
func ScanList[T any](row Row, i int, scan func(Row, int) T) []T {
	list := row.List(i)
	items := make([]T, list.Len())
	for item := range items {
		items[item] = scan(list, item)
	}
	return items
}

// ScanEnum reads a variant.
func ScanEnum[E ~string](row Row, i int) E { return E(row.Text(i)) }

// ScanBytes reads bytes.
func ScanBytes(row Row, i int) cstack.Bytes { return row.Bytes(i) }

// ScanDecimal reads a decimal, with its scale.
func ScanDecimal(row Row, i int) decimal.Decimal {
	value, err := decimal.NewFromString(row.Text(i))
	if err != nil {
		row.Fail(i, fmt.Errorf("is not a decimal: %w", err))
	}
	return value
}

// ScanJSON reads a free-form value, which is nil for a null.
func ScanJSON(row Row, i int) any {
	if row.IsNull(i) {
		return nil
	}
	return scanJSONText(row, i, (*wire.Decoder).Any)
}

// ScanVector reads a vector.
func ScanVector(row Row, i int) []float32 {
	return scanJSONText(row, i, func(d *wire.Decoder) []float32 { return wire.List(d, (*wire.Decoder).Float32) })
}

// maxJSONDepth is more than can be written.
const maxJSONDepth = 10_000

func scanJSONText[T any](row Row, i int, decode func(*wire.Decoder) T) (value T) {
	err := wire.Decode(wire.JSON, []byte(row.Text(i)), wire.Options{MaxDepth: maxJSONDepth}, func(d *wire.Decoder) {
		value = decode(d)
	})
	if err != nil {
		row.Fail(i, fmt.Errorf("is not JSON that can be read: %w", err))
	}
	return value
}
