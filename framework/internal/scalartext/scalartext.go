// Package scalartext reads and writes numbers, booleans and times as the text of
// a parameter. A parser only reports whether it succeeded, since each protocol
// words its own errors.
package scalartext

import (
	"cmp"
	"math"
	"net/http"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cratewire/cratewire/internal/number"
)

// Syntax is a way to write numbers.
type Syntax int

// Each syntax accepts less than the one before.
const (
	Go      Syntax = iota // also hexadecimal floats
	Decimal               // also "+1", "01" and ".5"
	JSON
)

func (s Syntax) allows(text string) bool {
	switch s {
	case Decimal:
		return strings.Trim(text, "+-.0123456789eE") == ""
	case JSON:
		return number.Valid(text)
	default:
		return true
	}
}

// Int reads an integer in base 10, from lowest to highest.
func (s Syntax) Int(text string, lowest, highest int64) (int64, bool) {
	value, err := strconv.ParseInt(text, 10, 64)
	if err != nil || value < lowest || value > highest || s == JSON && !s.allows(text) {
		return 0, false
	}
	return value, true
}

// Float reads a finite number that fits in 32 or 64 bits.
func (s Syntax) Float(text string, bits int) (float64, bool) {
	if !s.allows(text) {
		return 0, false
	}
	// strconv takes a hundred times as long for a number such as 4.9e-324, and a query can hold many.
	if part := withExponent.FindStringSubmatch(text); part != nil && part[2]+part[3] != "" {
		whole := cmp.Or(strings.TrimLeft(part[2], "0"), "0")
		return number.ParseFloat(strings.TrimPrefix(part[1], "+")+whole+"."+cmp.Or(part[3], "0")+part[4], bits)
	}
	value, err := strconv.ParseFloat(text, bits)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, false
	}
	return value, true
}

// withExponent has groups for the sign, the digits before and after the point, and the exponent.
var withExponent = regexp.MustCompile(`^([+-]?)([0-9]*)\.?([0-9]*)([eE][+-]?[0-9]+)$`)

// Bool reads "true" or "false", and nothing else.
func Bool(text string) (value, ok bool) {
	return text == "true", text == "true" || text == "false"
}

// RFC3339 reads a time, and keeps its offset.
func RFC3339(text string) (time.Time, bool) {
	value, err := time.Parse(time.RFC3339, text)
	return value, err == nil
}

// HTTPDate reads a time in any of HTTP's three formats.
func HTTPDate(text string) (time.Time, bool) {
	value, err := http.ParseTime(text)
	zone, _ := value.Zone() // One of the formats takes any name, such as PST, for UTC.
	return value.UTC(), err == nil && (zone == "GMT" || zone == "UTC")
}

// isoLayouts has the most common one first. Package time reads a fraction after any seconds.
var isoLayouts = []string{
	time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07",
	"2006-01-02T15:04Z07:00", "2006-01-02T15:04Z0700", "2006-01-02T15:04Z07",
	"20060102T150405Z07:00", "20060102T150405Z0700", "20060102T150405Z07",
	"20060102T1504Z07:00", "20060102T1504Z0700", "20060102T1504Z07",
}

// ISO8601 reads a calendar date and a time with an offset, in the extended or the
// basic form. The seconds may be left out, as Java does for zero.
func ISO8601(text string) (time.Time, bool) {
	if len(text) > len(time.RFC3339Nano) { // Each failed attempt copies the text.
		return time.Time{}, false
	}
	for _, layout := range isoLayouts {
		if value, err := time.ParseInLocation(layout, text, time.UTC); err == nil && !isLax(text, value) {
			return value, true
		}
	}
	return time.Time{}, false
}

// isLax reports whether text, which package time read as value, is one that only
// that package takes.
func isLax(text string, value time.Time) bool {
	const day = 24 * 60 * 60
	_, offset := value.Zone()
	badOffset := offset <= -day || offset >= day || strings.HasSuffix(text, "60")
	shortHour := strings.IndexByte(text, ':') == len("2006-01-02T3") && text[4] == '-'
	point := strings.LastIndexAny(text, ".,")
	longFraction := point >= 0 && strings.IndexAny(text[point+1:], "Z+-") > 9
	return badOffset || shortHour || longFraction
}

// Format writes a string, a boolean or a number by its kind, whatever methods its
// type has. It reports false for any other kind.
func Format(value reflect.Value) (string, bool) {
	switch {
	case value.Kind() == reflect.String:
		return value.String(), true
	case value.Kind() == reflect.Bool:
		return strconv.FormatBool(value.Bool()), true
	case value.CanInt():
		return strconv.FormatInt(value.Int(), 10), true
	case value.CanUint():
		return strconv.FormatUint(value.Uint(), 10), true
	case value.CanFloat():
		return strconv.FormatFloat(value.Float(), 'g', -1, value.Type().Bits()), true
	}
	return "", false
}
