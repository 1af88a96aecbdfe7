package plan

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// appendOrder appends the indexes of entries to order, which is empty, sorted by their keys.
// It fails if two keys are equal.
//
// Sorting is most of the time that a map takes, and integers sort several times as fast as
// strings. So each index is packed into an integer, below the first bytes in which keys differ.
// Only keys that are equal in those bytes are compared as strings.
func appendOrder[V any](order []uint64, entries []entry[V]) ([]uint64, error) {
	indexMask := uint64(1)<<bits.Len(uint(len(entries))) - 1
	shared := sharedPrefixLength(entries)
	for i := range entries {
		order = append(order, firstBytes(entries[i].key[shared:])&^indexMask|uint64(i))
	}
	slices.Sort(order)

	tieStart := 0
	for i, packed := range order {
		order[i] &= indexMask
		if i+1 < len(order) && order[i+1]^packed <= indexMask {
			continue
		}
		if tieStart < i {
			if err := sortTie(order[tieStart:i+1], entries); err != nil {
				return nil, err
			}
		}
		tieStart = i + 1
	}
	return order, nil
}

func sortTie[V any](indexes []uint64, entries []entry[V]) error {
	slices.SortFunc(indexes, func(a, b uint64) int { return strings.Compare(entries[a].key, entries[b].key) })
	for i, index := range indexes[1:] {
		if key := entries[index].key; key == entries[indexes[i]].key {
			return fmt.Errorf("two keys of a map are both %.40q", key)
		}
	}
	return nil
}

func sharedPrefixLength[V any](entries []entry[V]) int {
	if len(entries) == 0 {
		return 0
	}
	prefix := entries[0].key
	for i := 1; i < len(entries) && prefix != ""; i++ {
		key := entries[i].key
		if strings.HasPrefix(key, prefix) {
			continue
		}
		length := 0
		for length < len(key) && key[length] == prefix[length] {
			length++
		}
		prefix = prefix[:length]
	}
	return len(prefix)
}

// firstBytes returns up to eight bytes of text as a big-endian number, padded with zeros.
func firstBytes(text string) uint64 {
	switch n := len(text); {
	case n >= 8:
		return binary.BigEndian.Uint64([]byte(text[:8]))
	case n >= 4: // two words that overlap
		first := binary.BigEndian.Uint32([]byte(text[:4]))
		last := binary.BigEndian.Uint32([]byte(text[n-4 : n]))
		return uint64(first)<<32 | uint64(last)<<(64-8*n)
	}
	var word uint64
	for i := range len(text) {
		word |= uint64(text[i]) << (56 - 8*i)
	}
	return word
}
