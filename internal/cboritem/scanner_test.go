package cboritem_test

import (
	"errors"
	"testing"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/cboritem"
)

// item draws a well-formed item, with heads of any width and lengths of both kinds.
func item(t *rapid.T, depth int) []byte {
	major := byte(rapid.IntRange(0, 6).Draw(t, "major")) << 5
	n := rapid.IntRange(0, 3).Draw(t, "argument")
	if depth == 0 {
		return rapid.SampledFrom([][]byte{{cboritem.Null}, {cboritem.Float16, 0, 0}}).Draw(t, "simple")
	}
	isIndefinite := (major == cboritem.MajorArray || major == cboritem.MajorMap) && rapid.Bool().Draw(t, "indefinite")
	data := rapid.SampledFrom([][]byte{
		{major | byte(n)},
		{major | cboritem.Follows8, byte(n)},
		{major | cboritem.Follows64, 8: byte(n)},
	}).Draw(t, "head")
	if isIndefinite {
		data = []byte{major | cboritem.Indefinite}
	}
	for i := range n {
		switch major {
		case cboritem.MajorBytes, cboritem.MajorText:
			data = append(data, 'a')
		case cboritem.MajorArray:
			data = append(data, item(t, depth-1)...)
		case cboritem.MajorMap:
			data = append(append(data, byte(i)), item(t, depth-1)...)
		}
	}
	if major == cboritem.MajorTag {
		data = append(data, item(t, depth-1)...)
	}
	if isIndefinite {
		data = append(data, cboritem.Break)
	}
	return data
}

func TestTheScannerEndsAnItemWhereTheDecoderDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data := item(t, 4)
		if err := wire.Decode(wire.CBOR, data, wire.Options{}, (*wire.Decoder).Skip); err != nil {
			t.Fatalf("%x: %v", data, err)
		}
		var scanner cboritem.Scanner
		for end := range data {
			if size, err := scanner.Scan(data[:end]); size != 0 || err != nil {
				t.Fatalf("%x of %x: got %d, %v", data[:end], data, size, err)
			}
		}
		for range 2 {
			if size, err := scanner.Scan(append(data, 0)); size != len(data) || err != nil {
				t.Fatalf("%x: got %d, %v", data, size, err)
			}
		}
	})
}

func TestMalformedHeads(t *testing.T) {
	for _, data := range []string{"\x1c", "\x1f", "\xdf", "\xff", "\x81\xff", "\x9f\xc1\xff"} {
		var scanner cboritem.Scanner
		if _, err := scanner.Scan([]byte(data)); !errors.Is(err, cboritem.ErrMalformed) {
			t.Errorf("%x: got %v", data, err)
		}
	}
}
