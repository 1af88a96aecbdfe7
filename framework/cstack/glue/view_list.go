package glue

import (
	"bytes"
	"iter"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/internal/shape"
)

// ListView is the result of a list that takes a selection. Its rows are read as they are
// sent. The zero value has none.
type ListView[M cstack.Model] struct {
	selected[M]
	rows iter.Seq2[M, error]
}

// ViewList returns what a query selects of rows.
func ViewList[M cstack.Model](query cstack.Query[M], rows iter.Seq2[M, error]) ListView[M] {
	return ListView[M]{selected[M]{listquery.Selection(query.Selection())}, rows}
}

// Each returns a slice as a sequence.
func Each[T any](items []T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, item := range items {
			if !yield(item, nil) {
				return
			}
		}
	}
}

// StandsFor implements pipeline.View.
func (*ListView[M]) StandsFor() *shape.Shape { return shape.For[[]M]() }

// ItemShape implements pipeline.ListView.
func (*ListView[M]) ItemShape() *shape.Shape { return shape.For[M]() }

// Items implements pipeline.ListView.
func (v *ListView[M]) Items(codec codecs.Codec) (binding.Items, codecs.Encoder) {
	return pipeline.ItemsOf(v.rows), v.encoder(codec)
}

// Frame implements pipeline.ListView.
func (*ListView[M]) Frame(codecs.Codec) (pipeline.Frame, error) { return pipeline.Frame{}, nil }

// Whole implements pipeline.View, for a codec that is neither CBOR nor JSON.
func (v *ListView[M]) Whole(codec codecs.Codec) (any, codecs.Encoder, error) {
	rows, err := v.collect()
	return &rows, v.wholeEncoder(codec, rows, pipeline.Frame{}), err
}

func (v *ListView[M]) collect() ([]M, error) {
	if v.rows == nil {
		return []M{}, nil
	}
	return Collect(v.rows)
}

// wholeEncoder is nil if nothing is selected. The frame is in CBOR.
func (v *ListView[M]) wholeEncoder(codec codecs.Codec, rows []M, frame pipeline.Frame) codecs.Encoder {
	if v.selection.IsZero() {
		return nil
	}
	return translated(codec, func(dst []byte, _ any) ([]byte, error) {
		dst, err := AppendCBORMany(append(dst, frame.Before...), rows, v.part(), partCodecOf[M]().CBOR)
		return append(dst, frame.After...), err
	})
}

// PageView is [ListView] for a model with @@paged.
type PageView[M cstack.Model] struct {
	ListView[M]
	page cstack.Page[M] // without its items
}

// ViewPage returns what a query selects of a page's rows.
func ViewPage[M cstack.Model](query cstack.Query[M], rows iter.Seq2[M, error], total int64) PageView[M] {
	return PageView[M]{ViewList(query, rows), query.Page(nil, total)}
}

// StandsFor implements pipeline.View.
func (*PageView[M]) StandsFor() *shape.Shape { return shape.For[cstack.Page[M]]() }

// Frame cuts the encoded page at its first member, the list that is still empty.
func (v *PageView[M]) Frame(codec codecs.Codec) (pipeline.Frame, error) {
	builtIn, emptyList := codecs.CBOR(), "\x80"
	if codec.MediaType() == codecs.MediaTypeJSON {
		builtIn, emptyList = codecs.JSON(), "[]"
	}
	const usualSize = 128
	encoded, err := builtIn.Append(make([]byte, 0, usualSize), &v.page)
	before, after, _ := bytes.Cut(encoded, []byte(emptyList))
	return pipeline.Frame{Before: before, After: after}, err
}

// Whole implements pipeline.View, for a codec that is neither CBOR nor JSON.
func (v *PageView[M]) Whole(codec codecs.Codec) (any, codecs.Encoder, error) {
	frame, err := v.Frame(codecs.CBOR())
	if err != nil {
		return nil, nil, err
	}
	page := v.page
	page.Items, err = v.collect()
	return &page, v.wholeEncoder(codec, page.Items, frame), err
}
