package codecs_test

import (
	"bytes"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/codecs"
)

type reading struct {
	Sensor string    `json:"sensor" cbor:"1,keyasint"`
	Value  float64   `json:"value" cbor:"2,keyasint"`
	At     time.Time `json:"at,omitzero" cbor:"3,keyasint,omitzero"`
	Place  *position `json:"place,omitempty" cbor:"p,omitempty"`
	Note   string    `json:"note,omitempty" cbor:"-"`
}

type position struct {
	_ struct{} `cbor:",toarray"`
	X int      `json:"x"`
	Y int      `json:"y"`
}

type (
	maskedText string
	maskedJSON struct{ Secret string }
	taggedNode struct {
		Next *taggedNode    `json:"next" cbor:"1,keyasint"`
		Data []byte         `json:"data" cbor:"2,keyasint,omitempty"`
		Map  map[int8][]int `json:"map" cbor:"3,keyasint,omitempty"`
	}
)

func (maskedText) MarshalText() ([]byte, error) { return []byte("***"), nil }
func (maskedJSON) MarshalJSON() ([]byte, error) { return []byte(`"***"`), nil }

func TestCBORTagsGiveEachFormatItsForm(t *testing.T) {
	type inner struct {
		Text maskedText `json:"text" cbor:"1,keyasint"`
		JSON maskedJSON `json:"json" cbor:"2,keyasint"`
		List []int      `json:"list" cbor:"3,keyasint"`
		ID   int        `json:"id,string"`
		Skip int        `json:"-"`
		Only int        `json:"-" cbor:"1"`
	}
	type hidden struct {
		Secret int `json:"-" cbor:"1,keyasint"`
	}
	type embeds struct {
		position
		Z codecs.Optional[int] `json:"z"`
	}
	at := time.Date(2026, 3, 1, 10, 0, 0, 0, time.UTC)
	for _, test := range []struct {
		value      any
		cbor, json string
	}{
		{
			value: []reading{{Sensor: "a\xff", Value: 1.5, At: at, Place: &position{X: 1, Y: 2}, Note: "n"}},
			cbor:  `[{1: "a\ufffd",2: 1.5,3: "2026-03-01T10:00:00Z","p":[1,2]}]`,
			json:  "[{\"sensor\":\"a\ufffd\"" + `,"value":1.5,"at":"2026-03-01T10:00:00Z","place":{"x":1,"y":2},"note":"n"}]`,
		},
		{
			value: inner{Text: "secret", JSON: maskedJSON{"secret"}, ID: 7, Skip: 8, Only: 9},
			cbor:  `{1: "***",2: "***",3: [],"id":7,"1":9}`,
			json:  `{"text":"***","json":"***","list":[],"id":"7"}`,
		},
		{value: hidden{Secret: 1}, cbor: `{}`, json: `{}`},
		{value: map[string]any{"k": embeds{}}, cbor: `{"k":[0,0,undefined]}`, json: `{"k":{"x":0,"y":0}}`},
		{
			value: taggedNode{Map: map[int8][]int{-1: nil, 10: {1}, 2: nil}},
			cbor:  `{1: null,3: {2: [],10: [1],-1: []}}`,
			json:  `{"next":null,"data":"","map":{"-1":[],"10":[1],"2":[]}}`,
		},
	} {
		for codec, want := range map[codecs.Codec]string{codecs.CBOR(): test.cbor, codecs.JSON(): test.json} {
			if got := show(codec, must(codec.Append(nil, test.value))); got != want {
				t.Errorf("got %s; want %s", got, want)
			}
		}
	}
}

func TestCBORTagsAgreeWithTheLibrary(t *testing.T) {
	type Header struct {
		Kind  uint8          `cbor:"-1,keyasint,omitempty"`
		Names map[int]string `cbor:"4,keyasint"`
		Pair  [2]struct{ N int }
	}
	type message struct {
		Header
		Kind string   `json:"kind"`
		Data []byte   `cbor:"70000,keyasint"`
		List []uint64 `cbor:"l"`
	}
	library := must(cbor.EncOptions{NilContainers: cbor.NilContainerAsEmpty}.EncMode())
	rapid.Check(t, func(t *rapid.T) {
		sent := rapid.Make[message]().Draw(t, "message")
		ours := must(codecs.CBOR().Append(nil, sent))
		theirs := must(library.Marshal(sent))
		if len(sent.Names) < 2 && !bytes.Equal(ours, theirs) { // The library does not sort keys.
			t.Fatalf("got %x; want %x", ours, theirs)
		}
		var weRead, theyRead message
		if err := codecs.CBOR().Decode(theirs, &weRead, codecs.DecodeOptions{}); err != nil {
			t.Fatal(err)
		}
		if err := cbor.Unmarshal(ours, &theyRead); err != nil || !reflect.DeepEqual(weRead, theyRead) {
			t.Fatalf("we read %+v, and the library %+v, %v", weRead, theyRead, err)
		}
	})
}

