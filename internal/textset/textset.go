// Package textset finds duplicates among many short texts. It takes a third of the
// memory of a map, and can say how much that is.
package textset

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
)

// fewTexts are searched one by one, so that a small set needs no table.
const fewTexts = 8

var seed = maphash.MakeSeed()

// Set holds copies of texts. The zero Set is empty.
type Set struct {
	// entries has each text after its length.
	entries []byte
	// slots is a hash table of offsets into entries, plus one so that zero is a free slot.
	slots []int
	count int
}

// Size returns the bytes of memory that s takes.
func (s *Set) Size() int64 { return int64(cap(s.entries)) + 8*int64(len(s.slots)) }

// New returns an empty set with room for count texts of the given length.
func New(count, length int) *Set {
	return &Set{entries: make([]byte, 0, count*(1+length)+binary.MaxVarintLen32), slots: make([]int, 1<<bits.Len(uint(count+count/3)))}
}

// Add adds text, and reports whether it is new.
func (s *Set) Add(text string) bool {
	if s.count < fewTexts && s.slots == nil {
		for _, held := range s.all {
			if string(held) == text {
				return false
			}
		}
	} else if !s.claimSlot(text) {
		return false
	}
	if needed := len(s.entries) + binary.MaxVarintLen32 + len(text); needed > cap(s.entries) {
		s.entries = append(make([]byte, 0, max(needed, 2*cap(s.entries))), s.entries...)
	}
	s.entries = append(binary.AppendUvarint(s.entries, uint64(len(text))), text...)
	s.count++
	return true
}

// claimSlot points a slot at the next entry, unless text has one already.
func (s *Set) claimSlot(text string) bool {
	if s.count >= len(s.slots)/4*3 {
		s.growTable()
	}
	slot := s.firstSlot(maphash.String(seed, text))
	for ; s.slots[slot] != 0; slot = s.nextSlot(slot) {
		if held, _ := s.textAt(s.slots[slot] - 1); string(held) == text {
			return false
		}
	}
	s.slots[slot] = len(s.entries) + 1
	return true
}

func (s *Set) growTable() {
	s.slots = make([]int, max(4*fewTexts, 2*len(s.slots)))
	for offset, text := range s.all {
		slot := s.firstSlot(maphash.Bytes(seed, text))
		for s.slots[slot] != 0 {
			slot = s.nextSlot(slot)
		}
		s.slots[slot] = offset + 1
	}
}

func (s *Set) firstSlot(hash uint64) int { return int(hash & uint64(len(s.slots)-1)) }

func (s *Set) nextSlot(slot int) int { return (slot + 1) & (len(s.slots) - 1) }

// all yields the offset and the text of each entry.
func (s *Set) all(yield func(int, []byte) bool) {
	for offset := 0; offset < len(s.entries); {
		text, next := s.textAt(offset)
		if !yield(offset, text) {
			return
		}
		offset = next
	}
}

// textAt returns the text of the entry at offset, and the offset of the next.
func (s *Set) textAt(offset int) (text []byte, next int) {
	length, size := binary.Uvarint(s.entries[offset:])
	next = offset + size + int(length)
	return s.entries[offset+size : next], next
}
