package wire

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cratewire/cratewire/codecs/internal/rfc3339"
	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/number"
)

var (
	errYear    = errors.New("RFC 3339 has no time outside the years 0000 to 9999")
	errDecimal = errors.New("a decimal is too long to write out")
)

// AppendCBORDateTime appends a schema's DateTime: RFC 3339 text in UTC, with 0,
// 3, 6 or 9 digits of fraction. A year outside 0000 to 9999 is an error.
func AppendCBORDateTime(dst []byte, t time.Time) ([]byte, error) {
	text := len(dst) + 1
	if t.Nanosecond() != 0 {
		text++ // From 24 bytes on, the length has a byte of its own.
	}
	out := slices.Grow(dst, 2+rfc3339.Room)[:text+rfc3339.Room]
	n := rfc3339.PutUTC((*[rfc3339.Room]byte)(out[text:]), t)
	if n == 0 {
		return dst, errYear
	}
	out[text-1] = byte(n)
	out[len(dst)] = cboritem.MajorText | byte(min(n, cboritem.Follows8))
	return out[:text+n], nil
}

// AppendJSONDateTime is [AppendCBORDateTime] for JSON.
func AppendJSONDateTime(dst []byte, t time.Time) ([]byte, error) {
	text := len(dst) + 1
	out := slices.Grow(dst, 1+rfc3339.Room)[:text+rfc3339.Room]
	n := rfc3339.PutUTC((*[rfc3339.Room]byte)(out[text:]), t)
	if n == 0 {
		return dst, errYear
	}
	out[text-1] = '"'
	out[text+n] = '"'
	return out[:text+n+1], nil
}

// AppendCBORTime appends t as RFC 3339 text that keeps its offset.
func AppendCBORTime(dst []byte, t time.Time) ([]byte, error) {
	if t.Location() == time.UTC && t.Nanosecond() == 0 {
		return AppendCBORDateTime(dst, t) // the same text, sooner
	}
	var buffer [40]byte
	text, ok := rfc3339.Append(buffer[:0], t)
	if !ok {
		return dst, errYear
	}
	return append(cboritem.AppendHead(dst, cboritem.MajorText, uint64(len(text))), text...), nil
}

// AppendJSONTime is [AppendCBORTime] for JSON.
func AppendJSONTime(dst []byte, t time.Time) ([]byte, error) {
	out, ok := rfc3339.Append(append(dst, '"'), t)
	if !ok {
		return dst, errYear
	}
	return append(out, '"'), nil
}

// AppendCBORUUID appends id as a string of 16 bytes.
func AppendCBORUUID[U ~[16]byte](dst []byte, id U) []byte {
	data := [16]byte(id)
	return AppendCBORBytes(dst, data[:])
}

// uuidGroups holds where each hyphenated group of a UUID's bytes ends.
var uuidGroups = [...]int{4, 6, 8, 10, 16}

// AppendJSONUUID appends id as hyphenated text.
func AppendJSONUUID[U ~[16]byte](dst []byte, id U) []byte {
	data := [16]byte(id)
	start := 0
	separator := byte('"')
	for _, end := range uuidGroups {
		dst = hex.AppendEncode(append(dst, separator), data[start:end])
		start = end
		separator = '-'
	}
	return append(dst, '"')
}

// decimal is what this package needs of shopspring's Decimal, so that only
// programs which use that library link it.
type decimal interface {
	Exponent() int32
	StringFixed(places int32) string
}

// AppendCBORDecimal appends a decimal.Decimal as text that keeps its scale.
func AppendCBORDecimal[D decimal](dst []byte, value D) ([]byte, error) {
	return appendDecimal(dst, value, AppendCBORText)
}

// AppendJSONDecimal is [AppendCBORDecimal] for JSON.
func AppendJSONDecimal[D decimal](dst []byte, value D) ([]byte, error) {
	return appendDecimal(dst, value, AppendJSONText)
}

func appendDecimal[D decimal](dst []byte, value D, appendText func([]byte, string) []byte) ([]byte, error) {
	exponent := value.Exponent()
	if exponent < -number.MaxExponent || exponent > number.MaxExponent {
		return dst, errDecimal
	}
	return appendText(dst, value.StringFixed(max(0, -exponent))), nil
}

// AppendCBOREnum appends value, which must be one of variants.
func AppendCBOREnum[E ~string](dst []byte, value E, variants []E) ([]byte, error) {
	return AppendCBORText(dst, string(value)), checkEnum(value, variants)
}

// AppendJSONEnum is [AppendCBOREnum] for JSON.
func AppendJSONEnum[E ~string](dst []byte, value E, variants []E) ([]byte, error) {
	return AppendJSONText(dst, string(value)), checkEnum(value, variants)
}

func checkEnum[E ~string](value E, variants []E) error {
	if slices.Contains(variants, value) {
		return nil
	}
	return fmt.Errorf("%.40q is not %s", string(value), oneOf(variants))
}

// AppendCBORVector appends a list of 32-bit floats.
func AppendCBORVector(dst []byte, vector []float32) []byte {
	return AppendCBORList(dst, vector, AppendCBORFloat32)
}

// AppendJSONVector is [AppendCBORVector] for JSON.
func AppendJSONVector(dst []byte, vector []float32) ([]byte, error) {
	return AppendJSONRecords(dst, vector, func(dst []byte, f *float32) ([]byte, error) {
		return appendFloatWithPoint(dst, float64(*f), 32)
	})
}
