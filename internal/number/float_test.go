package number_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/number"
)

func agreesWithStrconv(t *testing.T, literal string) {
	t.Helper()
	for _, size := range []int{32, 64} {
		want, err := strconv.ParseFloat(literal, size)
		got, fits := number.ParseFloat(literal, size)
		if math.Float64bits(got) != math.Float64bits(want) || fits != (err == nil) {
			t.Fatalf("%s in %d bits: got %v, %t; want %v, %v", literal, size, got, fits, want, err)
		}
	}
}

func TestParseFloatAtTheEdges(t *testing.T) {
	for literal := range strings.FieldsSeq(`0e0 -0e9 4.9e-324 -5E-324 2.4703282292062327e-324 2.4703282292062328e-324 1e-324 9e-325
		2.2250738585072011e-308 2.2250738585072014e-308 1.7976931348623158e308 1.7976931348623159e308 1e309 1e23 1e99999999999 1e-99999999999
		1e-45 7e-46 7.1e-46 9e-47 1.1754943e-38 3.4028235e38 3.4028236e38 1e39 9007199254740993.00000000000000001`) {
		agreesWithStrconv(t, literal)
	}
}

func TestParseFloatOfRandomDigits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		digits := strconv.FormatUint(random.Uint64()>>random.IntN(64), 10) + strings.Repeat("7", random.IntN(3)*random.IntN(20))
		power := []int{-326, -310, -48, -5, 30, 300}[random.IntN(6)] + random.IntN(12)
		agreesWithStrconv(t, fmt.Sprintf("0.%se%d", digits, power))
	}
}

func TestParseFloatAroundHalfway(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		low64 := math.Float64frombits(random.Uint64N(0x7fef<<48) >> random.IntN(64))
		low32 := math.Float32frombits(random.Uint32N(0x7f7f<<16) >> random.IntN(32))
		for low, high := range map[float64]float64{
			low64:          math.Nextafter(low64, math.MaxFloat64),
			float64(low32): float64(math.Nextafter32(low32, math.MaxFloat32)),
		} {
			halfway := new(big.Float).SetPrec(64).Add(big.NewFloat(low), big.NewFloat(high))
			halfway.SetMantExp(halfway, -1)
			digits, exponent, _ := strings.Cut(halfway.Text('e', 900), "e")
			agreesWithStrconv(t, digits+"e"+exponent)
			agreesWithStrconv(t, digits+"1e"+exponent)
			agreesWithStrconv(t, digits[:30]+"e"+exponent)
		}
	}
}
