package scalartext_test

import (
	"math"
	"strconv"
	"testing"

	"github.com/cratewire/cratewire/framework/internal/scalartext"
)

func TestFloatAgreesWithStrconv(t *testing.T) {
	for _, mantissa := range []string{"", ".", "0", "-0", "5", "+5.", ".49", "004.9", "-1.7976931348623157", "1.2.3", "+"} {
		for _, exponent := range []string{"", "e0", "E+02", "e-45", "e-324", "e39", "e308", "e999", "e", "e-"} {
			for _, bits := range []int{32, 64} {
				text := mantissa + exponent
				want, err := strconv.ParseFloat(text, bits)
				got, ok := scalartext.Decimal.Float(text, bits)
				if ok != (err == nil) || ok && math.Float64bits(got) != math.Float64bits(want) {
					t.Errorf("%q in %d bits gave %v, %v; want %v, %v", text, bits, got, ok, want, err)
				}
			}
		}
	}
}

func BenchmarkFloat(b *testing.B) {
	for _, text := range []string{"1.5", "4.9e-324"} {
		b.Run(text, func(b *testing.B) {
			for b.Loop() {
				scalartext.Decimal.Float(text, 64)
			}
		})
	}
}
