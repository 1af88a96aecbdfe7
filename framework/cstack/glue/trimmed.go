package glue

import (
	"iter"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

// Selects reports whether a selection asks for anything but whole rows on their own.
func Selects[M any](selection cstack.Selection[M]) bool {
	return !listquery.Selection(selection).IsZero()
}

// Trimmed is how a client reads a row that may lack fields.
type Trimmed[M cstack.Model] struct{ row M }

// WireCodec hands that form to the codecs.
func (*Trimmed[M]) WireCodec() wire.Codec {
	whole := func(encode partEncoder[M]) func([]byte, *Trimmed[M]) ([]byte, error) {
		return func(dst []byte, t *Trimmed[M]) ([]byte, error) { return encode(dst, &t.row, Part{}) }
	}
	codec := partCodecOf[M]()
	return wire.For(whole(codec.CBOR), whole(codec.JSON), decodeTrimmed[M])
}

// UnmarshalJSON serves a codec that is built on encoding/json.
func (t *Trimmed[M]) UnmarshalJSON(data []byte) error {
	return wire.Unmarshal(wire.JSON, data, t, decodeTrimmed[M])
}

// UnmarshalCBOR serves a codec that is built on fxamacker/cbor.
func (t *Trimmed[M]) UnmarshalCBOR(data []byte) error {
	return wire.Unmarshal(wire.CBOR, data, t, decodeTrimmed[M])
}

func decodeTrimmed[M cstack.Model](d *wire.Decoder) Trimmed[M] {
	return Trimmed[M]{partCodecOf[M]().Decode(d, true)}
}

func fieldsOf[M cstack.Model]() *QueryFields {
	var model M
	return model.QueryFields()
}

func partCodecOf[M cstack.Model]() *PartCodec[M] { return fieldsOf[M]().Row.Codec.(*PartCodec[M]) }

// TrimmedRow takes a call's results.
func TrimmedRow[M cstack.Model](t Trimmed[M], err error) (M, error) { return t.row, err }

// TrimmedRows is [TrimmedRow] for a list.
func TrimmedRows[M cstack.Model](list []Trimmed[M], err error) ([]M, error) {
	if err != nil {
		return nil, err
	}
	rows := make([]M, len(list))
	for i := range list {
		rows[i] = list[i].row
	}
	return rows, nil
}

// TrimmedPage is [TrimmedRow] for a page.
func TrimmedPage[M cstack.Model](page cstack.Page[Trimmed[M]], err error) (cstack.Page[M], error) {
	rows, err := TrimmedRows(page.Items, err)
	return cstack.Page[M]{Items: rows, TotalCount: page.TotalCount, PageInfo: page.PageInfo}, err
}

// TrimmedItems is [TrimmedRow] for a sequence.
func TrimmedItems[M cstack.Model](items iter.Seq2[Trimmed[M], error]) iter.Seq2[M, error] {
	return convert(items, TrimmedRow)
}
