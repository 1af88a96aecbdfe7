// Package listquery holds the rules that a list query follows in both of its
// forms, the query string and the FindMany argument.
package listquery

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/scalartext"
)

// Fields lists what a model's lists can be filtered and sorted by. A
// @server_only field is not among them.
type Fields struct {
	Model string
	// Key names the primary key.
	Key    string
	Fields []Field
	// Row is nil in a package without the generated store.
	Row *Row
}

// Lookup returns the field with this name in the schema.
func (f *Fields) Lookup(name string) (Field, bool) {
	i := slices.IndexFunc(f.Fields, func(field Field) bool { return field.Name == name })
	if i < 0 {
		return Field{}, false
	}
	return f.Fields[i], true
}

// Field is one of [Fields].
type Field struct {
	Name     string
	Kind     Kind
	Optional bool
	Variants []string // of an enum
}

// Kind is a type, as a schema writes it. Of a kind that is not listed below,
// such as Bytes, only null is told apart.
type Kind string

// The kinds that have values in a query.
const (
	Boolean  Kind = "Boolean"
	Enum     Kind = "enum"
	Int      Kind = "Int"
	Float    Kind = "Float"
	Decimal  Kind = "Decimal"
	DateTime Kind = "DateTime"
	UUID     Kind = "Uuid"
	String   Kind = "String"
	Cuid     Kind = "Cuid"
)

// OfKind returns f with a kind, for the generator, which cannot name [Kind].
func (f Field) OfKind(kind string) Field {
	f.Kind = Kind(kind)
	return f
}

// Operators returns the names of the operators that suit the field.
func (f Field) Operators() []string {
	var operators []string
	switch f.Kind {
	case Boolean, Enum:
		operators = []string{"eq", "ne", "in"}
	case Int, Float, Decimal, DateTime, UUID:
		operators = []string{"eq", "ne", "in", "lt", "lte", "gt", "gte"}
	case String, Cuid:
		operators = []string{"eq", "ne", "in", "lt", "lte", "gt", "gte", "contains", "startsWith"}
	}
	if f.Optional {
		operators = append(operators, "isNull")
	}
	return operators
}

// Takes reports whether an operator suits the field.
func (f Field) Takes(operator string) bool { return slices.Contains(f.Operators(), operator) }

// IsSortable reports whether the field's values can be compared.
func (f Field) IsSortable() bool { return f.Takes("eq") }

// Operand describes the values that an operator takes.
func (f Field) Operand(operator string) Field {
	if operator == "isNull" {
		return Field{Kind: Boolean}
	}
	return f
}

// Parse reads a value. Its error reads on from the value: "must be a UUID".
func (f Field) Parse(text string) (any, error) {
	if f.Kind == String || f.Kind == Cuid {
		// Some databases refuse even to compare with such text.
		return text, unless(utf8.ValidString(text) && !strings.ContainsRune(text, 0), "must be UTF-8 text without a NUL")
	}
	text = strings.TrimSpace(text)
	switch f.Kind {
	case Enum:
		return text, unless(slices.Contains(f.Variants, text), "must be one of "+strings.Join(f.Variants, ", "))
	case Int:
		value, ok := scalartext.Go.Int(text, math.MinInt64, math.MaxInt64)
		return value, unless(ok, "must be a 64-bit integer")
	case Float:
		value, ok := scalartext.Go.Float(text, 64)
		return value, unless(ok, "must be a finite number")
	case Decimal:
		value, ok := parseDecimal(text)
		return value, unless(ok, "must be a decimal number such as 12.50, of at most 1000 characters when written out")
	case DateTime:
		// The "+" of an offset arrives as a space unless the sender escaped it.
		value, ok := scalartext.RFC3339(strings.ReplaceAll(text, " ", "+"))
		value = value.UTC()
		return value, unless(ok && value.Year() >= 0 && value.Year() <= 9999, "must be an RFC 3339 time such as 2024-01-31T12:00:00Z")
	case UUID:
		value, err := uuid.Parse(text)
		return value, unless(err == nil, "must be a UUID")
	default:
		value, ok := scalartext.Bool(text)
		return value, unless(ok, "must be true or false")
	}
}

func unless(ok bool, message string) error {
	if ok {
		return nil
	}
	return errors.New(message)
}

// parseDecimal bounds the size: arithmetic on 1e999999999 would take gigabytes.
func parseDecimal(text string) (value decimal.Decimal, ok bool) {
	const most = 1000
	if len(text) > most {
		return value, false
	}
	value, err := decimal.NewFromString(text)
	exponent := int64(value.Exponent())
	return value, err == nil && max(exponent, -exponent) <= most && len(Text(value)) <= most
}

// Text is the inverse of [Field.Parse].
func Text(value any) string {
	switch value := value.(type) {
	case time.Time:
		return value.UTC().Format(time.RFC3339Nano)
	case decimal.Decimal:
		return value.StringFixed(max(-value.Exponent(), 0)) // String would make 12.5 of 12.50
	}
	if text, ok := scalartext.Format(reflect.ValueOf(value)); ok {
		return text
	}
	return fmt.Sprint(value)
}

// Describe documents the field's values.
func (f Field) Describe() codecs.Description {
	if description, ok := descriptions[f.Kind]; ok {
		return description
	}
	return codecs.Description{Type: "string", Enum: slices.Clone(f.Variants)}
}

var descriptions = map[Kind]codecs.Description{
	Boolean:  {Type: "boolean"},
	Int:      {Type: "integer", Format: "int64"},
	Float:    {Type: "number"},
	Decimal:  {Type: "string", Format: "decimal"},
	DateTime: {Type: "string", Format: "date-time"},
	UUID:     {Type: "string", Format: "uuid"},
}
