package framing

import (
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/cboritem"
)

const cborIndefiniteArray = cboritem.MajorArray | cboritem.Indefinite

var cborArray = layout{
	framing:     Single,
	codecType:   codecs.MediaTypeCBOR,
	mediaType:   codecs.MediaTypeCBOR,
	newSplitter: func() splitter { return &cborArraySplitter{} },
	open:        openCBORArray,
	close:       closeCBORArray,
}

// openCBORArray leaves room for the head, which is written once it is known whether the length is.
func openCBORArray(w *Writer) {
	w.buffer = append(w.buffer, make([]byte, cboritem.MaxHeadSize)...)
	w.start = cboritem.MaxHeadSize - 1
	w.buffer[w.start] = cborIndefiniteArray
}

func closeCBORArray(w *Writer) {
	if w.taken {
		w.buffer = append(w.buffer, cboritem.Break)
		return
	}
	head := cboritem.AppendHead(make([]byte, 0, cboritem.MaxHeadSize), cboritem.MajorArray, uint64(w.items))
	w.start = cboritem.MaxHeadSize - len(head)
	copy(w.buffer[w.start:], head)
}

// cborArraySplitter finds the elements of one CBOR array.
type cborArraySplitter struct {
	elements     cborSplitter
	started      bool
	isIndefinite bool
	remaining    uint64
}

func (s *cborArraySplitter) split(data []byte, atEOF bool) (int, []byte, error) {
	finished := s.started && !s.isIndefinite && s.remaining == 0
	switch {
	case finished && len(data) > 0:
		return malformed("has data after the end of the list")
	case finished:
		return mayEnd(atEOF)
	case len(data) == 0:
		return needMore(atEOF)
	case !s.started:
		return s.start(data, atEOF)
	case s.isIndefinite && data[0] == cboritem.Break:
		s.isIndefinite = false
		s.remaining = 0
		return 1, nil, nil
	}
	consumed, item, err := s.elements.split(data, atEOF)
	if item != nil {
		s.remaining--
	}
	return consumed, item, err
}

func (s *cborArraySplitter) start(data []byte, atEOF bool) (int, []byte, error) {
	if data[0] == cborIndefiniteArray {
		s.started = true
		s.isIndefinite = true
		return 1, nil, nil
	}
	if cboritem.Major(data[0]) != cboritem.MajorArray || !cboritem.HasArgument(data[0]) {
		return malformed("is not a list")
	}
	length, size := cboritem.ReadHead(data)
	if size == 0 {
		return needMore(atEOF)
	}
	s.started = true
	s.remaining = length
	return size, nil, nil
}
