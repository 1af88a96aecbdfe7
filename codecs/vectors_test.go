package codecs_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/testenv"
)

// The examples of RFC 7049, Appendix A, read as free-form values. Those that have
// no JSON value are judged here; docs/reference/values.md, under "Free-form values", says why some are errors.
var vectorResults = map[string]string{
	"f7":   "<nil>",
	"f0":   "not CBOR simple value 16",
	"f8ff": "not CBOR simple value 255",
	"f818": "is not valid CBOR: a simple value below 32 takes two bytes, at byte 2",
	"c074323031332d30332d32315432303a30343a30305a": "2013-03-21T20:04:00Z",
	"c11a514b67b0":         "2013-03-21T20:04:00Z",
	"c1fb41d452d9ec200000": "2013-03-21T20:04:00.5Z",
	"d74401020304":         "not CBOR tag 23",
	"d818456449455446":     "not CBOR tag 24",
	"d82076687474703a2f2f7777772e6578616d706c652e636f6d": "not CBOR tag 32",
	"40":                 "[]",
	"4401020304":         "[1 2 3 4]",
	"5f42010243030405ff": "[1 2 3 4 5]",
	"a201020304":         "must have text for its keys, not a number",
}

func TestCBORVectors(t *testing.T) {
	var vectors []struct {
		Hex, Diagnostic string
		Roundtrip       bool
		Decoded         any
	}
	decoder := json.NewDecoder(bytes.NewReader(must(os.ReadFile(testenv.Vectors(t, "cbor", "appendix_a.json")))))
	decoder.UseNumber()
	if decoder.Decode(&vectors) != nil || len(vectors) != 82 {
		t.Fatalf("read %d vectors, want 82", len(vectors))
	}
	nonFinite := map[string]string{"Infinity": "+Inf", "-Infinity": "-Inf", "NaN": "NaN"}
	for _, vector := range vectors {
		var value any
		data := unhex(vector.Hex)
		err := codecs.CBOR().Decode(data, &value, codecs.DecodeOptions{AllowNonFinite: true})
		if vector.Diagnostic != "" {
			want := vectorResults[vector.Hex] + nonFinite[vector.Diagnostic]
			if want == "" || err != nil && !strings.HasSuffix(err.Error(), want) || err == nil && fmt.Sprint(value) != want {
				t.Errorf("%s: got %v, %v; want %q", vector.Hex, value, err, want)
			}
			continue
		}
		if err != nil || !sameValue(value, vector.Decoded) {
			t.Errorf("%s: got %#v, %v; want %v", vector.Hex, value, err, vector.Decoded)
		}
		// Floats go out in 64 bits, not in their shortest form.
		narrowFloat := data[0] == 0xf9 || data[0] == 0xfa
		again := must(codecs.CBOR().Append(nil, value))
		if narrowFloat && again[0] != 0xfb || !narrowFloat && vector.Roundtrip && !bytes.Equal(again, data) {
			t.Errorf("%s: written again as %x", vector.Hex, again)
		}
	}
}
