// Package scalartext reads and writes numbers, booleans and times as the text of
// a parameter. A parser only reports whether it succeeded, since each protocol
// words its own errors.
package scalartext

import (
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Syntax is a way to write numbers.
type Syntax int

// Each syntax accepts less than the one before.
const (
	Go      Syntax = iota // also hexadecimal floats
	Decimal               // also "+1", "01" and ".5"
	JSON
)

var jsonNumber = regexp.MustCompile(`^-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?$`)

func (s Syntax) allows(number string) bool {
	switch s {
	case Decimal:
		return strings.Trim(number, "+-.0123456789eE") == ""
	case JSON:
		return jsonNumber.MatchString(number)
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
	value, err := strconv.ParseFloat(text, bits)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) || !s.allows(text) {
		return 0, false
	}
	return value, true
}

// Bool reads "true" or "false", and nothing else.
func Bool(text string) (value, ok bool) {
	return text == "true", text == "true" || text == "false"
}

// RFC3339 reads a time, and keeps its offset.
func RFC3339(text string) (time.Time, bool) {
	value, err := time.Parse(time.RFC3339, text)
	return value, err == nil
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
