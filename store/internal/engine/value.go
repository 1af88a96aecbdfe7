package engine

import (
	"database/sql"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"
)

// Type is that of a column. A list's value is a []any.
type Type struct {
	Kind Kind
	List bool
}

// Kind is a scalar type. Its comment names the Go type in which an engine gets it.
type Kind int

// The kinds.
const (
	Text     Kind = iota // string
	Int                  // int64
	Float                // float64
	Boolean              // bool
	DateTime             // time.Time, in UTC and whole microseconds
	UUID                 // uuid.UUID
	Bytes                // []byte, not nil
	Decimal              // string, without an exponent
	JSON                 // string
	Vector               // string, such as "[1,2]"
)

// Row is one row of a result, or the items of a list. Values are numbered from 0,
// and a kind that an engine gets as a string is read with Text. A getter that finds
// a null or another type returns zero, and makes the query fail.
type Row interface {
	Len() int
	IsNull(i int) bool
	Text(i int) string
	Int(i int) int64
	Float(i int) float64
	Bool(i int) bool
	Time(i int) time.Time
	UUID(i int) uuid.UUID
	Bytes(i int) []byte
	List(i int) Row

	// Size is about how many bytes the values take.
	Size() int
	// Fail makes the query fail, because a stored value cannot be read. The cause
	// reads on from the value: "is null".
	Fail(i int, cause error)
}

// Failure keeps the first error in reading a row, for the row and its lists.
type Failure struct{ err error }

// Fail implements that method of [Row].
func (f *Failure) Fail(i int, cause error) {
	if f.err == nil {
		f.err = fmt.Errorf("store: the database differs from the schema: value %d of a row %w", i+1, cause)
	}
}

// Err returns nil until Fail is called.
func (f *Failure) Err() error { return f.err }

// StoredTime returns a time as it is kept.
func StoredTime(t time.Time) time.Time { return t.UTC().Truncate(time.Microsecond) }

// StoredDecimal returns a decimal as it is kept. Unlike String, it keeps the scale.
func StoredDecimal(d decimal.Decimal) string { return d.StringFixed(max(-d.Exponent(), 0)) }

// Plain returns a time or a decimal, also one that may be null, as an engine gets it. It
// leaves any other argument of a user's statement as it is.
func Plain(argument any) any {
	switch argument := argument.(type) {
	case time.Time:
		return StoredTime(argument)
	case decimal.Decimal:
		return StoredDecimal(argument)
	case *time.Time:
		return plainOrNil(argument)
	case *decimal.Decimal:
		return plainOrNil(argument)
	case sql.NullTime:
		return plainIf(argument.Valid, argument.Time)
	case sql.Null[time.Time]:
		return plainIf(argument.Valid, argument.V)
	case decimal.NullDecimal:
		return plainIf(argument.Valid, argument.Decimal)
	case sql.Null[decimal.Decimal]:
		return plainIf(argument.Valid, argument.V)
	}
	return argument
}

func plainIf(valid bool, argument any) any {
	if !valid {
		return nil
	}
	return Plain(argument)
}

func plainOrNil[T any](pointer *T) any {
	if pointer == nil {
		return nil
	}
	return Plain(*pointer)
}
