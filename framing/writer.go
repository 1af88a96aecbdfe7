package framing

import "github.com/cratewire/cratewire/codecs"

// Writer lays items out in memory, for its caller to send whole or in parts.
// It is not safe for concurrent use.
type Writer struct {
	layout *layout
	buffer []byte
	start  int // where the bytes to send begin
	items  int
	taken  bool
	peak   int // the most that the buffer has held
}

// NewWriter returns a writer that works in buffer, which may be nil. The format
// must be one that [Format.Streams].
func NewWriter(format Format, buffer []byte) *Writer {
	w := &Writer{layout: format.layout(), buffer: buffer[:0]}
	if w.layout.open != nil {
		w.layout.open(w)
	}
	return w
}

// Append adds an item. If that fails, nothing of the item is left behind.
func (w *Writer) Append(encode codecs.Encoder, pointer any) error {
	buffer := w.buffer
	if w.items > 0 {
		buffer = append(buffer, w.layout.separator...)
	}
	buffer, err := w.layout.encode(buffer, encode, pointer)
	if err == nil {
		buffer = append(buffer, w.layout.afterItem...)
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
	if w.layout.close != nil {
		w.layout.close(w)
	}
	return w.Take()
}

// Buffer returns the writer's memory, to pass to another [NewWriter]. Its length is the
// most that was taken at once.
func (w *Writer) Buffer() []byte { return w.buffer[:w.peak] }
