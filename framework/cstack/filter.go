package cstack

import "reflect"

// Op is how a [Filter] tests a field. Its value is the operator's name on the wire.
type Op string

// The operators. As in SQL, a null passes none of them but OpIsNull.
const (
	OpEq         Op = "eq"
	OpNe         Op = "ne"
	OpIn         Op = "in"
	OpLt         Op = "lt"
	OpLte        Op = "lte"
	OpGt         Op = "gt"
	OpGte        Op = "gte"
	OpContains   Op = "contains"   // minds letter case, and knows no wildcards
	OpStartsWith Op = "startsWith" // likewise
	OpIsNull     Op = "isNull"
)

// Filter is a condition on one field of the model M. Make one from a [Field].
// In those that a store gets, the field exists and the operator suits it.
//
// [And], [Or], [Not] and relations make filters that hold others. Their Op is none
// of the constants, and their Values are not for use by hand.
type Filter[M any] struct {
	// Field is the name in the schema.
	Field string
	Op    Op
	// Values holds one value, or for [OpIn] any number. Each is an int64, a
	// float64, a bool, a string (for an enum too), a time.Time in UTC, a
	// uuid.UUID or a decimal.Decimal, as the field is. For [OpIsNull] it is a bool.
	Values []any
}

// Sort orders rows of the model M by one field, with nulls last.
type Sort[M any] struct {
	// Field is the name in the schema. [ToOne.By] makes it a path, as in "author.name".
	Field      string
	Descending bool
}

// Field is the name of a field of the model M whose values have the type T. A
// generated package has a constant for each field that lists can be queried by.
type Field[M, T any] string

// Eq keeps rows whose field equals value.
func (f Field[M, T]) Eq(value T) Filter[M] { return f.filter(OpEq, value) }

// Ne keeps rows whose field has another value.
func (f Field[M, T]) Ne(value T) Filter[M] { return f.filter(OpNe, value) }

// In keeps rows whose field equals one of the values.
func (f Field[M, T]) In(values ...T) Filter[M] { return f.filter(OpIn, values...) }

// Lt keeps rows whose field is below value. Booleans and enums have no order.
func (f Field[M, T]) Lt(value T) Filter[M] { return f.filter(OpLt, value) }

// Lte keeps rows whose field is at most value.
func (f Field[M, T]) Lte(value T) Filter[M] { return f.filter(OpLte, value) }

// Gt keeps rows whose field is above value.
func (f Field[M, T]) Gt(value T) Filter[M] { return f.filter(OpGt, value) }

// Gte keeps rows whose field is at least value.
func (f Field[M, T]) Gte(value T) Filter[M] { return f.filter(OpGte, value) }

// Contains keeps rows whose field, a String or a Cuid, has text in it.
func (f Field[M, T]) Contains(text T) Filter[M] { return f.filter(OpContains, text) }

// StartsWith keeps rows whose field, a String or a Cuid, starts with text.
func (f Field[M, T]) StartsWith(text T) Filter[M] { return f.filter(OpStartsWith, text) }

// IsNull keeps rows whose optional field is null or, given false, is not.
func (f Field[M, T]) IsNull(null bool) Filter[M] {
	return Filter[M]{Field: string(f), Op: OpIsNull, Values: []any{null}}
}

// Asc sorts by the field, lowest first.
func (f Field[M, T]) Asc() Sort[M] { return Sort[M]{Field: string(f)} }

// Desc sorts by the field, highest first.
func (f Field[M, T]) Desc() Sort[M] { return Sort[M]{Field: string(f), Descending: true} }

func (f Field[M, T]) filter(op Op, values ...T) Filter[M] {
	filter := Filter[M]{Field: string(f), Op: op, Values: make([]any, len(values))}
	for i, value := range values {
		filter.Values[i] = value
		if enum := reflect.ValueOf(value); enum.Kind() == reflect.String {
			filter.Values[i] = enum.String()
		}
	}
	return filter
}
