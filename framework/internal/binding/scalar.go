package binding

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
)

// scalar converts between a value and a parameter's text. Values are
// addressable, and parse's error reads on from the parameter's name.
type scalar struct {
	parse  func(text string, target reflect.Value) error
	format func(value reflect.Value) (string, error)
}

func scalarFor(t reflect.Type) (scalar, bool) {
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[time.Time]():
		return scalar{parseTime, marshalText}, true
	case t == reflect.TypeFor[time.Duration]():
		return scalar{parseDuration, formatDuration}, true
	case reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return scalar{unmarshalText, marshalText}, true
	case t.Kind() == reflect.String:
		return scalar{parseString, formatKind}, true
	case t.Kind() == reflect.Bool:
		return scalar{parseBool, formatKind}, true
	case zero.CanInt():
		return scalar{parseInt, formatKind}, true
	case zero.CanUint():
		return scalar{parseUint, formatKind}, true
	case zero.CanFloat():
		return scalar{parseFloat, formatKind}, true
	}
	return scalar{}, false
}

// mustBe reports text that is not what was expected, quoting only its start.
func mustBe(expected, text string) error {
	return fmt.Errorf("must be %s, not %.64q", expected, text)
}

func parseString(text string, target reflect.Value) error {
	target.SetString(text)
	return nil
}

func parseBool(text string, target reflect.Value) error {
	value, err := strconv.ParseBool(text)
	if err != nil {
		return mustBe("true or false", text)
	}
	target.SetBool(value)
	return nil
}

func parseInt(text string, target reflect.Value) error {
	value, err := strconv.ParseInt(text, 10, 64)
	switch {
	case err == nil && !target.OverflowInt(value):
		target.SetInt(value)
		return nil
	case errors.Is(err, strconv.ErrSyntax):
		return mustBe("an integer", text)
	}
	limit := int64(math.MaxInt64) >> (64 - target.Type().Bits())
	return mustBe(fmt.Sprintf("an integer from %d to %d", -limit-1, limit), text)
}

func parseUint(text string, target reflect.Value) error {
	value, err := strconv.ParseUint(text, 10, 64)
	if err != nil || target.OverflowUint(value) {
		return mustBe(fmt.Sprintf("an integer from 0 to %d", uint64(math.MaxUint64)>>(64-target.Type().Bits())), text)
	}
	target.SetUint(value)
	return nil
}

func parseFloat(text string, target reflect.Value) error {
	value, err := strconv.ParseFloat(text, target.Type().Bits())
	// ParseFloat also takes Go's hexadecimal, NaN and Inf.
	if err != nil || strings.Trim(text, "+-.0123456789eE") != "" {
		return mustBe("a finite number", text)
	}
	target.SetFloat(value)
	return nil
}

func parseTime(text string, target reflect.Value) error {
	if unmarshalText(text, target) != nil {
		return mustBe("an RFC 3339 time such as 2026-01-31T09:30:00Z (in a query, write + as %2B)", text)
	}
	return nil
}

func parseDuration(text string, target reflect.Value) error {
	value, err := time.ParseDuration(text)
	if err != nil {
		return mustBe("a duration such as 1m30s", text)
	}
	target.SetInt(int64(value))
	return nil
}

func unmarshalText(text string, target reflect.Value) error {
	err := target.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text))
	if err == nil || apierror.CodeOf(err) != "" {
		return err
	}
	return fmt.Errorf("is not valid: %.200s", err.Error())
}

func marshalText(value reflect.Value) (string, error) {
	marshaler, ok := reflect.TypeAssert[encoding.TextMarshaler](value.Addr())
	if !ok {
		return formatKind(value)
	}
	text, err := marshaler.MarshalText()
	return string(text), err
}

func formatDuration(value reflect.Value) (string, error) {
	return time.Duration(value.Int()).String(), nil
}

func formatKind(value reflect.Value) (string, error) {
	switch {
	case value.Kind() == reflect.String:
		return value.String(), nil
	case value.Kind() == reflect.Bool:
		return strconv.FormatBool(value.Bool()), nil
	case value.CanInt():
		return strconv.FormatInt(value.Int(), 10), nil
	case value.CanUint():
		return strconv.FormatUint(value.Uint(), 10), nil
	case value.CanFloat():
		return strconv.FormatFloat(value.Float(), 'g', -1, value.Type().Bits()), nil
	}
	return "", fmt.Errorf("give %s the method MarshalText", value.Type())
}
