package schema

import (
	"strconv"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// ClaimOperand is [Column.Operand] for a claim that is not null. One of another type
// than the column's is read from its text, as when a token has a UUID in a string. It
// reports false if the column could not hold the claim.
func (c *Column) ClaimOperand(claim any) (any, bool) {
	if kindOf(claim) != c.Kind {
		text, ok := textOf(claim)
		if !ok {
			return nil, false
		}
		var err error
		claim, err = parse(c.Kind, text)
		if err != nil {
			return nil, false
		}
	}
	operand, err := c.Operand(claim)
	return operand, err == nil
}

func textOf(value any) (string, bool) {
	switch value := value.(type) {
	case string:
		return value, true
	case int64:
		return strconv.FormatInt(value, 10), true
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64), true
	case bool:
		return strconv.FormatBool(value), true
	case time.Time:
		return value.UTC().Format(time.RFC3339Nano), true
	case uuid.UUID:
		return value.String(), true
	case decimal.Decimal:
		text, err := storedDecimal(value)
		return text, err == nil
	}
	return "", false
}

// parse takes only an integer's own spelling, or the callers "7" and "07" would both
// own the rows of 7.
func parse(kind engine.Kind, text string) (any, error) {
	switch kind {
	case engine.Int:
		number, err := strconv.ParseInt(text, 10, 64)
		if err == nil && strconv.FormatInt(number, 10) != text {
			err = errWrongType
		}
		return number, err
	case engine.Float:
		return strconv.ParseFloat(text, 64)
	case engine.Boolean:
		if text != "true" && text != "false" {
			return nil, errWrongType
		}
		return text == "true", nil
	case engine.DateTime:
		return time.Parse(time.RFC3339Nano, text)
	case engine.UUID:
		return uuid.Parse(text)
	case engine.Decimal:
		return decimal.NewFromString(text)
	}
	return text, nil
}
