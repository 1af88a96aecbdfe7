package sqlite

import (
	"encoding/hex"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/store/internal/engine"
)

// row implements [engine.Row] for the driver's values, and for those of a JSON array.
type row struct {
	values []any
	*engine.Failure
}

func (r *row) Len() int          { return len(r.values) }
func (r *row) IsNull(i int) bool { return r.values[i] == nil }

func (r *row) Size() (size int) {
	for _, value := range r.values {
		switch value := value.(type) {
		case string:
			size += len(value)
		case []byte:
			size += len(value)
		default:
			size += 8
		}
	}
	return size
}

// as returns a value that must have the type T.
func as[T any](r *row, i int, name string) T {
	value, ok := r.values[i].(T)
	if !ok {
		r.Fail(i, fmt.Errorf("is not %s", name))
	}
	return value
}

// parsed returns what parse makes of a value that is text.
func parsed[T any](r *row, i int, name string, parse func(string) (T, error)) T {
	value, err := parse(as[string](r, i, name))
	if err != nil {
		r.Fail(i, fmt.Errorf("is not %s: %w", name, err))
	}
	return value
}

func (r *row) Text(i int) string    { return as[string](r, i, "text") }
func (r *row) Int(i int) int64      { return as[int64](r, i, "an integer") }
func (r *row) UUID(i int) uuid.UUID { return parsed(r, i, "a UUID", uuid.Parse) }

func (r *row) Float(i int) float64 {
	if whole, ok := r.values[i].(int64); ok {
		return float64(whole)
	}
	return as[float64](r, i, "a number")
}

func (r *row) Bool(i int) bool {
	if value, ok := r.values[i].(bool); ok {
		return value
	}
	return r.Int(i) != 0
}

func (r *row) Time(i int) time.Time {
	return parsed(r, i, "a time", func(text string) (time.Time, error) {
		return time.Parse(time.RFC3339Nano, text)
	}).UTC()
}

func (r *row) Bytes(i int) []byte {
	if value, ok := r.values[i].([]byte); ok {
		return value
	}
	return parsed(r, i, "bytes", hex.DecodeString)
}

func (r *row) List(i int) engine.Row {
	items := parsed(r, i, "a list", func(text string) (items []any, err error) {
		err = wire.Decode(wire.JSON, []byte(text), wire.Options{}, func(d *wire.Decoder) {
			items = wire.List(d, (*wire.Decoder).Any)
		})
		return items, err
	})
	return &row{values: items, Failure: r.Failure}
}
