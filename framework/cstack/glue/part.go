package glue

import (
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

type (
	// RowFields lists what a request can select of a model, and its relations.
	RowFields = listquery.Row
	// Relation is one of those.
	Relation = listquery.Relation
)

// Part tells a row's encoder what to write. Fields and relations go by their position
// in [RowFields]. The zero value is every field, and each relation that is not nil.
type Part struct {
	plan  *listquery.Plan
	depth int
}

// Has reports whether a field is written.
func (p Part) Has(field int) bool { return p.plan == nil || p.plan.Fields[field] }

// Includes reports whether a relation is written.
func (p Part) Includes(relation int, isFilled bool) bool {
	if p.plan == nil {
		return isFilled
	}
	return p.plan.Related[relation] != nil
}

// Of returns the part for the rows of a relation that is written.
func (p Part) Of(relation int) Part {
	if p.plan == nil {
		return Part{depth: p.depth + 1}
	}
	return Part{plan: p.plan.Related[relation]}
}

// Count returns how many keys are written of a row with so many fields.
func (p Part) Count(fields int, areFilled ...bool) int {
	if p.plan == nil {
		return fields + Count(areFilled...)
	}
	return p.plan.Count
}

// partEncoder appends a part of a row.
type partEncoder[M any] func(dst []byte, row *M, part Part) ([]byte, error)

// PartCodec holds the generated functions that write and read a part of a row.
type PartCodec[M any] struct {
	CBOR, JSON partEncoder[M]
	// Decode lets a trimmed row lack required fields.
	Decode func(d *wire.Decoder, isTrimmed bool) M
}

// AppendCBOROne appends the row of a to-one relation, or null. A row that holds
// itself is an error.
func AppendCBOROne[M any](dst []byte, row *M, part Part, encode partEncoder[M]) ([]byte, error) {
	if row == nil {
		return wire.AppendCBORNull(dst), nil
	}
	return encode.related(dst, row, part)
}

// AppendJSONOne is [AppendCBOROne] for JSON.
func AppendJSONOne[M any](dst []byte, row *M, part Part, encode partEncoder[M]) ([]byte, error) {
	if row == nil {
		return wire.AppendJSONNull(dst), nil
	}
	return encode.related(dst, row, part)
}

// AppendCBORMany is [AppendCBOROne] for a to-many relation.
func AppendCBORMany[M any](dst []byte, rows []M, part Part, encode partEncoder[M]) ([]byte, error) {
	return wire.AppendCBORRecords(dst, rows, func(dst []byte, row *M) ([]byte, error) { return encode.related(dst, row, part) })
}

// AppendJSONMany is [AppendCBORMany] for JSON.
func AppendJSONMany[M any](dst []byte, rows []M, part Part, encode partEncoder[M]) ([]byte, error) {
	return wire.AppendJSONRecords(dst, rows, func(dst []byte, row *M) ([]byte, error) { return encode.related(dst, row, part) })
}

func (encode partEncoder[M]) related(dst []byte, row *M, part Part) ([]byte, error) {
	if err := wire.CheckDepth(part.depth); err != nil {
		return dst, err
	}
	return encode(dst, row, part)
}

// RowKeys is the keys of a row, for its decoder.
type RowKeys struct{ whole, trimmed *wire.Fields }

// NewRowKeys returns keys, of which a row that is not trimmed must have the required ones.
func NewRowKeys(keys, required []string) RowKeys {
	return RowKeys{whole: wire.NewFields(keys...).Require(required...), trimmed: wire.NewFields(keys...)}
}

// For returns the keys of a trimmed row, or of a whole one.
func (k RowKeys) For(isTrimmed bool) *wire.Fields {
	if isTrimmed {
		return k.trimmed
	}
	return k.whole
}

// DecodeOne reads what [AppendCBOROne] and [AppendJSONOne] write.
func DecodeOne[M any](d *wire.Decoder, isTrimmed bool, decode func(*wire.Decoder, bool) M) *M {
	return wire.Nullable(d, func(d *wire.Decoder) M { return decode(d, isTrimmed) })
}

// DecodeMany is [DecodeOne] for a to-many relation. Only null gives nil.
func DecodeMany[M any](d *wire.Decoder, isTrimmed bool, decode func(*wire.Decoder, bool) M) []M {
	if d.Null() {
		return nil
	}
	return OrEmpty(wire.List(d, func(d *wire.Decoder) M { return decode(d, isTrimmed) }))
}
