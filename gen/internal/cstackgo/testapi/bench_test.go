package testapi_test

import (
	"testing"

	"github.com/cratewire/cratewire/codecs"
)

// BenchmarkEncode measures the generated encoders on a value of every type.
func BenchmarkEncode(b *testing.B) {
	value := everything.Example(1)
	for name, codec := range map[string]codecs.Codec{"CBOR": codecs.CBOR(), "JSON": codecs.JSON()} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			var data []byte
			for b.Loop() {
				data = must(codec.Append(data[:0], &value))
			}
		})
	}
}
