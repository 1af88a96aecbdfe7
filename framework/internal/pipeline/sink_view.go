package pipeline

import (
	"reflect"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/conditional"
	"github.com/cratewire/cratewire/internal/shape"
)

// View is a result that stands for a value of another type, whose rows a request
// may have trimmed or added related rows to. Generated read routes return one.
type View interface {
	// StandsFor returns that type. It is called on the zero value.
	StandsFor() *shape.Shape
	// Whole returns a pointer to the value and its encoder, or nil for that of its type.
	Whole(codec codecs.Codec) (pointer any, encode codecs.Encoder, err error)
	// HasRelated reports whether the value has more in it than its ETag stands for.
	HasRelated() bool
}

// viewOf returns the zero value of a type that is a [View], and else nil.
func viewOf(result *shape.Shape) View {
	view, _ := reflect.TypeAssert[View](reflect.New(result.Type))
	return view
}

// viewSink sends a view as one value. The sink that it embeds describes the route.
type viewSink struct{ sink }

func newViewSink(result *shape.Shape) sink {
	view := viewOf(result)
	if view == nil {
		return nil
	}
	whole := viewSink{sinkFor(view.StandsFor())}
	if list, ok := view.(ListView); ok {
		return listViewSink{whole, list.ItemShape()}
	}
	return whole
}

func (viewSink) send(x *Exchange, result any, t *responseType) error {
	view := result.(View)
	guardRelated(x, view)
	done, err := sendIfNoContent(x, true)
	if done {
		return err
	}
	pointer, encode, err := view.Whole(t.Codec)
	if err != nil {
		return err
	}
	return sendValue(x, pointer, t.with(encode))
}

// guardRelated rules out a 304, ours or a cache's: related rows change under the same
// ETag. The tag is still sent, for If-Match.
func guardRelated(x *Exchange, view View) {
	if !view.HasRelated() {
		return
	}
	x.outgrowsTag = true
	if header := x.ResponseHeader(); header["Etag"] != nil {
		conditional.ForbidStoring(header)
	}
}

// with returns t with another encoder, or as it is for nil.
func (t *responseType) with(encode codecs.Encoder) *responseType {
	if encode == nil {
		return t
	}
	other := *t
	other.encode = encode
	return &other
}
