package glue_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack/glue"
)

// The rest of the package is tested through generated code, in
// gen/internal/cstackgo/testapi.

func TestTextValidators(t *testing.T) {
	for name, tc := range map[string]struct {
		check     func(c *glue.Check, field, text string)
		good, bad []string
	}{
		"email": {
			(*glue.Check).Email,
			[]string{"a@b.c", " é+x@b.co\n"},
			[]string{"", "a", "@b.c", "a@", "a.b@c", "a@b@c.d", "a b@c.d"},
		},
		"uri": {
			(*glue.Check).URI,
			[]string{"https://example.com", " HTTP://u:p@a:80/%?#", "http:a", "http://[::1]", "mailto:a@b.c", "urn:x:y", "file:///etc", "x://"},
			[]string{"", "example.com", "/path", "//a", "1a:b", "http://", "http://a b", "http://a:65536", "http://a:b", "http://[1]", "x://a<"},
		},
		"currency": {(*glue.Check).Currency, []string{"EUR", "XXX"}, []string{"", "EU", "EURO", "eur", "€"}},
		"length": {
			func(c *glue.Check, field, text string) { c.MinLength(field, text, 2); c.MaxLength(field, text, 3) },
			[]string{"ab", "😀😀", "😀😀😀"},
			[]string{"", "😀", "abcd", "😀😀😀😀"},
		},
	} {
		for i, text := range append(tc.good, tc.bad...) {
			var check glue.Check
			tc.check(&check, "f", text)
			if (check.Err() == nil) != (i < len(tc.good)) {
				t.Errorf("%s %q gives %v", name, text, check.Err())
			}
		}
	}
}

func TestDecimalBoundsAgreeWithTheLibrary(t *testing.T) {
	for _, text := range []string{"0", "0.00", "-0.5", "0.5", "-1.0", "-1.01", "1.000000000000000000001", "1e3", "999999999999999", "-9223372036854775808.5"} {
		for _, bound := range []int64{math.MinInt64, -1, 0, 1, 1000, math.MaxInt64} {
			var atLeast, atMost glue.Check
			value := decimal.RequireFromString(text)
			atLeast.MinDecimal("f", value, bound)
			atMost.MaxDecimal("f", value, bound)
			if order := value.Cmp(decimal.NewFromInt(bound)); (atLeast.Err() == nil) != (order >= 0) || (atMost.Err() == nil) != (order <= 0) {
				t.Errorf("%s against %d gives %v and %v", text, bound, atLeast.Err(), atMost.Err())
			}
		}
	}
}

func TestErrorsAreBounded(t *testing.T) {
	var check glue.Check
	for range 1000 {
		check.Min("f", 0, 1)
	}
	if err, _ := errors.AsType[*apierror.Error](check.Err()); len(err.Details) != 20 || !strings.HasSuffix(err.Message, "(and at least 19 more)") {
		t.Errorf("got %v with %d details", err, len(err.Details))
	}
}