func TestInputForCBORTags(t *testing.T) {
	const empty = `[{"sensor":"","value":0}]`
	lenient := codecs.DecodeOptions{AllowUnknownFields: true}
	for _, test := range []struct {
		hex, want string
		options   codecs.DecodeOptions
	}{
		{hex: "a3 016161 0202 6170 820102", want: `[{"sensor":"a","value":2,"place":{"x":1,"y":2}}]`},
		{hex: "d9d9f7 bf 1801 6161 6170 9f0102ff ff", want: `[{"sensor":"a","value":0,"place":{"x":1,"y":2}}]`},
		{hex: "a2 01f7 6170f6", want: empty},
		{hex: "a1 0101", want: "400 [0].sensor must be text, not a number"},
		{hex: "a1 01f6", want: "422 [0].sensor must not be null"},
		{hex: "a1 02f97e00", want: "400 [0].value must be a finite number"},
		{hex: "a1 6170 82616102", want: "400 [0].place.x must be an integer, not text"},
		{hex: "a1 6170 8101", want: "400 [0].place must have 2 items, not 1"},
		{hex: "a1 6170 a0", want: "400 [0].place must be a list, not an object"},
		{hex: "80", want: "400 [0] must be an object, not a list"},
		{hex: "f6", want: "422 [0] must not be null"},
		{hex: "a2 0160 0160", want: "400 [0] has a key twice"},
		{hex: "a2 0160 180160", want: "400 [0].sensor is given twice"},
		{hex: "a2 0160 0700", want: "400 [0].7 is not a known field"},
		{hex: "a1 6150f6", want: "400 [0].P is not a known field"},
		{hex: "a1 6131 60", want: "400 [0].1 is not a known field"},
		{hex: "a1 644e6f7465 60", want: "400 [0].Note is not a known field"},
		{hex: "a3 0700 617800 0160", options: lenient, want: empty},
		{hex: "a2 0700 180700", options: lenient, want: "400 [0].7 is given twice"},
		{hex: "a1 07 a2 616100 616100", options: lenient, want: "400 [0].7.a is given twice"},
		{hex: "a1 8000", want: "400 [0] must have text or 64-bit integers for its keys"},
		{hex: "a2 0700 f500", options: lenient, want: "400 [0] must have text or 64-bit integers for its keys"},
		{hex: "a1 03 c000", want: "400 [0] has a CBOR tag on the wrong kind of value"},
		{hex: "a1 0161ff", want: "400 the value is not valid CBOR: text is not valid UTF-8, at byte 4"},
		{hex: "a1 01 7b00ffffffffffffff", want: "400 the value is not valid CBOR: it ends too soon, at byte 12"},
		{hex: "a1 6170 820102", options: codecs.DecodeOptions{MaxDepth: 2}, want: "400 the value nests deeper than the limit of 2 levels"},
		{hex: "a1 6170 820102", options: codecs.DecodeOptions{MaxDepth: 3}, want: `[{"sensor":"","value":0,"place":{"x":1,"y":2}}]`},
	} {
		if got := decodeResult(codecs.CBOR(), unhex("81"+test.hex), test.options, itself[[]reading]); got != test.want {
			t.Errorf("%s: got %s; want %s", test.hex, got, test.want)
		}
	}
}

func TestIntegerKeysOfAMapInATaggedStruct(t *testing.T) {
	for input, want := range map[string]string{
		"a2 208101 02f7": `{"-1":[1]}`,
		"a1 613180":      "400 map must have integers for its keys",
		"a1 18ff80":      "400 map must be between -128 and 127",
		"a2 0180 180180": "400 map.1 is given twice",
		"a1 0181f5":      "400 map.1[0] must be an integer, not a boolean",
	} {
		if got := decodeResult(codecs.CBOR(), unhex("a103"+input), codecs.DecodeOptions{}, func(n taggedNode) any { return n.Map }); got != want {
			t.Errorf("%s: got %s; want %s", input, got, want)
		}
	}
}

func TestNestedTaggedStructs(t *testing.T) {
	sent := &taggedNode{Data: make([]byte, 1<<20)}
	for range 63 {
		sent = &taggedNode{Next: sent}
	}
	data := must(codecs.CBOR().Append(nil, sent))
	var before, after runtime.MemStats
	var got *taggedNode
	runtime.ReadMemStats(&before)
	err := codecs.CBOR().Decode(data, &got, codecs.DecodeOptions{})
	runtime.ReadMemStats(&after)
	if err != nil || !reflect.DeepEqual(got, sent) {
		t.Errorf("the value changed, or %v", err)
	}
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 2<<20 {
		t.Errorf("allocated %d bytes for %d", allocated, len(data))
	}

	sent.Next = sent
	if _, err := codecs.CBOR().Append(nil, sent); err == nil || !strings.Contains(err.Error(), "contains itself") {
		t.Errorf("a cycle gave %v", err)
	}
}

func FuzzCBORTags(f *testing.F) {
	f.Add(unhex("a2 01 a2 01f6 024100 03 a1 208101"), false)
	f.Add(unhex("bf 0700 d9d9f7 01 d9d9f7 a0 ff"), true)
	f.Fuzz(func(t *testing.T, data []byte, allowUnknown bool) {
		options := codecs.DecodeOptions{AllowUnknownFields: allowUnknown}
		for _, got := range []string{
			decodeResult(codecs.CBOR(), data, options, itself[taggedNode]),
			decodeResult(codecs.CBOR(), data, options, itself[reading]),
		} {
			if strings.Contains(got, "plan.rawItem") {
				t.Errorf("an error names a Go type: %s", got)
			}
		}
	})
}
