package schema

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/store/internal/engine"
)

var jsonNumberType = reflect.TypeFor[json.Number]()

// maxGrowth bounds what writing out its numbers adds to a value, or to a whole list.
const maxGrowth = 1 << 20

var errLongNumbers = errors.New("has numbers that take too many digits when written out")

// growth is about how many bytes writing out its numbers added to an item of a list.
func growth(kind engine.Kind, item, stored any) int {
	const shortDecimal = 40
	switch kind {
	case engine.Decimal:
		return max(Size(stored)-item.(decimal.Decimal).NumDigits()-shortDecimal, 0)
	case engine.JSON:
		text, _ := wire.AppendJSONAny(nil, item) // It has been written once.
		return Size(stored) - len(text)
	}
	return 0
}

// storedJSON returns a free-form value as JSON text. PostgreSQL keeps no exponents, so
// numbers are written out, and read back the same from both engines.
func storedJSON(value any) (string, error) {
	text, err := wire.AppendJSONAny(nil, value)
	if err != nil {
		return "", fmt.Errorf("cannot be written as JSON: %w", err)
	}
	return WithNumbersWrittenOut(text)
}

// WithNumbersWrittenOut returns JSON text in the form that both engines keep as it is.
func WithNumbersWrittenOut(text []byte) (string, error) {
	var stored []byte
	copied := 0
	decoder := jsontext.NewDecoder(bytes.NewBuffer(text))
	for {
		token, err := decoder.ReadToken()
		switch {
		case err == io.EOF:
			return string(append(stored, text[copied:]...)), nil
		case err != nil:
			return "", fmt.Errorf("cannot be written as JSON: %w", err)
		case token.Kind() == '"' && strings.IndexByte(token.String(), 0) >= 0:
			return "", errNUL
		case token.Kind() != '0':
			continue
		}
		number := token.String()
		end := int(decoder.InputOffset())
		written, err := writtenOut(number)
		stored = append(append(stored, text[copied:end-len(number)]...), written...)
		copied = end
		if err != nil || len(stored) > copied+maxGrowth {
			return "", errLongNumbers
		}
	}
}

// writtenOut keeps a point in a number that had an exponent, so that it is read as a
// float again.
func writtenOut(number string) (string, error) {
	if !strings.ContainsAny(number, "eE") && !strings.HasPrefix(number, "-0") && len(number) <= maxDecimalDigits {
		return number, nil
	}
	value, err := decimal.NewFromString(number)
	if err != nil {
		return "", err
	}
	written, err := storedDecimal(value)
	if strings.ContainsAny(number, "eE") && !strings.Contains(written, ".") {
		written += ".0"
	}
	return written, err
}
