package pipeline

import (
	"slices"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/shape"
)

// ListView is a [View] of a list, or of a value around one, whose items are read as
// they are sent.
type ListView interface {
	View
	// ItemShape returns the type of an item. It is called on the zero value.
	ItemShape() *shape.Shape
	// Items returns the items and their encoder, or nil for that of their type.
	Items(codec codecs.Codec) (binding.Items, codecs.Encoder)
	// Frame returns what is around the list in CBOR or JSON.
	Frame(codec codecs.Codec) (Frame, error)
}

// Frame is the bytes before and after a list.
type Frame struct{ Before, After []byte }

// open puts what is before the list in front of data, if that starts the response.
func (f Frame) open(x *Exchange, data []byte) []byte {
	if x.isAnswered {
		return data
	}
	return slices.Insert(data, 0, f.Before...)
}

// listViewSink holds a short list like any value, and streams a long one.
type listViewSink struct {
	viewSink
	item *shape.Shape
}

func (s listViewSink) prepare(t *responseType) (*shape.Shape, error) {
	content, err := s.viewSink.prepare(t)
	if err == nil && t.Streams() {
		t.encode, err = codecs.EncoderFor(t.Codec, s.item.Type)
	}
	return content, err
}

func (listViewSink) streams(op *operation.Operation) bool {
	return op.Descriptor.Capabilities.SupportsSequenceResponse
}

func (s listViewSink) send(x *Exchange, result any, t *responseType) error {
	if !t.Streams() {
		return s.viewSink.send(x, result, t)
	}
	view := result.(ListView)
	guardRelated(x, view)
	done, err := sendIfNoItems(x, t)
	if done {
		return err
	}
	frame, err := view.Frame(t.Codec)
	if err != nil {
		return encodeError(err)
	}
	items, encode := view.Items(t.Codec)
	return sendItems(x, items, t.with(encode), frame)
}
