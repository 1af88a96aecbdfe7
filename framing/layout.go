package framing

// layout is one way to arrange items in a body. Each is in a file layout_*.go.
type layout struct {
	framing Framing
	// codecType is the media type of its items' codec, and mediaType that of the body.
	codecType, mediaType string
	newSplitter          func() splitter

	// open and close, which may be nil, write what is around all the items.
	open, close func(*Writer)
	// separator goes between two items, and afterItem after each.
	separator, afterItem string

	// These mark the item that ends a failed sequence. An array has none.
	beforeFailure, afterFailure string
	cutFailure                  func(item []byte) (failure []byte, ok bool)
}

var layouts = []*layout{&cborSequence, &lines, &cborArray, &jsonArray}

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
