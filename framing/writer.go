package framing

import (
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/cboritem"
)

const cborIndefiniteArray = cboritem.MajorArray | cboritem.Indefinite

// Writer lays items out in memory, for its caller to send whole or in parts.
// It is not safe for concurrent use.
type Writer struct {
	format Format
	layout layout
	buffer []byte
	start  int // where the bytes to send begin
	items  int
	taken  bool
	peak   int // the most that the buffer has held
}

// NewWriter returns a writer that works in buffer, which may be nil. The format
// must be one that [Format.Streams].
func NewWriter(format Format, buffer []byte) *Writer {
	w := &Writer{}
	w.begin(format, buffer)
	return w
}

// begin is a function of its own so that NewWriter is inlined, and need not allocate.
func (w *Writer) begin(format Format, buffer []byte) {
	*w = Writer{format: format, layout: format.layout(), buffer: buffer[:0]}
	switch w.layout {
	case jsonArray:
		w.buffer = append(w.buffer, '[')
	case cborArray:
		// The head is written last, once it is known whether the length is.
		w.buffer = append(w.buffer, make([]byte, cboritem.MaxHeadSize)...)
		w.start = cboritem.MaxHeadSize - 1
		w.buffer[w.start] = cborIndefiniteArray
	}
}

// Append adds an item. If that fails, nothing of the item is left behind.
func (w *Writer) Append(encode codecs.Encoder, pointer any) error {
	buffer := w.buffer
	if w.layout == jsonArray && w.items > 0 {
		buffer = append(buffer, ',')
	}
	buffer, err := w.format.AppendValue(buffer, encode, pointer)
	if err == nil {
		w.buffer = buffer
		w.items++
	}
	return err
}

// Len returns how many bytes wait to be taken.
func (w *Writer) Len() int { return len(w.buffer) - w.start }

// Take returns the waiting bytes, which are valid until the next call to w.
// A CBOR array that is taken before Close has an indefinite length.
func (w *Writer) Take() []byte {
	waiting := w.buffer[w.start:]
	w.peak = max(w.peak, len(w.buffer))
	w.buffer = w.buffer[:0]
	w.start = 0
	w.taken = true
	return waiting
}

// Close ends the body and returns its remaining bytes.
func (w *Writer) Close() []byte {
	switch {
	case w.layout == jsonArray:
		w.buffer = append(w.buffer, ']')
	case w.layout == cborArray && w.taken:
		w.buffer = append(w.buffer, cboritem.Break)
	case w.layout == cborArray:
		head := cboritem.AppendHead(make([]byte, 0, cboritem.MaxHeadSize), cboritem.MajorArray, uint64(w.items))
		w.start = cboritem.MaxHeadSize - len(head)
		copy(w.buffer[w.start:], head)
	}
	return w.Take()
}

// Buffer returns the writer's memory, grown as it may be, for reuse. Its length is
// the most that was taken at once.
func (w *Writer) Buffer() []byte { return w.buffer[:w.peak] }
