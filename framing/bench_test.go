package framing_test

import (
	"bytes"
	"io"
	"reflect"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framing"
)

// BenchmarkReader finds, or finds and decodes, the 1,000 small items of a CBOR sequence.
func BenchmarkReader(b *testing.B) {
	type event struct {
		ID   int      `json:"id"`
		Name string   `json:"name"`
		Tags []string `json:"tags"`
	}
	format := framing.Format{MediaType: framing.MediaTypeCBORSeq, Codec: codecs.CBOR(), Framing: framing.CBORSequence}
	item, err := format.Codec.Append(nil, event{ID: 70000, Name: "Walnut desk organiser no. 7", Tags: []string{"office", "wood"}})
	if err != nil {
		b.Fatal(err)
	}
	body := bytes.Repeat(item, 1000)
	decode, err := codecs.DecoderFor(format.Codec, reflect.TypeFor[event]())
	if err != nil {
		b.Fatal(err)
	}
	var decoded event
	for name, use := range map[string]func([]byte) error{
		"split":  func([]byte) error { return nil },
		"decode": func(item []byte) error { return decode(item, &decoded, codecs.DecodeOptions{}) },
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := readEach(framing.NewReader(format, bytes.NewReader(body), 0), use); err != io.EOF {
					b.Fatal(err)
				}
			}
		})
	}
}

func readEach(reader *framing.Reader, use func([]byte) error) error {
	for {
		item, err := reader.Next()
		if err != nil {
			return err
		}
		if err := use(item); err != nil {
			return err
		}
	}
}
