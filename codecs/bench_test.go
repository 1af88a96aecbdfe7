package codecs_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/codecs"
)

func products[P product | plainProduct](n int) []P {
	list := make([]P, n)
	for i := range list {
		list[i] = P(product{
			ID: int64(1000 + i), SKU: fmt.Sprintf("SKU-%06d", i), Name: fmt.Sprintf("Walnut desk organiser no. %d", i),
			Description: "Five compartments, oiled by hand, with felt feet and a brass handle.",
			PriceCents:  int64(1999 + 37*i), Tags: []string{"office", "wood", "handmade"}, Published: i%2 == 0,
			CreatedAt: time.Unix(1_770_000_000+int64(i)*4001, 0).UTC(),
		})
	}
	return list
}

// library is encoding/json or fxamacker/cbor as a codec, to compare with.
type library struct {
	mediaType string
	marshal   func(any) ([]byte, error)
	unmarshal func([]byte, any) error
}

func libraryFor(codec codecs.Codec) library {
	if codec == codecs.JSON() {
		return library{codecs.MediaTypeJSON, json.Marshal, json.Unmarshal}
	}
	mode := must(cbor.EncOptions{Time: cbor.TimeRFC3339Nano}.EncMode())
	return library{codecs.MediaTypeCBOR, mode.Marshal, cbor.Unmarshal}
}

func (l library) MediaType() string { return l.mediaType }

func (l library) Append(dst []byte, value any) ([]byte, error) {
	data, err := l.marshal(value)
	return append(dst, data...), err
}

func (l library) Decode(data []byte, target any, _ codecs.DecodeOptions) error {
	return l.unmarshal(data, target)
}

func encoding[T any](codec codecs.Codec, value T) func() error {
	encode := must(codecs.EncoderFor(codec, reflect.TypeFor[T]()))
	var buffer []byte
	return func() (err error) {
		buffer, err = encode(buffer[:0], &value)
		return err
	}
}

func decoding[T any](codec codecs.Codec, value T) func() error {
	decode := must(codecs.DecoderFor(codec, reflect.TypeFor[T]()))
	data := must(codec.Append(nil, value))
	return func() error {
		value = *new(T)
		return decode(data, &value, codecs.DecodeOptions{})
	}
}

func BenchmarkProducts(b *testing.B) {
	generated := products[product](100)
	plain := products[plainProduct](100)
	for _, codec := range both {
		for _, bench := range []struct {
			name string
			run  func() error
		}{
			{"encode100/generated", encoding(codec, generated)},
			{"encode100/handwritten", encoding(codec, plain)},
			{"encode100/library", encoding(libraryFor(codec), plain)},
			{"decode1/generated", decoding(codec, generated[0])},
			{"decode1/handwritten", decoding(codec, plain[0])},
			{"decode100/generated", decoding(codec, generated)},
			{"decode100/handwritten", decoding(codec, plain)},
			{"decode1/library", decoding(libraryFor(codec), plain[0])},
		} {
			b.Run(nameOf(codec)+"/"+bench.name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if err := bench.run(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func TestEncodingAllocatesNothing(t *testing.T) {
	for _, codec := range both {
		for name, run := range map[string]func() error{
			"generated list":    encoding(codec, products[product](100)),
			"generated pointer": encoding(codec, &products[product](1)[0]),
			"hand-written list": encoding(codec, products[plainProduct](100)),
		} {
			if allocations := testing.AllocsPerRun(10, func() { _ = run() }); allocations != 0 {
				t.Errorf("%s, %s: %v allocations", nameOf(codec), name, allocations)
			}
		}
	}
}
