package wire

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"math"
	"math/bits"
	"unicode/utf8"
	"unsafe"

	"github.com/cratewire/cratewire/internal/number"
)

// AppendJSONNull appends null.
func AppendJSONNull(dst []byte) []byte { return append(dst, "null"...) }

// AppendJSONBool appends true or false.
func AppendJSONBool(dst []byte, b bool) []byte {
	if b {
		return append(dst, "true"...)
	}
	return append(dst, "false"...)
}

// AppendJSONInt appends i.
func AppendJSONInt(dst []byte, i int64) []byte {
	if i < 0 {
		dst = append(dst, '-')
		i = -i
	}
	return AppendJSONUint(dst, uint64(i))
}

// AppendJSONUint appends u.
func AppendJSONUint(dst []byte, u uint64) []byte {
	switch {
	case u < 10:
		return append(dst, '0'+byte(u))
	case u < 1e8:
		digits := eightDigits(u)
		zeros := bits.TrailingZeros64(digits) / 8
		return binary.LittleEndian.AppendUint64(dst, (digits|ones*'0')>>(8*zeros&63))[:len(dst)+8-zeros]
	}
	return binary.LittleEndian.AppendUint64(AppendJSONUint(dst, u/1e8), eightDigits(u%1e8)|ones*'0')
}

// eightDigits spreads u over the bytes of a word, first digit lowest, by halving
// all its groups of digits at once.
func eightDigits(u uint64) uint64 {
	fours := u/10000 | u%10000<<32
	high := fours * 10486 >> 20 & 0x7f_0000007f
	twos := high | (fours-high*100)<<16
	high = twos * 103 >> 10 & 0x000f_000f_000f_000f
	return high | (twos-high*10)<<8
}

// AppendJSONFloat appends f, a whole value as 1.0 so that typed readers see a
// float. NaN and the infinities are an error.
func AppendJSONFloat(dst []byte, f float64) ([]byte, error) { return appendFloatWithPoint(dst, f, 64) }

func appendFloatWithPoint(dst []byte, f float64, size int) ([]byte, error) {
	start := len(dst)
	dst, err := number.AppendFloat(dst, f, size)
	if err == nil && f == math.Trunc(f) && !bytes.ContainsRune(dst[start:], 'e') {
		dst = append(dst, ".0"...)
	}
	return dst, err
}

// AppendJSONBytes appends data as an array of numbers.
func AppendJSONBytes(dst, data []byte) []byte {
	return AppendJSONList(dst, data, func(dst []byte, b byte) []byte { return AppendJSONUint(dst, uint64(b)) })
}

// AppendJSONBase64 appends data as text in standard base64.
func AppendJSONBase64(dst, data []byte) []byte {
	return append(base64.StdEncoding.AppendEncode(append(dst, '"'), data), '"')
}

// AppendJSONText appends s, with U+FFFD for each byte that is not valid UTF-8.
func AppendJSONText(dst []byte, s string) []byte {
	n := len(s)
	start := len(dst)
	if cap(dst)-start < n+2 {
		return appendEscaped(dst, s)
	}
	to := unsafe.Add(unsafe.Pointer(unsafe.SliceData(dst)), start+1)
	from := unsafe.Pointer(unsafe.StringData(s))
	var marks uint64
	switch {
	case n >= 8:
		marks = notPlain(copy64(to, from, n-8))
		for i := 0; i < n-8; i += 8 {
			marks |= notPlain(copy64(to, from, i))
		}
	case n >= 4:
		marks = notPlain(copy32(to, from, 0)<<32 | copy32(to, from, n-4))
	case n > 0:
		marks = notPlain(copy1to3(to, from, n))
	}
	if marks&highs != 0 {
		return appendEscaped(dst, s)
	}
	*(*byte)(unsafe.Add(to, -1)) = '"'
	*(*byte)(unsafe.Add(to, n)) = '"'
	return dst[:start+n+2]
}

func appendEscaped(dst []byte, s string) []byte {
	dst = append(dst, '"')
	copied := 0
	for i := skipPlain(s, 0); i < len(s); i = skipPlain(s, i) {
		r, size := utf8.DecodeRuneInString(s[i:])
		// Some readers of NDJSON take U+2028 and U+2029 for line ends.
		if size == 1 || r == '\u2028' || r == '\u2029' {
			dst = appendEscape(append(dst, s[copied:i]...), r)
			copied = i + size
		}
		i += size
	}
	return append(append(dst, s[copied:]...), '"')
}

// skipPlain returns the offset, from i on, of the first byte that is not plain.
func skipPlain(s string, i int) int {
	if i < len(s) && s[i] >= utf8.RuneSelf {
		return i
	}
	for ; i+8 <= len(s); i += 8 {
		if marks := notPlain(load64(unsafe.Pointer(unsafe.StringData(s)), i)) & highs; marks != 0 {
			return i + bits.TrailingZeros64(marks)/8
		}
	}
	for i < len(s) && isPlain(s[i]) {
		i++
	}
	return i
}

func appendEscape(dst []byte, r rune) []byte {
	switch r {
	case '"', '\\':
		return append(dst, '\\', byte(r))
	case '\n':
		return append(dst, `\n`...)
	case '\r':
		return append(dst, `\r`...)
	case '\t':
		return append(dst, `\t`...)
	case utf8.RuneError:
		return utf8.AppendRune(dst, r)
	}
	const hex = "0123456789abcdef"
	return append(dst, '\\', 'u', hex[r>>12&15], hex[r>>8&15], hex[r>>4&15], hex[r&15])
}

// CloseJSONObject puts braces around dst[start:], which holds any number of
// members, each with a comma before it. No member need know if it is the first.
func CloseJSONObject(dst []byte, start int) []byte { return enclose(dst, start, '{', '}') }

// CloseJSONArray is [CloseJSONObject] for the items of an array.
func CloseJSONArray(dst []byte, start int) []byte { return enclose(dst, start, '[', ']') }

func enclose(dst []byte, start int, opener, closer byte) []byte {
	if len(dst) == start {
		return append(dst, opener, closer)
	}
	dst[start] = opener
	return append(dst, closer)
}

// AppendJSONList appends items whose encoding cannot fail. Nil is an empty list.
func AppendJSONList[T any](dst []byte, items []T, encode func([]byte, T) []byte) []byte {
	start := len(dst)
	for _, item := range items {
		dst = encode(append(dst, ','), item)
	}
	return CloseJSONArray(dst, start)
}

// AppendJSONRecords appends a list of a generated type. Nil is an empty list.
func AppendJSONRecords[T any](dst []byte, items []T, encode func([]byte, *T) ([]byte, error)) ([]byte, error) {
	start := len(dst)
	var err error
	for i := range items {
		dst, err = encode(append(dst, ','), &items[i])
		if err != nil {
			return dst, err
		}
	}
	return CloseJSONArray(dst, start), nil
}
