package number

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
	"sync"
)

// strconv.ParseFloat is quick for up to 19 digits in the range of normal floats. For
// other numbers it may shift decimal digits one by one, which takes a thousand times as
// long for 4.9e-324. Those are converted here, by one division of big integers.

const (
	quickDigits = 19
	// decisiveDigits is more than a number halfway between two floats can have.
	decisiveDigits = 800
)

// floatFormat describes the floats of one size.
type floatFormat struct {
	mantissaBits int
	// lowestBit is the power of two of the smallest float.
	lowestBit int
	largest   float64
	// These are powers of ten. A number from the first up to the second is a normal float.
	normalFrom, normalTo int
	// A number below this power of ten rounds to zero.
	zeroBelow int
}

var (
	format32 = floatFormat{mantissaBits: 24, lowestBit: -149, largest: math.MaxFloat32, normalFrom: -37, normalTo: 38, zeroBelow: -46}
	format64 = floatFormat{mantissaBits: 53, lowestBit: -1074, largest: math.MaxFloat64, normalFrom: -307, normalTo: 308, zeroBelow: -324}
)

// ParseFloat returns the float of 32 or 64 bits that is nearest to a [Valid] literal,
// and false if the number is too large for that size. No literal takes long.
func ParseFloat(literal string, size int) (float64, bool) {
	if isEveryday(literal) {
		f, err := strconv.ParseFloat(literal, size)
		return f, err == nil
	}
	f := Parse(literal).nearest(size)
	return f, !math.IsInf(f, 0)
}

// isEveryday reports whether literal is short and has no exponent.
func isEveryday(literal string) bool {
	const short = 24
	return len(literal) <= short && strings.IndexByte(literal, 'e') < 0 && strings.IndexByte(literal, 'E') < 0
}

// nearest returns the nearest float, which may be zero or infinite.
func (n Number) nearest(size int) float64 {
	format := &format64
	if size == 32 {
		format = &format32
	}
	var f float64
	switch power := n.Exponent + len(n.Digits) - 1; {
	case n.Digits == "" || power < format.zeroBelow:
	case power > format.normalTo:
		f = math.Inf(1)
	case len(n.Digits) <= quickDigits && len(n.Literal) <= longLiteral && format.normalFrom <= power && power < format.normalTo:
		f, _ = strconv.ParseFloat(n.Literal, size) // It is valid and in range.
		return f
	default:
		f = format.round(toBinary(n.Digits, n.Exponent))
	}
	if n.Negative {
		return -f
	}
	return f
}

// division holds the integers of toBinary, whose memory is used again.
type division struct{ dividend, divisor, quotient, remainder big.Int }

var divisions = sync.Pool{New: func() any { return new(division) }}

// powersOfFive has every power that toBinary needs for a number in the range of a float64.
var powersOfFive = sync.OnceValue(func() []big.Int {
	powers := make([]big.Int, decisiveDigits-format64.zeroBelow+1)
	powers[0].SetInt64(1)
	for i := 1; i < len(powers); i++ {
		powers[i].Mul(&powers[i-1], big.NewInt(5))
	}
	return powers
})

// toBinary returns digits times ten to the exponent as a mantissa of 62 or 63 bits times a
// power of two. The mantissa's lowest bit is set if any bit below it is.
func toBinary(digits string, exponent int) (mantissa uint64, power int) {
	isCut := len(digits) > decisiveDigits
	if isCut {
		exponent += len(digits) - decisiveDigits
		digits = digits[:decisiveDigits]
	}
	d := divisions.Get().(*division)
	defer divisions.Put(d)
	if len(digits) <= quickDigits {
		small, _ := strconv.ParseUint(digits, 10, 64) // They are digits, and fit.
		d.quotient.SetUint64(small)
	} else {
		d.quotient.SetString(digits, 10)
	}
	d.dividend.Mul(&d.quotient, &powersOfFive()[max(exponent, 0)])
	d.divisor.Set(&powersOfFive()[max(-exponent, 0)])
	shift := 62 + d.divisor.BitLen() - d.dividend.BitLen()
	if shift > 0 {
		d.dividend.Lsh(&d.dividend, uint(shift))
	} else {
		d.divisor.Lsh(&d.divisor, uint(-shift))
	}
	d.quotient.QuoRem(&d.dividend, &d.divisor, &d.remainder)
	mantissa = d.quotient.Uint64()
	if isCut || d.remainder.Sign() != 0 {
		mantissa |= 1
	}
	return mantissa, exponent - shift
}

// round returns the float nearest to what toBinary gave, and the even one of two as near.
func (f *floatFormat) round(mantissa uint64, power int) float64 {
	dropped := max(bits.Len64(mantissa)-f.mantissaBits, f.lowestBit-power)
	if dropped >= 64 {
		return 0
	}
	kept := mantissa >> dropped
	rest := mantissa - kept<<dropped
	half := uint64(1) << (dropped - 1)
	if rest > half || rest == half && kept%2 == 1 {
		kept++
	}
	rounded := math.Ldexp(float64(kept), power+dropped)
	if rounded > f.largest {
		return math.Inf(1)
	}
	return rounded
}
