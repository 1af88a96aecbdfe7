package codecs

// Optional is a struct field with three states: absent, null, or a value. It
// lets a PATCH tell "leave it" from "clear it". The zero value is absent.
//
// The codecs leave an absent field out. So does encoding/json, if the field's
// tag says omitzero.
type Optional[T any] struct {
	value   T
	present bool
	null    bool
}

// Some returns an Optional that holds value.
func Some[T any](value T) Optional[T] { return Optional[T]{value: value, present: true} }

// Null returns an Optional that is null.
func Null[T any]() Optional[T] { return Optional[T]{present: true, null: true} }

// Get returns the value, and whether there is one: false if absent or null.
func (o Optional[T]) Get() (T, bool) { return o.value, o.present && !o.null }

// IsNull reports whether o is an explicit null.
func (o Optional[T]) IsNull() bool { return o.null }

// IsZero reports whether o is absent.
func (o Optional[T]) IsZero() bool { return !o.present }

// Set makes o hold value.
func (o *Optional[T]) Set(value T) { *o = Some(value) }

// SetNull makes o null.
func (o *Optional[T]) SetNull() { *o = Null[T]() }
