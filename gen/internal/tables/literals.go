package tables

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/gen/internal/model"
)

// timeLayout is the form of a time in SQLite, in which text order is time order.
const timeLayout = "2006-01-02T15:04:05.000000Z"

func readLiteral(t model.Type, term model.Term) (Default, error) {
	d := Default{Kind: Literal}
	if !t.List {
		text, ok := literalText(t, term)
		if !ok {
			return Default{}, fmt.Errorf("write %s", literalExample(t))
		}
		d.Text = text
		d.Bool = t.Kind == model.KindBoolean && text == "true"
		if t.Kind == model.KindInt {
			d.Int, _ = strconv.ParseInt(text, 10, 64) // It has been parsed before.
		}
		return d, nil
	}
	if term.Form != model.Bracketed {
		return Default{}, errors.New("write a list in square brackets, such as []")
	}
	for _, item := range term.Items {
		text, ok := literalText(t, item)
		if !ok {
			return Default{}, fmt.Errorf("write each item as %s", literalExample(t))
		}
		d.Items = append(d.Items, text)
	}
	return d, nil
}

var plainDecimal = regexp.MustCompile(`^-?(0|[1-9][0-9]*)(\.[0-9]+)?$`)

// literalText returns a value of the kind of t in the form of [Default.Text].
func literalText(t model.Type, term model.Term) (string, bool) {
	text := term.Text
	isQuoted := term.Form == model.Quoted
	isNumber := term.Form == model.Number
	switch t.Kind {
	case model.KindBoolean:
		text = strings.ToLower(text)
		return text, term.Form == model.Word && (text == "true" || text == "false")
	case model.KindInt:
		n, err := strconv.ParseInt(text, 10, 64)
		return strconv.FormatInt(n, 10), isNumber && err == nil
	case model.KindFloat:
		x, err := strconv.ParseFloat(text, 64)
		return strconv.FormatFloat(x, 'g', -1, 64), isNumber && err == nil && !math.IsInf(x, 0)
	case model.KindDecimal:
		if strings.Trim(text, "-0.") == "" {
			text = strings.TrimPrefix(text, "-") // NUMERIC has no negative zero.
		}
		return text, (isNumber || isQuoted) && plainDecimal.MatchString(text)
	case model.KindEnum:
		text = strings.TrimPrefix(text, t.Enum.Name+".")
		isVariant := slices.ContainsFunc(t.Enum.Variants, func(v model.Decl) bool { return v.Name == text })
		return text, isVariant && (isQuoted || term.Form == model.Word)
	case model.KindUUID:
		id, err := uuid.Parse(text)
		return id.String(), isQuoted && err == nil
	case model.KindDateTime:
		at, err := time.Parse(time.RFC3339, text)
		at = at.UTC()
		return at.Format(timeLayout), isQuoted && err == nil && at.Year() >= 1 && at.Year() <= 9999
	case model.KindBytes:
		digits, hasPrefix := strings.CutPrefix(text, `\x`)
		data, err := hex.DecodeString(digits)
		return hex.EncodeToString(data), isQuoted && err == nil && (hasPrefix || text == "")
	case model.KindJSON:
		if term.Form == model.Bracketed && len(term.Items) == 0 {
			return "[]", true
		}
		return text, term.Form != model.Call && json.Valid([]byte(text)) && !strings.Contains(text, `\u0000`)
	case model.KindVector:
		var numbers []float32
		err := json.Unmarshal([]byte(text), &numbers)
		return text, isQuoted && err == nil && len(numbers) == t.Dimensions
	}
	return text, isQuoted
}

func literalExample(t model.Type) string {
	switch t.Kind {
	case model.KindBoolean:
		return "true or false"
	case model.KindInt:
		return "a whole number that fits in 64 bits"
	case model.KindFloat, model.KindDecimal:
		return "a number, such as 1.5"
	case model.KindEnum:
		return "a variant of " + t.Enum.Name
	case model.KindUUID:
		return "uuid(), or a UUID in quotes"
	case model.KindDateTime:
		return `now(), or a time such as "2030-01-31T12:00:00Z"`
	case model.KindBytes:
		return `hex digits in quotes, such as "\x01ff"`
	case model.KindJSON:
		return `JSON in quotes, such as '{"a": 1}'`
	case model.KindVector:
		return fmt.Sprintf(`%d numbers in quotes and square brackets`, t.Dimensions)
	}
	return "text in quotes"
}
