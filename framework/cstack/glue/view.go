package glue

import (
	"context"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/internal/shape"
)

// selected is the part of its rows that a response has. The zero value is all of them.
type selected[M cstack.Model] struct{ selection listquery.Selection }

// HasRelated implements pipeline.View.
func (s *selected[M]) HasRelated() bool { return s.selection.HasIncludes() }

func (s *selected[M]) part() Part { return Part{plan: s.selection.PlanFor(fieldsOf[M]().Row)} }

// encoder returns what writes that part of a *M, or nil if nothing is selected.
func (s *selected[M]) encoder(codec codecs.Codec) codecs.Encoder {
	if s.selection.IsZero() {
		return nil
	}
	part := s.part()
	encode := partCodecOf[M]().CBOR
	if codec.MediaType() == codecs.MediaTypeJSON {
		encode = partCodecOf[M]().JSON
	}
	return translated(codec, func(dst []byte, row any) ([]byte, error) { return encode(dst, row.(*M), part) })
}

// translated lets a codec of another format than CBOR or JSON write what encode
// writes in CBOR. It gets maps and lists, since no struct has just those fields.
func translated(codec codecs.Codec, encode codecs.Encoder) codecs.Encoder {
	if codec.MediaType() == codecs.MediaTypeCBOR || codec.MediaType() == codecs.MediaTypeJSON {
		return encode
	}
	return func(dst []byte, pointer any) ([]byte, error) {
		data, err := encode(nil, pointer)
		if err != nil {
			return dst, err
		}
		const anyDepth = 1000 // The value is the server's own.
		var value any
		if err := wire.Decode(wire.CBOR, data, wire.Options{MaxDepth: anyDepth, AllowNonFinite: true}, func(d *wire.Decoder) { value = d.Any() }); err != nil {
			return dst, err
		}
		return codec.Append(dst, value)
	}
}

// RowView is the result of a get that takes a selection.
type RowView[M cstack.Model] struct {
	selected[M]
	row M
}

// includer is the store of one model.
type includer[M any] interface {
	Include(ctx context.Context, row *M, selection cstack.Selection[M]) error
}

// ViewRow returns what a selection shows of a row, and reads its related rows for that.
func ViewRow[M cstack.Model](ctx context.Context, selection cstack.Selection[M], row M, rows includer[M]) (RowView[M], error) {
	view := RowView[M]{selected[M]{listquery.Selection(selection)}, row}
	if !view.HasRelated() {
		return view, nil
	}
	related := row // Only this copy moves to the heap.
	err := rows.Include(ctx, &related, selection)
	view.row = related
	return view, err
}

// StandsFor implements pipeline.View.
func (*RowView[M]) StandsFor() *shape.Shape { return shape.For[M]() }

// Whole implements pipeline.View.
func (v *RowView[M]) Whole(codec codecs.Codec) (any, codecs.Encoder, error) {
	return &v.row, v.encoder(codec), nil
}
