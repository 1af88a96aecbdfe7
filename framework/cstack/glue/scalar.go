package glue

import (
	"iter"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

// scalar is the Go types that the codecs would not send as CrateStack does.
type scalar interface {
	decimal.Decimal | uuid.UUID | time.Time
}

// Scalar gives a schema's wire form to a value that is no field of a generated
// type: a result, an item of a sequence, or a key.
type Scalar[T scalar] struct{ Value T }

// WireCodec hands that form to the codecs.
func (*Scalar[T]) WireCodec() wire.Codec {
	switch any(*new(T)).(type) {
	case decimal.Decimal:
		return scalarCodec(wire.AppendCBORDecimal, wire.AppendJSONDecimal, wire.Decimal[decimal.Decimal])
	case uuid.UUID:
		return scalarCodec(infallible(wire.AppendCBORUUID[uuid.UUID]), infallible(wire.AppendJSONUUID[uuid.UUID]), wire.UUID[uuid.UUID])
	default:
		return scalarCodec(wire.AppendCBORDateTime, wire.AppendJSONDateTime, (*wire.Decoder).DateTime)
	}
}

func scalarCodec[T scalar](appendCBOR, appendJSON func([]byte, T) ([]byte, error), decode func(*wire.Decoder) T) wire.Codec {
	return wire.For(
		func(dst []byte, s *Scalar[T]) ([]byte, error) { return appendCBOR(dst, s.Value) },
		func(dst []byte, s *Scalar[T]) ([]byte, error) { return appendJSON(dst, s.Value) },
		func(d *wire.Decoder) Scalar[T] { return Scalar[T]{decode(d)} },
	)
}

func infallible[T any](encode func([]byte, T) []byte) func([]byte, T) ([]byte, error) {
	return func(dst []byte, value T) ([]byte, error) { return encode(dst, value), nil }
}

func (s Scalar[T]) field() Field {
	switch any(s.Value).(type) {
	case decimal.Decimal:
		return Field{Kind: listquery.Decimal}
	case uuid.UUID:
		return Field{Kind: listquery.UUID}
	default:
		return Field{Kind: listquery.DateTime}
	}
}

// Describe implements [codecs.Describer].
func (s Scalar[T]) Describe() codecs.Description { return s.field().Describe() }

// MarshalText writes a key.
func (s Scalar[T]) MarshalText() ([]byte, error) { return []byte(listquery.Text(s.Value)), nil }

// UnmarshalText reads a key.
func (s *Scalar[T]) UnmarshalText(text []byte) error {
	value, err := s.field().Parse(string(text))
	s.Value, _ = value.(T)
	return err
}

// Wrap takes a procedure's results.
func Wrap[T scalar](value T, err error) (Scalar[T], error) { return Scalar[T]{value}, err }

// Unwrap takes a call's results.
func Unwrap[T scalar](s Scalar[T], err error) (T, error) { return s.Value, err }

// WrapOptional is [Wrap] for a value that may be null.
func WrapOptional[T scalar](value *T, err error) (*Scalar[T], error) {
	if value == nil {
		return nil, err
	}
	return &Scalar[T]{*value}, err
}

// UnwrapOptional is [Unwrap] for a value that may be null.
func UnwrapOptional[T scalar](s *Scalar[T], err error) (*T, error) {
	if s == nil {
		return nil, err
	}
	return &s.Value, err
}

// WrapList is [Wrap] for a list.
func WrapList[T scalar](values []T, err error) ([]Scalar[T], error) {
	wrapped := make([]Scalar[T], len(values))
	for i, value := range values {
		wrapped[i].Value = value
	}
	return wrapped, err
}

// WrapSequence is [Wrap] for a sequence.
func WrapSequence[T scalar](items iter.Seq2[T, error], err error) (iter.Seq2[Scalar[T], error], error) {
	return WrapItems(items), err
}

// WrapItems wraps each item.
func WrapItems[T scalar](items iter.Seq2[T, error]) iter.Seq2[Scalar[T], error] {
	return convert(items, Wrap)
}

// UnwrapItems unwraps each item.
func UnwrapItems[T scalar](items iter.Seq2[Scalar[T], error]) iter.Seq2[T, error] {
	return convert(items, Unwrap)
}

func convert[From, To any](items iter.Seq2[From, error], each func(From, error) (To, error)) iter.Seq2[To, error] {
	return func(yield func(To, error) bool) {
		if items != nil {
			items(func(item From, err error) bool { return yield(each(item, err)) })
		}
	}
}
