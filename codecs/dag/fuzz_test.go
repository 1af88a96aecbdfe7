package dag_test

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"github.com/ipld/go-ipld-prime"
	"github.com/ipld/go-ipld-prime/codec/dagcbor"
	"github.com/ipld/go-ipld-prime/codec/dagjson"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/dag"
)

// FuzzDecode holds that input is either refused as input, or means what it does
// to go-ipld-prime alone and survives being written in both formats.
func FuzzDecode(f *testing.F) {
	for digits := range badCBOR {
		f.Add(unhex(digits))
	}
	for text := range badJSON {
		f.Add([]byte(text))
	}
	for _, codec := range formats {
		data, _ := codec.Append(nil, entry{Link: link, Data: []byte{1}, Weight: 2, Extra: []any{-1, true, nil}})
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for codec, reference := range map[codecs.Codec]ipld.Decoder{dag.CBOR(): dagcbor.Decode, dag.JSON(): dagjson.Decode} {
			if err := codec.Decode(data, new(entry), codecs.DecodeOptions{AllowUnknownFields: true}); err != nil {
				wantError(t, err, "")
			}
			var value any
			if err := codec.Decode(data, &value, codecs.DecodeOptions{}); err != nil {
				wantError(t, err, "")
				continue
			}
			if node, err := ipld.Decode(data, reference); err == nil {
				if want, err := ipld.Encode(node, dagcbor.Encode); err != nil || !bytes.Equal(encode(t, dag.CBOR(), value), want) {
					t.Fatalf("read %#v, where the library has %x, %v", value, want, err)
				}
			}
			for _, target := range formats {
				checkRoundTrip(t, target, value, target != codec)
			}
		}
	})
}

func checkRoundTrip(t *testing.T, codec codecs.Codec, value any, mayBeReserved bool) {
	data, err := codec.Append(nil, value)
	if err != nil && mayBeReserved && strings.Contains(err.Error(), "reserved") {
		return
	}
	var again any
	if err == nil {
		err = codec.Decode(data, &again, codecs.DecodeOptions{})
	}
	if err != nil || !reflect.DeepEqual(again, value) {
		t.Fatalf("%#v came back from %s as %#v, %v", value, codec.MediaType(), again, err)
	}
}
