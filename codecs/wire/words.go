package wire

import (
	"encoding/binary"
	"unsafe"
)

// Text is checked and copied eight bytes at a time. The loads and stores here
// have no bounds checks: each caller makes one for the whole string.

const (
	ones  = 0x0101010101010101
	highs = 0x8080808080808080
)

func load8(p unsafe.Pointer, i int) byte { return *(*byte)(unsafe.Add(p, i)) }

func load64(p unsafe.Pointer, i int) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(p, i))[:])
}

// copy64 copies eight bytes at offset i and returns them.
func copy64(to, from unsafe.Pointer, i int) uint64 {
	word := binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(from, i))[:])
	binary.LittleEndian.PutUint64((*[8]byte)(unsafe.Add(to, i))[:], word)
	return word
}

// copy32 is copy64 for four bytes.
func copy32(to, from unsafe.Pointer, i int) uint64 {
	word := binary.LittleEndian.Uint32((*[4]byte)(unsafe.Add(from, i))[:])
	binary.LittleEndian.PutUint32((*[4]byte)(unsafe.Add(to, i))[:], word)
	return uint64(word)
}

// copy1to3 copies n bytes, and returns them in a word that is padded with letters.
func copy1to3(to, from unsafe.Pointer, n int) uint64 {
	first := *(*byte)(from)
	middle := *(*byte)(unsafe.Add(from, n>>1))
	last := *(*byte)(unsafe.Add(from, n-1))
	*(*byte)(to) = first
	*(*byte)(unsafe.Add(to, n>>1)) = middle
	*(*byte)(unsafe.Add(to, n-1)) = last
	return 0x6161616161<<24 | uint64(first)<<16 | uint64(middle)<<8 | uint64(last)
}

// notPlain sets the high bit of the first byte of word that a JSON string cannot
// simply copy: a control, a quote, a backslash, or one beyond ASCII. Later bytes
// may be marked wrongly, and the other bits mean nothing.
func notPlain(word uint64) uint64 {
	// Flipping bit 1 moves the quote to 0x20, next to the controls.
	return word | ((word ^ ones*0x02) - ones*0x21) | ((word ^ ones*'\\') - ones)
}

func isPlain(c byte) bool { return c-' ' < 0x60 && c != '"' && c != '\\' }

func isASCII(s string) bool {
	var seen uint64
	if p := unsafe.Pointer(unsafe.StringData(s)); len(s) >= 8 {
		for i := 0; i < len(s)-8; i += 8 {
			seen |= load64(p, i)
		}
		return (seen|load64(p, len(s)-8))&highs == 0
	}
	for i := range len(s) {
		seen |= uint64(s[i])
	}
	return seen&highs == 0
}

// view returns data as a string without copying it.
func view(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) }
