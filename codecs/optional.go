package codecs

import (
	"bytes"
	"encoding/json"
)

// Optional is a struct field with three states: absent, null, or a value. It
// lets a PATCH tell "leave it" from "clear it". The zero value is absent.
//
// The codecs leave an absent field out. So does encoding/json, if the field's
// tag says omitzero.
type Optional[T any] struct {
	// Package plan finds these fields by their order.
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

// MarshalJSON lets encoding/json write o. Absent becomes null.
func (o Optional[T]) MarshalJSON() ([]byte, error) {
	if _, ok := o.Get(); !ok {
		return []byte("null"), nil
	}
	return json.Marshal(&o.value)
}

// UnmarshalJSON lets encoding/json read o.
func (o *Optional[T]) UnmarshalJSON(data []byte) error {
	if string(bytes.TrimSpace(data)) == "null" {
		*o = Null[T]()
		return nil
	}
	o.present = true
	o.null = false
	return json.Unmarshal(data, &o.value)
}

// MarshalCBOR lets fxamacker/cbor write o. Absent becomes null.
func (o Optional[T]) MarshalCBOR() ([]byte, error) { return CBOR().Append(nil, &o) }

// UnmarshalCBOR lets fxamacker/cbor read o.
func (o *Optional[T]) UnmarshalCBOR(data []byte) error {
	const undefined = "\xf7"
	if string(data) == undefined {
		return nil
	}
	return CBOR().Decode(data, o, DecodeOptions{AllowUnknownFields: true, AllowNonFinite: true})
}
