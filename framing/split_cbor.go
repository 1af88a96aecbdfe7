package framing

import "math"

// CBOR's major types, as far as they decide where an item ends.
const (
	majorBytes = 2
	majorText  = 3
	majorArray = 4
	majorMap   = 5
	majorTag   = 6

	indefinite = 31

	// maxOpenContainers bounds the splitter's own memory. Codecs hold the
	// nesting limit proper.
	maxOpenContainers = 1 << 16
	// endless stands for any declared length that no limit could allow.
	endless = math.MaxInt64 >> 3
)

// cborHead reads the head at the start of data. Its size is 0 where data ends
// inside it, and -1 where it is reserved.
func cborHead(data []byte) (major, info byte, argument uint64, size int) {
	major, info = data[0]>>5, data[0]&31
	switch {
	case info < 24 || info == indefinite:
		return major, info, uint64(info), 1
	case info > 27:
		return major, info, 0, -1
	}
	size = 1 + 1<<(info-24)
	if len(data) < size {
		return major, info, 0, 0
	}
	for _, b := range data[1:size] {
		argument = argument<<8 | uint64(b)
	}
	return major, info, min(argument, endless), size
}

// cborSteps has what a first byte alone tells of most items: how far to move, and
// how many items they hold. The size is 0 for the others.
var cborSteps = func() (steps [256]struct{ size, children uint8 }) {
	for first := range steps {
		major, info := byte(first>>5), byte(first&31)
		switch step := &steps[first]; {
		case info > 27:
		case info >= 24 && (major < majorBytes || major > majorTag):
			step.size = 1 + 1<<(info-24)
		case info >= 24:
		case major == majorBytes, major == majorText:
			step.size = 1 + info
		case major == majorArray:
			step.size, step.children = 1, info
		case major == majorMap:
			step.size, step.children = 1, 2*info
		case major != majorTag:
			step.size = 1
		}
	}
	return steps
}()

// skipCommonItems moves over owed items until one needs a closer look.
func skipCommonItems(data []byte, offset, owed uint64) (newOffset, stillOwed uint64) {
	const textOf8BitLength = majorText<<5 | 24
	for owed > 0 && offset < uint64(len(data)) {
		first := data[offset]
		if step := &cborSteps[first]; step.size > 0 {
			offset, owed = offset+uint64(step.size), owed-1+uint64(step.children)
		} else if first == textOf8BitLength && offset+1 < uint64(len(data)) {
			offset, owed = offset+2+uint64(data[offset+1]), owed-1
		} else {
			break
		}
	}
	return offset, owed
}

// cborSplitter finds CBOR items that stand end to end.
type cborSplitter struct {
	offset uint64   // how far the item has been scanned; past data inside a string
	owed   uint64   // items that definite containers still lack
	open   []uint64 // what was owed outside each open indefinite container
}

func (s *cborSplitter) split(data []byte, atEOF bool) (int, []byte, error) {
	if len(data) == 0 {
		return mayEnd(atEOF)
	}
	offset, owed := s.offset, s.owed
	if offset == 0 {
		owed = 1
	}
	for (owed > 0 || len(s.open) > 0) && offset < uint64(len(data)) {
		if offset, owed = skipCommonItems(data, offset, owed); owed == 0 && len(s.open) == 0 || offset >= uint64(len(data)) {
			break
		}
		major, info, argument, size := cborHead(data[offset:])
		if size == 0 {
			break
		}
		isBreak := data[offset] == cborBreak
		offset += uint64(size)
		switch {
		case isBreak && owed == 0:
			owed, s.open = s.open[len(s.open)-1], s.open[:len(s.open)-1]
			continue
		case size < 0, info == indefinite && (major < majorBytes || major > majorMap):
			return malformed("is not well-formed CBOR")
		case owed > 0:
			owed--
		}
		switch {
		case info == indefinite && len(s.open) == maxOpenContainers:
			return malformed("is nested too deeply")
		case info == indefinite:
			s.open, owed = append(s.open, owed), 0
		case major == majorBytes, major == majorText:
			offset += argument
		case major == majorArray:
			owed = min(owed+argument, endless)
		case major == majorMap:
			owed = min(owed+2*argument, endless)
		case major == majorTag:
			owed++
		}
	}
	if owed > 0 || len(s.open) > 0 || offset > uint64(len(data)) {
		s.offset, s.owed = offset, owed
		return needMore(atEOF)
	}
	s.offset = 0
	return int(offset), data[:offset], nil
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
	case s.isIndefinite && data[0] == cborBreak:
		s.isIndefinite, s.remaining = false, 0
		return 1, nil, nil
	}
	consumed, item, err := s.elements.split(data, atEOF)
	if item != nil {
		s.remaining--
	}
	return consumed, item, err
}

func (s *cborArraySplitter) start(data []byte, atEOF bool) (int, []byte, error) {
	major, info, length, size := cborHead(data)
	switch {
	case major != majorArray || size < 0:
		return malformed("is not a list")
	case size == 0:
		return needMore(atEOF)
	}
	s.started, s.isIndefinite, s.remaining = true, info == indefinite, length
	return size, nil, nil
}
