// Package number reads JSON number literals exactly, so that a conversion can
// tell when it would lose something.
package number

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// MaxDigits bounds numbers that no machine type holds, because converting them
// takes quadratic time.
const MaxDigits = 1000

// MaxExponent bounds the power of ten of such numbers, so that whoever expands
// one is not made to allocate without end.
const MaxExponent = 9999

// longLiteral is more than any float needs. strconv.ParseFloat loses its way in a
// longer run of zeros that an exponent makes up for.
const longLiteral = 100

// Number is Digits times ten to the power of Exponent.
type Number struct {
	// Literal is the text that the number was read from.
	Literal string
	// Digits has no zero at either end, and is empty for zero.
	Digits   string
	Exponent int
	Negative bool
	// Plain says that Literal has neither a fraction nor an exponent.
	Plain bool
}

// Scan returns the length of the JSON number that text starts with. If there is
// none, it returns the offset of the wrong byte and false.
func Scan(text string) (int, bool) {
	i := 0
	if i < len(text) && text[i] == '-' {
		i++
	}
	ok := true
	if i < len(text) && text[i] == '0' {
		i++
	} else {
		i, ok = scanDigits(text, i)
	}
	if ok && i < len(text) && text[i] == '.' {
		i, ok = scanDigits(text, i+1)
	}
	if ok && i < len(text) && text[i]|0x20 == 'e' {
		i++
		if i < len(text) && (text[i] == '+' || text[i] == '-') {
			i++
		}
		i, ok = scanDigits(text, i)
	}
	return i, ok
}

func scanDigits(text string, start int) (int, bool) {
	i := start
	for i < len(text) && text[i]-'0' < 10 {
		i++
	}
	return i, i > start
}

// Valid reports whether text is one JSON number and nothing else.
func Valid(text string) bool {
	length, ok := Scan(text)
	return ok && length == len(text)
}

// Parse takes apart a literal that is [Valid].
func Parse(literal string) Number {
	n := Number{Literal: literal}
	whole, fraction, exponent := split(literal)
	n.Negative = literal[0] == '-'
	n.Exponent = exponent
	n.Plain = len(whole) == len(strings.TrimPrefix(literal, "-"))
	digits := strings.TrimLeft(whole+fraction, "0")
	n.Digits = strings.TrimRight(digits, "0")
	n.Exponent += len(digits) - len(n.Digits) - len(fraction)
	if n.Digits == "" {
		n.Exponent = 0
	}
	return n
}

func split(literal string) (whole, fraction string, exponent int) {
	mantissa := strings.TrimPrefix(literal, "-")
	if e := strings.IndexAny(mantissa, "eE"); e >= 0 {
		// On overflow this is the nearest int32, which is out of every range too.
		parsed, _ := strconv.ParseInt(mantissa[e+1:], 10, 32)
		mantissa = mantissa[:e]
		exponent = int(max(-1<<30, min(parsed, 1<<30)))
	}
	whole, fraction, _ = strings.Cut(mantissa, ".")
	return whole, fraction, exponent
}

// Width counts the digits of a valid literal, written out with no exponent.
func Width(literal string) int {
	whole, fraction, exponent := split(literal)
	return max(1, len(whole)+exponent) + max(0, len(fraction)-exponent)
}

// IsWhole reports whether n is an integer, however it is written.
func (n Number) IsWhole() bool { return n.Exponent >= 0 }

// IsBounded reports whether n is within [MaxDigits] and [MaxExponent].
func (n Number) IsBounded() bool {
	if n.Plain {
		return len(n.Digits)+n.Exponent <= MaxDigits
	}
	return len(n.Digits) <= MaxDigits && -MaxExponent <= n.Exponent && n.Exponent <= MaxExponent
}

// Uint64 returns n if it is an integer that fits.
func (n Number) Uint64() (uint64, bool) {
	magnitude, ok := n.magnitude()
	return magnitude, ok && (!n.Negative || magnitude == 0)
}

// Int64 returns n if it is an integer that fits.
func (n Number) Int64() (int64, bool) {
	magnitude, ok := n.magnitude()
	if n.Negative {
		return -int64(magnitude), ok && magnitude <= 1<<63
	}
	return int64(magnitude), ok && magnitude <= math.MaxInt64
}

func (n Number) magnitude() (uint64, bool) {
	if n.Digits == "" {
		return 0, true
	}
	if !n.IsWhole() || len(n.Digits)+n.Exponent > 20 {
		return 0, false
	}
	value, err := strconv.ParseUint(n.Digits, 10, 64)
	for range n.Exponent {
		var carry uint64
		carry, value = bits.Mul64(value, 10)
		if carry != 0 {
			return 0, false
		}
	}
	return value, err == nil
}

// Float returns the nearest float of the given size, and false if n is too
// large for it or would vanish to zero.
func (n Number) Float(size int) (float64, bool) {
	f := n.nearest(size)
	return f, !math.IsInf(f, 0) && (f != 0 || n.Digits == "")
}

// CommonFloat converts a valid literal without taking it apart, if it is plain
// to see that nothing is lost but the rounding of a fraction.
func CommonFloat(literal string, size int) (float64, bool) {
	if !isEveryday(literal) {
		return 0, false
	}
	exactIntegers := float64(1 << 53)
	if size == 32 {
		exactIntegers = 1 << 24
	}
	f, err := strconv.ParseFloat(literal, size)
	return f, err == nil && (f != 0 || literal == "0") && math.Abs(f) < exactIntegers
}

// MatchesFloat reports whether n is how some program would print f: at its shortest,
// or rounded to as many digits as n has. If not, f has lost digits of n.
func (n Number) MatchesFloat(f float64, size int) bool {
	const alwaysKept = 15 // the decimal digits that every normal float64 keeps
	if n.Digits == "" || size == 64 && len(n.Digits) <= alwaysKept && math.Abs(f) > 1e-300 {
		return true
	}
	if len(n.Digits) > MaxDigits {
		return false
	}
	for _, precision := range [...]int{-1, len(n.Digits) - 1} {
		var buffer [32]byte
		printed := Parse(string(strconv.AppendFloat(buffer[:0], f, 'e', precision, size)))
		if printed.Digits == n.Digits && printed.Exponent == n.Exponent {
			return true
		}
	}
	return false
}

// Machine returns n as an int64, a uint64 or a float64, or nil if each would
// lose some of it. Only a plain literal makes an integer.
func (n Number) Machine() any {
	if !n.Plain {
		const floatDigits = 17 // enough to tell any two floats apart
		if len(n.Digits) > floatDigits {
			return nil
		}
		if f, ok := n.Float(64); ok && n.MatchesFloat(f, 64) {
			return f
		}
		return nil
	}
	if i, ok := n.Int64(); ok {
		return i
	}
	if u, ok := n.Uint64(); ok {
		return u
	}
	return nil
}

// AppendFloat appends the shortest literal that reads back as f. From 2^53 on it
// has an exponent, so that no reader takes the rounded digits for an exact integer.
func AppendFloat(dst []byte, f float64, size int) ([]byte, error) {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return dst, fmt.Errorf("JSON has no number for %v", f)
	}
	if magnitude := math.Abs(f); magnitude == 0 || 1e-6 <= magnitude && magnitude < 1<<53 {
		return strconv.AppendFloat(dst, f, 'f', -1, size), nil
	}
	dst = strconv.AppendFloat(dst, f, 'e', -1, size)
	if n := len(dst); dst[n-4] == 'e' && dst[n-2] == '0' {
		dst = append(dst[:n-2], dst[n-1]) // e-07 becomes e-7
	}
	return dst, nil
}
