package schema

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/store/internal/engine"
)

// maxDecimalDigits is how many a decimal may have on either side of its point.
const maxDecimalDigits = 1000

var (
	errNUL       = errors.New("must not hold the character U+0000")
	errWrongType = errors.New("has a value of another type")
)

// Stored returns a field's Go value as an engine gets it. If either database could not
// hold it, the error is a 422 that names the field, so that both give the same answer.
func (c *Column) Stored(value any) (any, error) {
	stored, err := c.stored(value)
	if err == nil && c.MaxBytes > 0 && Size(stored) > c.MaxBytes {
		return nil, invalid(c.Field, fmt.Errorf("must not take more than %d bytes, since it is in an index", c.MaxBytes))
	}
	return stored, err
}

func (c *Column) stored(value any) (any, error) {
	if c.List {
		return c.storedList(value)
	}
	if c.Kind != engine.JSON {
		value = Plain(value)
	}
	if value == nil && c.Optional {
		return nil, nil
	}
	stored, err := c.storedItem(value)
	return stored, invalid(c.Field, err)
}

func (c *Column) storedList(value any) (any, error) {
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice {
		return nil, invalid(c.Field, errors.New("must be a list"))
	}
	items := make([]any, list.Len())
	grown := 0
	for i := range items {
		item := Plain(list.Index(i).Interface())
		stored, err := c.storedItem(item)
		if err != nil {
			return nil, invalid(c.Field+"["+strconv.Itoa(i)+"]", err)
		}
		items[i] = stored
		grown += growth(c.Kind, item, stored)
		if grown > maxGrowth {
			return nil, invalid(c.Field, errLongNumbers)
		}
	}
	return items, nil
}

func (c *Column) storedItem(value any) (any, error) {
	if text, ok := value.(string); ok && c.Variants != nil && !slices.Contains(c.Variants, text) {
		return nil, errors.New("must be one of " + strings.Join(c.Variants, ", "))
	}
	stored, err := storedAs(c.Kind, value)
	if t, ok := stored.(time.Time); ok {
		stored = engine.StoredTime(t)
	}
	return stored, err
}

// Operand returns a value with which the column is compared, as an engine gets it. But
// a time keeps its nanoseconds, with which no stored time is equal. It fails as
// [Column.Stored] does.
func (c *Column) Operand(value any) (any, error) {
	operand, err := storedAs(c.Kind, Plain(value))
	return operand, invalid(c.Field, err)
}

func invalid(field string, err error) error {
	if err == nil {
		return nil
	}
	return apierror.Invalid(apierror.Detail{Field: field, Message: err.Error()})
}

// Plain returns what a pointer points to, or nil for a nil one. It turns an enum into
// a string, and a cstack.Bytes into a []byte.
func Plain(value any) any {
	switch value.(type) {
	case nil, string, int64, bool, float64, time.Time, uuid.UUID:
		return value
	}
	v := reflect.ValueOf(value)
	switch {
	case v.Kind() == reflect.Pointer && v.IsNil():
		return nil
	case v.Kind() == reflect.Pointer:
		return Plain(v.Elem().Interface())
	case v.Kind() == reflect.String && v.Type() != jsonNumberType:
		return v.String()
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		return v.Bytes()
	}
	return value
}

func storedAs(kind engine.Kind, value any) (any, error) {
	if kind == engine.JSON {
		return storedJSON(value)
	}
	if value == nil {
		return nil, errors.New("must not be null")
	}
	if kindOf(value) != kind {
		return nil, errWrongType
	}
	switch value := value.(type) {
	case string:
		return value, checkText(value)
	case float64:
		return storedFloat(value)
	case time.Time:
		return storedTime(value)
	case decimal.Decimal:
		return storedDecimal(value)
	case []float32:
		vector, err := wire.AppendJSONVector(nil, value)
		return string(vector), err
	case []byte:
		if value == nil { // The drivers would bind a null.
			return []byte{}, nil
		}
	}
	return value, nil
}

// kindOf returns JSON for a value of no other kind.
func kindOf(value any) engine.Kind {
	switch value.(type) {
	case string:
		return engine.Text
	case int64:
		return engine.Int
	case float64:
		return engine.Float
	case bool:
		return engine.Boolean
	case time.Time:
		return engine.DateTime
	case uuid.UUID:
		return engine.UUID
	case []byte:
		return engine.Bytes
	case decimal.Decimal:
		return engine.Decimal
	case []float32:
		return engine.Vector
	}
	return engine.JSON
}

// checkText refuses what PostgreSQL can neither store nor compare.
func checkText(text string) error {
	switch {
	case strings.IndexByte(text, 0) >= 0:
		return errNUL
	case !utf8.ValidString(text):
		return errors.New("must be valid UTF-8")
	}
	return nil
}

// storedFloat refuses what JSON cannot say, and drops the sign of a zero as SQLite does.
func storedFloat(value float64) (float64, error) {
	switch {
	case math.IsNaN(value), math.IsInf(value, 0):
		return 0, errors.New("must be a finite number")
	case value == 0:
		return 0, nil
	}
	return value, nil
}

func storedTime(value time.Time) (time.Time, error) {
	value = value.UTC()
	if value.Year() < 0 || value.Year() > 9999 {
		return value, errors.New("must be within the years 0 to 9999, in UTC")
	}
	return value, nil
}

func storedDecimal(value decimal.Decimal) (string, error) {
	exponent := int(value.Exponent())
	if exponent < -maxDecimalDigits || value.NumDigits()+exponent > maxDecimalDigits {
		return "", fmt.Errorf("must not have more than %d digits on either side of its point", maxDecimalDigits)
	}
	return engine.StoredDecimal(value), nil
}

// Size is about how many bytes a stored value takes.
func Size(stored any) int {
	switch stored := stored.(type) {
	case string:
		return len(stored)
	case []byte:
		return len(stored)
	case []any:
		size := 0
		for _, item := range stored {
			size += 16 + Size(item)
		}
		return size
	}
	return 8
}
