package binding

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/scalartext"
	"github.com/cratewire/cratewire/internal/shape"
)

// scalar converts between a value and a parameter's text. Values are
// addressable, and parse's error reads on from the parameter's name.
type scalar struct {
	parse  func(text string, target reflect.Value) error
	format func(value reflect.Value) (string, error)
}

func scalarFor(t reflect.Type, source shape.Source) (scalar, bool) {
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[time.Time]() && source == shape.Header:
		return scalar{parseHeaderTime, formatTime}, true
	case t == reflect.TypeFor[time.Time]():
		return scalar{parseTime, formatTime}, true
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
	if value, ok := scalartext.Decimal.Int(text, math.MinInt64, math.MaxInt64); ok && !target.OverflowInt(value) {
		target.SetInt(value)
		return nil
	}
	highest := int64(math.MaxInt64) >> (64 - target.Type().Bits())
	if _, err := strconv.ParseInt(text, 10, 64); errors.Is(err, strconv.ErrSyntax) {
		return mustBe("an integer", text)
	}
	return mustBe(fmt.Sprintf("an integer from %d to %d", -highest-1, highest), text)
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
	value, ok := scalartext.Decimal.Float(text, target.Type().Bits())
	if !ok {
		return mustBe("a finite number", text)
	}
	target.SetFloat(value)
	return nil
}

func parseTime(text string, target reflect.Value) error {
	value, ok := scalartext.RFC3339(text)
	if !ok {
		return mustBe("an RFC 3339 time such as 2026-01-31T09:30:00Z (in a query, write + as %2B)", text)
	}
	*target.Addr().Interface().(*time.Time) = value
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

func formatTime(value reflect.Value) (string, error) {
	instant := value.Interface().(time.Time)
	// RFC 3339 would drop the seconds of an offset, which zones had before 1972.
	if _, offset := instant.Zone(); offset%60 != 0 {
		instant = instant.UTC()
	}
	text, err := instant.MarshalText()
	return string(text), err
}

func formatDuration(value reflect.Value) (string, error) {
	return time.Duration(value.Int()).String(), nil
}

func formatKind(value reflect.Value) (string, error) {
	if text, ok := scalartext.Format(value); ok {
		return text, nil
	}
	return "", fmt.Errorf("give %s the method MarshalText", value.Type())
}
