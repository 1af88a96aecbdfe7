package wire

import (
	"encoding/binary"
	"math"
	"slices"
	"unicode/utf8"
	"unsafe"

	"github.com/cratewire/cratewire/internal/cboritem"
)

// The tags that have a meaning here.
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

// AppendCBORNull appends null.
func AppendCBORNull(dst []byte) []byte { return append(dst, cboritem.Null) }

// AppendCBORBool appends true or false.
func AppendCBORBool(dst []byte, b bool) []byte {
	item := byte(cboritem.False)
	if b {
		item = cboritem.True
	}
	return append(dst, item)
}

// AppendCBORInt appends i in its shortest form.
func AppendCBORInt(dst []byte, i int64) []byte { return cboritem.AppendInt(dst, i) }

// AppendCBORUint appends u in its shortest form.
func AppendCBORUint(dst []byte, u uint64) []byte {
	return cboritem.AppendHead(dst, cboritem.MajorUint, u)
}

// AppendCBORFloat appends f in 64 bits, which every reader takes.
func AppendCBORFloat(dst []byte, f float64) []byte {
	return binary.BigEndian.AppendUint64(append(dst, cboritem.Float64), math.Float64bits(f))
}

// AppendCBORFloat32 appends f in 32 bits.
func AppendCBORFloat32(dst []byte, f float32) []byte {
	return binary.BigEndian.AppendUint32(append(dst, cboritem.Float32), math.Float32bits(f))
}

// AppendCBORBytes appends a byte string.
func AppendCBORBytes(dst, data []byte) []byte {
	return append(cboritem.AppendHead(dst, cboritem.MajorBytes, uint64(len(data))), data...)
}

// AppendCBORText appends s, with U+FFFD for each byte that is not valid UTF-8.
func AppendCBORText(dst []byte, s string) []byte {
	n := len(s)
	start := len(dst)
	if n > math.MaxUint8 || cap(dst)-start < n+3 {
		return appendCBORAnyText(dst, s)
	}
	// The text is copied in words, which overlap where its length is no multiple.
	to := unsafe.Add(unsafe.Pointer(unsafe.SliceData(dst)), start+1)
	from := unsafe.Pointer(unsafe.StringData(s))
	head := cboritem.MajorText | byte(n)
	end := start + 1 + n
	var seen uint64
	switch {
	case n >= cboritem.Follows8:
		head = cboritem.MajorText | cboritem.Follows8
		*(*byte)(to) = byte(n)
		end++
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
	return append(cboritem.AppendHead(dst, cboritem.MajorText, uint64(len(s))), s...)
}

// AppendCBORArray appends the head of an array. Its n items follow.
func AppendCBORArray(dst []byte, n int) []byte {
	return cboritem.AppendHead(dst, cboritem.MajorArray, uint64(n))
}

// AppendCBORMap appends the head of a map. Its n keys and values follow.
func AppendCBORMap(dst []byte, n int) []byte {
	return cboritem.AppendHead(dst, cboritem.MajorMap, uint64(n))
}

// SetCBORLength gives the length n to the array or map at dst[start], whose head
// was appended with the length 0 because n was not yet known.
func SetCBORLength(dst []byte, start, n int) []byte {
	if n < cboritem.Follows8 {
		dst[start] |= byte(n)
		return dst
	}
	var head [cboritem.MaxHeadSize]byte
	return slices.Replace(dst, start, start+1, cboritem.AppendHead(head[:0], dst[start], uint64(n))...)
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
