package cboritem

import (
	"errors"
	"math"
)

// The errors of [Scanner.Scan]. Each continues a sentence, such as "the body …".
var (
	ErrMalformed = errors.New("is not well-formed CBOR")
	ErrTooDeep   = errors.New("is nested too deeply")
)

const (
	// maxOpenContainers bounds a Scanner's own memory. Codecs enforce the real limit on nesting.
	maxOpenContainers = 1 << 16
	// maxLength replaces any declared length that no limit could allow, so that sums cannot overflow.
	maxLength = math.MaxInt64 >> 3
)

// Scanner finds where an item ends, in data that may arrive in parts. It checks
// no more than it needs for that. The zero Scanner is at the start of an item.
type Scanner struct {
	offset  uint64   // how far the item has been scanned; past the data inside a string
	pending uint64   // how many items the containers of definite length still lack
	open    []uint64 // what was pending outside each open container of indefinite length
}

// Scan returns the size of the item that data starts with, and is then ready for
// another item. If data ends too soon it returns 0. Call it again with the same data
// and more: it goes on where it stopped. After an error the Scanner is of no more use.
func (s *Scanner) Scan(data []byte) (size int, err error) {
	if s.offset == 0 {
		// Most items are small and all there, and need no state.
		offset, pending := skipCommonItems(data, 0, 1)
		if pending == 0 && offset <= uint64(len(data)) {
			return int(offset), nil
		}
		s.offset = offset
		s.pending = pending
	}
	return s.resume(data)
}

func (s *Scanner) resume(data []byte) (size int, err error) {
	for {
		s.offset, s.pending = skipCommonItems(data, s.offset, s.pending)
		if s.pending == 0 && len(s.open) == 0 && s.offset <= uint64(len(data)) {
			size = int(s.offset)
			s.offset = 0
			return size, nil
		}
		if s.offset >= uint64(len(data)) {
			return 0, nil
		}
		if isWhole, err := s.scanHead(data[s.offset:]); !isWhole {
			return 0, err
		}
	}
}

// scanHead moves over the head that rest starts with, and reports whether all of it was there.
func (s *Scanner) scanHead(rest []byte) (isWhole bool, err error) {
	first := rest[0]
	outer := max(s.pending, 1) - 1 // what is pending once this item is counted
	switch {
	case HasArgument(first):
		argument, size := ReadHead(rest)
		if size == 0 {
			return false, nil
		}
		bytes, items := content(first, min(argument, maxLength))
		s.offset += uint64(size) + bytes
		s.pending = min(outer+items, maxLength)
	case IsIndefinite(first):
		if len(s.open) == maxOpenContainers {
			return false, ErrTooDeep
		}
		s.offset++
		s.open = append(s.open, outer)
		s.pending = 0
	case first == Break && s.pending == 0:
		s.offset++
		s.pending = s.open[len(s.open)-1]
		s.open = s.open[:len(s.open)-1]
	default:
		return false, ErrMalformed
	}
	return true, nil
}

// content returns what follows a head as part of its item: bytes, or other items.
func content(first byte, argument uint64) (bytes, items uint64) {
	switch Major(first) {
	case MajorBytes, MajorText:
		return argument, 0
	case MajorArray:
		return 0, argument
	case MajorMap:
		return 0, 2 * argument
	case MajorTag:
		return 0, 1
	}
	return 0, 0
}

// step is what a first byte alone says of an item: how far to move, and how many
// items it holds. The size is 0 if that depends on the bytes after it.
type step struct{ size, items uint8 }

var steps = func() (steps [256]step) {
	for i := range steps {
		first := byte(i)
		argument, size := ReadHead([]byte{first, MaxHeadSize - 1: 0})
		argumentIsLength := MajorBytes <= first && first < MajorTag
		if size == 1 || size > 1 && !argumentIsLength {
			bytes, items := content(first, argument)
			steps[i] = step{size: uint8(size) + uint8(bytes), items: uint8(items)}
		}
	}
	return steps
}()

// skipCommonItems moves over pending items until one needs a closer look.
func skipCommonItems(data []byte, offset, pending uint64) (newOffset, stillPending uint64) {
	for pending > 0 && offset < uint64(len(data)) {
		first := data[offset]
		switch step := &steps[first]; {
		case step.size > 0:
			offset += uint64(step.size)
			pending += uint64(step.items)
		case first == MajorText|Follows8 && offset+1 < uint64(len(data)):
			offset += 2 + uint64(data[offset+1])
		default:
			return offset, pending
		}
		pending--
	}
	return offset, pending
}
