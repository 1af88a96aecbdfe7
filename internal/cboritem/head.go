// Package cboritem knows the structure of a CBOR data item (RFC 8949, section 3):
// what its head says, and where it ends. It gives no meaning to values.
package cboritem

import (
	"encoding/binary"
	"math"
)

// The major types, in the high bits of an item's first byte.
const (
	MajorUint     = 0 << 5
	MajorNegative = 1 << 5
	MajorBytes    = 2 << 5
	MajorText     = 3 << 5
	MajorArray    = 4 << 5
	MajorMap      = 5 << 5
	MajorTag      = 6 << 5
	MajorSimple   = 7 << 5
	MajorMask     = 7 << 5
)

// The low bits of that byte hold an argument below 24, or one of these.
const (
	Follows8   = 24
	Follows16  = 25
	Follows32  = 26
	Follows64  = 27
	Indefinite = 31
)

// The first bytes of the simple values and floats.
const (
	False     = MajorSimple | 20
	True      = MajorSimple | 21
	Null      = MajorSimple | 22
	Undefined = MajorSimple | 23
	Float16   = MajorSimple | Follows16
	Float32   = MajorSimple | Follows32
	Float64   = MajorSimple | Follows64
	// Break ends an item of indefinite length.
	Break = MajorSimple | Indefinite
)

// MaxHeadSize is the size of a head with a 64-bit argument.
const MaxHeadSize = 9

// Major returns the major type of the item that starts with first.
func Major(first byte) byte { return first & MajorMask }

// HasArgument reports whether the head that starts with first has an argument.
// Otherwise it is reserved, a Break, or the start of an indefinite length.
func HasArgument(first byte) bool { return first&^MajorMask <= Follows64 }

// IsIndefinite reports whether first starts a string, an array or a map that ends with a Break.
func IsIndefinite(first byte) bool {
	return first&^MajorMask == Indefinite && MajorBytes <= first && first < MajorTag
}

// ReadHead returns the argument and the size of the head that data starts with.
// Both are 0 if data ends too soon, or the head has no argument.
func ReadHead[Data string | []byte](data Data) (argument uint64, size int) {
	if len(data) == 0 {
		return 0, 0
	}
	info := data[0] &^ MajorMask
	if info < Follows8 {
		return uint64(info), 1
	}
	size = 1 + 1<<(info-Follows8)
	if info > Follows64 || size > len(data) {
		return 0, 0
	}
	for i := 1; i < size; i++ {
		argument = argument<<8 | uint64(data[i])
	}
	return argument, size
}

// AppendHead appends a head in its shortest form.
func AppendHead(dst []byte, major byte, argument uint64) []byte {
	switch {
	case argument < Follows8:
		return append(dst, major|byte(argument))
	case argument <= math.MaxUint8:
		return append(dst, major|Follows8, byte(argument))
	case argument <= math.MaxUint16:
		return append(dst, major|Follows16, byte(argument>>8), byte(argument))
	case argument <= math.MaxUint32:
		return append(dst, major|Follows32, byte(argument>>24), byte(argument>>16), byte(argument>>8), byte(argument))
	}
	return binary.BigEndian.AppendUint64(append(dst, major|Follows64), argument)
}

// AppendInt appends an integer in its shortest form.
func AppendInt(dst []byte, i int64) []byte {
	sign := i >> 63
	return AppendHead(dst, byte(sign)&MajorNegative, uint64(i^sign))
}
