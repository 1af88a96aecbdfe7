package wire

import (
	"encoding/binary"
	"math"
	"slices"
	"unicode/utf8"
	"unsafe"
)

// The major types of RFC 8949, in the high bits of an item's first byte.
const (
	majorUint     = 0 << 5
	majorNegative = 1 << 5
	majorBytes    = 2 << 5
	majorText     = 3 << 5
	majorArray    = 4 << 5
	majorMap      = 5 << 5
	majorTag      = 6 << 5
	majorSimple   = 7 << 5
	majorMask     = 7 << 5
)

// The low bits of that byte hold a small argument, or one of these.
const (
	follows8   = 24
	follows16  = 25
	follows32  = 26
	follows64  = 27
	indefinite = 31
)

const (
	cborFalse     = majorSimple | 20
	cborTrue      = majorSimple | 21
	cborNull      = majorSimple | 22
	cborUndefined = majorSimple | 23
	cborFloat16   = majorSimple | follows16
	cborFloat32   = majorSimple | follows32
	cborFloat64   = majorSimple | follows64
	cborBreak     = majorSimple | indefinite
)

const (
	tagTimeText      = 0
	tagTimeSeconds   = 1
	tagBignum        = 2
	tagNegativeBig   = 3
	tagDecimal       = 4
	tagUUID          = 37
	tagUint8Array    = 64
	tagSelfDescribed = 55799
)

func appendHead(dst []byte, major byte, n uint64) []byte {
	switch {
	case n < follows8:
		return append(dst, major|byte(n))
	case n <= math.MaxUint8:
		return append(dst, major|follows8, byte(n))
	case n <= math.MaxUint16:
		return append(dst, major|follows16, byte(n>>8), byte(n))
	case n <= math.MaxUint32:
		return append(dst, major|follows32, byte(n>>24), byte(n>>16), byte(n>>8), byte(n))
	}
	return binary.BigEndian.AppendUint64(append(dst, major|follows64), n)
}

// AppendCBORNull appends null.
func AppendCBORNull(dst []byte) []byte { return append(dst, cborNull) }

// AppendCBORBool appends true or false.
func AppendCBORBool(dst []byte, b bool) []byte {
	item := byte(cborFalse)
	if b {
		item = cborTrue
	}
	return append(dst, item)
}

// AppendCBORInt appends i in its shortest form.
func AppendCBORInt(dst []byte, i int64) []byte {
	sign := i >> 63
	return appendHead(dst, byte(sign)&majorNegative, uint64(i^sign))
}

// AppendCBORUint appends u in its shortest form.
func AppendCBORUint(dst []byte, u uint64) []byte { return appendHead(dst, majorUint, u) }

// AppendCBORFloat appends f in 64 bits, which every reader takes.
func AppendCBORFloat(dst []byte, f float64) []byte {
	return binary.BigEndian.AppendUint64(append(dst, cborFloat64), math.Float64bits(f))
}

// AppendCBORFloat32 appends f in 32 bits.
func AppendCBORFloat32(dst []byte, f float32) []byte {
	return binary.BigEndian.AppendUint32(append(dst, cborFloat32), math.Float32bits(f))
}

// AppendCBORBytes appends a byte string.
func AppendCBORBytes(dst, data []byte) []byte {
	return append(appendHead(dst, majorBytes, uint64(len(data))), data...)
}

// AppendCBORText appends s, with U+FFFD for each byte that is not valid UTF-8.
func AppendCBORText(dst []byte, s string) []byte {
	n, start := len(s), len(dst)
	if n > math.MaxUint8 || cap(dst)-start < n+3 {
		return appendCBORAnyText(dst, s)
	}
	// The text is copied in words, which overlap where its length is no multiple.
	to, from := unsafe.Add(unsafe.Pointer(unsafe.SliceData(dst)), start+1), unsafe.Pointer(unsafe.StringData(s))
	head, end := majorText|byte(n), start+1+n
	var seen uint64
	switch {
	case n >= follows8:
		*(*byte)(to), head, end = byte(n), majorText|follows8, end+1
		text := unsafe.Add(to, 1)
		for i := 0; i < n-24; i += 24 {
			seen |= copy64(text, from, i) | copy64(text, from, i+8) | copy64(text, from, i+16)
		}
		seen |= copy64(text, from, n-24) | copy64(text, from, n-16) | copy64(text, from, n-8)
	case n >= 8:
		seen = copy64(to, from, 0) | copy64(to, from, n>>1-4) | copy64(to, from, n-8)
	case n >= 4:
		seen = copy32(to, from, 0) | copy32(to, from, n-4)
	case n > 0:
		seen = copy1to3(to, from, n)
	}
	*(*byte)(unsafe.Add(to, -1)) = head
	if seen&highs != 0 {
		return appendCBORAnyText(dst, s)
	}
	return dst[:end]
}

func appendCBORAnyText(dst []byte, s string) []byte {
	if !utf8.ValidString(s) {
		s = string([]rune(s))
	}
	return append(appendHead(dst, majorText, uint64(len(s))), s...)
}

// AppendCBORArray appends the head of an array. Its n items follow.
func AppendCBORArray(dst []byte, n int) []byte { return appendHead(dst, majorArray, uint64(n)) }

// AppendCBORMap appends the head of a map. Its n keys and values follow.
func AppendCBORMap(dst []byte, n int) []byte { return appendHead(dst, majorMap, uint64(n)) }

// SetCBORLength gives the length n to the array or map at dst[start], whose head
// was appended with the length 0 because n was not yet known.
func SetCBORLength(dst []byte, start, n int) []byte {
	if n < follows8 {
		dst[start] |= byte(n)
		return dst
	}
	var head [9]byte
	return slices.Replace(dst, start, start+1, appendHead(head[:0], dst[start], uint64(n))...)
}

// AppendCBORList appends items whose encoding cannot fail. Nil is an empty list.
func AppendCBORList[T any](dst []byte, items []T, encode func([]byte, T) []byte) []byte {
	dst = AppendCBORArray(dst, len(items))
	for _, item := range items {
		dst = encode(dst, item)
	}
	return dst
}

// AppendCBORRecords appends a list of a generated type. Nil is an empty list.
func AppendCBORRecords[T any](dst []byte, items []T, encode func([]byte, *T) ([]byte, error)) ([]byte, error) {
	dst = AppendCBORArray(dst, len(items))
	var err error
	for i := 0; i < len(items) && err == nil; i++ {
		dst, err = encode(dst, &items[i])
	}
	return dst, err
}
