package glue

import (
	"errors"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack"
)

// AppendCBORBytes is wire's, with the type that a list of them needs.
func AppendCBORBytes(dst []byte, data cstack.Bytes) []byte { return wire.AppendCBORBytes(dst, data) }

// AppendJSONBytes is [AppendCBORBytes] for JSON.
func AppendJSONBytes(dst []byte, data cstack.Bytes) []byte { return wire.AppendJSONBytes(dst, data) }

// DecodeBytes reads what they write.
func DecodeBytes(d *wire.Decoder) cstack.Bytes { return d.Bytes() }

// DecodeOptional reads a field of an update that is present: null, or a value.
func DecodeOptional[T any](d *wire.Decoder, decode func(*wire.Decoder) T) codecs.Optional[T] {
	if d.Null() {
		return codecs.Null[T]()
	}
	return codecs.Some(decode(d))
}

// DecodeVector returns what reads a vector of this size.
func DecodeVector(size int) func(*wire.Decoder) []float32 {
	return func(d *wire.Decoder) []float32 { return d.Vector(size) }
}

// ByValue suits a scalar's encoder to wire's lists of records.
func ByValue[T any](encode func([]byte, T) ([]byte, error)) func([]byte, *T) ([]byte, error) {
	return func(dst []byte, value *T) ([]byte, error) { return encode(dst, *value) }
}

// AtDepth does so for the encoder of a type that may hold itself.
func AtDepth[T any](encode func([]byte, *T, int) ([]byte, error), depth int) func([]byte, *T) ([]byte, error) {
	return func(dst []byte, value *T) ([]byte, error) { return encode(dst, value, depth) }
}

// OrEmpty makes a list that was missing or null an empty one, which a database
// does not take for NULL.
func OrEmpty[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

// Count returns how many of a patch's fields are present.
func Count(present ...bool) (n int) {
	for _, isPresent := range present {
		if isPresent {
			n++
		}
	}
	return n
}

// Names returns an enum's variants as text.
func Names[E ~string](variants []E) []string {
	names := make([]string, len(variants))
	for i, variant := range variants {
		names[i] = string(variant)
	}
	return names
}

// UnmarshalEnum is the body of an enum's UnmarshalText.
func UnmarshalEnum[E ~string](target *E, text []byte, variants []E) error {
	i := slices.IndexFunc(variants, func(variant E) bool { return string(variant) == string(text) })
	if i < 0 {
		return errors.New("must be one of " + strings.Join(Names(variants), ", "))
	}
	*target = variants[i]
	return nil
}

var pageInputFields = wire.NewFields("limit", "offset")

// DecodePageInput reads a PageInput argument.
func DecodePageInput(d *wire.Decoder) (page cstack.PageInput) {
	for _, key := range d.Object(pageInputFields) {
		if key == "limit" {
			page.Limit = wire.Nullable(d, (*wire.Decoder).Int)
		} else {
			page.Offset = wire.Nullable(d, (*wire.Decoder).Int)
		}
	}
	return page
}

// AppendCBORPageInput leaves out what is not set.
func AppendCBORPageInput(dst []byte, page *cstack.PageInput) ([]byte, error) {
	return codecs.CBOR().Append(dst, page)
}

// AppendJSONPageInput is [AppendCBORPageInput] for JSON.
func AppendJSONPageInput(dst []byte, page *cstack.PageInput) ([]byte, error) {
	return codecs.JSON().Append(dst, page)
}
