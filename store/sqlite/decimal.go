package sqlite

import (
	"cmp"
	"strings"
	"sync"

	driver "modernc.org/sqlite"
)

// decimalCollation compares text as numbers. The sqlite3 shell has one of this name,
// so it can work with the file too.
const decimalCollation = "decimal"

// registerDecimal gives it to every connection that the driver opens from now on.
var registerDecimal = sync.OnceValue(func() error {
	return driver.RegisterCollationUtf8(decimalCollation, compareDecimals)
})

// compareDecimals orders digits with an optional sign and point. Other text has some
// fixed place, as an index needs.
func compareDecimals(a, b string) int {
	left, right := splitDecimal(a), splitDecimal(b)
	if left.sign != right.sign {
		return cmp.Compare(left.sign, right.sign)
	}
	return left.sign * cmp.Or(
		cmp.Compare(len(left.whole), len(right.whole)),
		strings.Compare(left.whole, right.whole),
		strings.Compare(left.fraction, right.fraction),
	)
}

// decimalParts has no zeros at either end.
type decimalParts struct {
	sign            int
	whole, fraction string
}

func splitDecimal(text string) decimalParts {
	digits, isNegative := strings.CutPrefix(text, "-")
	whole, fraction, _ := strings.Cut(digits, ".")
	parts := decimalParts{sign: 1, whole: strings.TrimLeft(whole, "0"), fraction: strings.TrimRight(fraction, "0")}
	switch {
	case parts.whole == "" && parts.fraction == "":
		parts.sign = 0
	case isNegative:
		parts.sign = -1
	}
	return parts
}
