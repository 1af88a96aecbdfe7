package framing

import "github.com/cratewire/cratewire/codecs"

// layout is one way to arrange items in a body. Each is in a file layout_*.go.
type layout struct {
	framing Framing
	// codecType is the media type of its items' codec, and mediaType that of the body.
	codecType, mediaType string
	// isOptional keeps it from the formats of its codec.
	isOptional  bool
	newSplitter func() splitter

	// open and close, which may be nil, write what is around all the items.
	open, close func(*Writer)
	// appendItem, unless nil, writes an item in place of its encoder alone.
	appendItem func(dst []byte, encode codecs.Encoder, pointer any) ([]byte, error)
	// separator goes between two items, and afterItem after each.
	separator, afterItem string

	// These mark the item that ends a failed sequence. An array has none.
	beforeFailure, afterFailure string
	cutFailure                  func(item []byte) (failure []byte, ok bool)
}

var layouts = []*layout{&cborSequence, &lines, &events, &cborArray, &jsonArray}

func (l *layout) encode(dst []byte, encode codecs.Encoder, pointer any) ([]byte, error) {
	if l.appendItem != nil {
		return l.appendItem(dst, encode, pointer)
	}
	return encode(dst, pointer)
}

// wholeValues is the layout of a format that cannot be taken item by item.
var wholeValues layout

// layout returns that of f's framing, whatever the codec. An array's is the codec's own.
func (f Format) layout() *layout {
	for _, l := range layouts {
		if l.framing == f.Framing && (f.IsSequence() || f.Codec != nil && f.Codec.MediaType() == l.codecType) {
			return l
		}
	}
	return &wholeValues
}
