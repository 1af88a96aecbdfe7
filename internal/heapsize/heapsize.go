// Package heapsize estimates what Go's allocator and maps take, so that a decoder
// can count memory before it asks for any.
package heapsize

import (
	"math/bits"
	"reflect"
)

// Block returns what an allocation of size bytes takes. The allocator rounds a size
// up to the next of its classes, or to whole pages.
func Block(size int64) int64 {
	switch {
	case size <= 24:
		return (size + 7) &^ 7
	case size <= 256:
		return (size + 15) &^ 15
	case size <= 2<<10:
		return size + size/8
	case size <= 32<<10:
		return size + size/5
	}
	const page = 8 << 10
	return (size + page - 1) &^ (page - 1)
}

// Of returns what a new value of type t takes.
func Of(t reflect.Type) int64 { return Block(int64(t.Size())) }

// Zone returns what the zone of a time takes, given its RFC 3339 text. Package time
// shares the zones of whole hours, and allocates every other.
func Zone(text string) int64 {
	const location = 160
	if n := len(text); n < 2 || text[n-1] == 'Z' || text[n-2:] == "00" {
		return 0
	}
	return location
}

// EmptyMap is what a map takes before its first entry.
const EmptyMap = 48

// A map keeps its entries in groups of slots, and its groups in tables.
const (
	groupSlots  = 8
	tableSlots  = 1024
	tableHeader = 48
	// A larger key or value is allocated apart, and its slot holds a pointer.
	largestInSlot = 128
	word          = 8
)

// Map describes the maps of one type.
type Map struct {
	group int64 // the size of a group
	apart int64 // what an entry takes outside its slot
}

// MapOf describes the maps of type t.
func MapOf(t reflect.Type) Map {
	m := Map{group: word}
	for _, part := range [...]reflect.Type{t.Key(), t.Elem()} {
		size := int64(part.Size())
		if size > largestInSlot {
			m.apart += Block(size)
			size = word
		}
		m.group += groupSlots * max(word, (size+word-1)&^(word-1))
	}
	return m
}

// Entry returns by how much a map that has length entries grows with one more.
func (m Map) Entry(length int) int64 {
	if 0 < length && length < groupSlots {
		return m.apart
	}
	return m.apart + m.tables(length+1) - m.tables(length)
}

// Entries returns what the first length entries of a map take.
func (m Map) Entries(length int) int64 { return int64(length)*m.apart + m.tables(length) }

// tables returns what the slots for length entries take.
func (m Map) tables(length int) int64 {
	switch {
	case length == 0:
		return 0
	case length <= groupSlots:
		return Block(m.group)
	}
	// A table doubles when it is 7/8 full. Of many tables, some get there early.
	slots := powerOfTwoAbove(int64(length-1) * 8 / 7)
	if slots <= tableSlots {
		return tableHeader + Block(slots/groupSlots*m.group)
	}
	slots = powerOfTwoAbove(int64(length) * 16 / 13)
	return slots / tableSlots * (tableHeader + Block(tableSlots/groupSlots*m.group))
}

func powerOfTwoAbove(n int64) int64 { return 1 << bits.Len64(uint64(n)) }
