package dag_test

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ipfs/go-cid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/dag"
)

var formats = map[string]codecs.Codec{"dag-cbor": dag.CBOR(), "dag-json": dag.JSON()}

const (
	linkText = "bafkqabiaaebagba"
	linkJSON = `{"/":"` + linkText + `"}`
	linkCBOR = "d82a 4a 00015500050001020304"
)

var link = cid.MustParse(linkText)

func encode(t *testing.T, codec codecs.Codec, value any) []byte {
	t.Helper()
	data, err := codec.Append(nil, value)
	if err != nil {
		t.Fatalf("encoding as %s: %v", codec.MediaType(), err)
	}
	return data
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if _, ok := errors.AsType[*codecs.DecodeError](err); !ok || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want a DecodeError with %q", err, part)
	}
}

type entry struct {
	Name     string                   `json:"name"`
	Link     cid.Cid                  `json:"link"`
	Data     []byte                   `json:"data,omitempty"`
	Previous *cid.Cid                 `json:"previous"`
	Children map[string][]entry       `json:"children,omitempty"`
	Weight   float64                  `json:"weight,omitzero"`
	Seen     time.Time                `json:"seen,omitzero"`
	Origin   codecs.Optional[cid.Cid] `json:"origin"`
	Extra    any                      `json:"extra,omitempty"`
}

func TestGoValuesComeBackTheSame(t *testing.T) {
	want := entry{
		Name: "é\u2028\x00", Link: link, Data: []byte{0, 255}, Previous: &link, Weight: 1e20,
		Children: map[string][]entry{"a": {{Link: link, Origin: codecs.Null[cid.Cid]()}}},
		Seen:     time.Date(2026, 1, 2, 3, 4, 5, 6, time.UTC), Origin: codecs.Some(link),
		Extra: []any{int64(math.MinInt64), 2.0, []byte{1}, map[string]any{"/": linkText}, nil},
	}
	for name, codec := range formats {
		var got entry
		if err := codec.Decode(encode(t, codec, want), &got, codecs.DecodeOptions{}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

// ownLink writes the tag itself, as types made for other CBOR libraries do.
type ownLink struct{}

func (ownLink) MarshalCBOR() ([]byte, error) { return unhex(linkCBOR), nil }

func TestOutputIsCanonical(t *testing.T) {
	for _, c := range []struct {
		value      any
		cbor, json string
	}{
		{link, linkCBOR, linkJSON},
		{ownLink{}, linkCBOR, linkJSON},
		{[]byte{251}, "41fb", `{"/":{"bytes":"+w"}}`},
		{float32(0.5), "fb3fe0000000000000", "0.5"},
		{[]float64{1, math.Copysign(0, -1)}, "82 fb3ff0000000000000 fb8000000000000000", "[1.0,-0.0]"},
		{[]string(nil), "80", "[]"},
		{struct{ B, AA, C int }{1, 2, 3}, "a3 614201 614303 62414102", `{"AA":2,"B":1,"C":3}`},
		{map[string]any{"/": true}, "a1 612f f5", `{"/":true}`},
		{map[string]string{"!": "a", "/": "b"}, "a2 6121 6161 612f 6162", `{"!":"a","/":"b"}`},
	} {
		for codec, want := range map[codecs.Codec][]byte{dag.CBOR(): unhex(c.cbor), dag.JSON(): []byte(c.json)} {
			if got, err := codec.Append([]byte("kept"), c.value); err != nil || string(got) != "kept"+string(want) {
				t.Errorf("%v as %s: got %q, %v; want %q", c.value, codec.MediaType(), got, err, want)
			}
		}
	}
}

func TestWhatAFormatCannotHoldIsNotWritten(t *testing.T) {
	refuses := func(codec codecs.Codec, value any, part string) {
		t.Helper()
		got, err := codec.Append([]byte("kept"), value)
		if _, blamesInput := errors.AsType[*codecs.DecodeError](err); err == nil || blamesInput || !strings.Contains(err.Error(), part) || string(got) != "kept" {
			t.Errorf("%v as %s: got %q, %v; want an error with %q", value, codec.MediaType(), got, err, part)
		}
	}
	for _, codec := range formats {
		refuses(codec, []float64{math.NaN()}, "finite")
		refuses(codec, uint64(math.MaxInt64+1), "out of range")
		if _, err := codecs.EncoderFor(codec, reflect.TypeFor[chan int]()); err == nil {
			t.Error("a channel has an encoder")
		}
	}
	for _, reserved := range []map[string]any{
		{"/": "index.html"},
		{"/": linkText, "a": int64(1)},
		{"/": map[string]any{"bytes": "AA"}},
		{"/": map[string]any{"bytes": "AA", "c": int64(1)}},
	} {
		refuses(dag.JSON(), reserved, "reserved")
		var got any
		if err := dag.CBOR().Decode(encode(t, dag.CBOR(), reserved), &got, codecs.DecodeOptions{}); err != nil || !reflect.DeepEqual(got, reserved) {
			t.Errorf("DAG-CBOR gave %v, %v for %v", got, err, reserved)
		}
	}
}

var badCBOR = map[string]string{
	"":                    "",
	"01 02":               "",
	"18 01":               "is not valid DAG-CBOR",
	"9f ff":               "is not valid DAG-CBOR",
	"fb 7ff8000000000000": "is not valid DAG-CBOR",
	"d82a 41 01":          "is not valid DAG-CBOR",
	"a1 01 01":            "key",
	"61 ff":               "UTF-8",
	"c1 01":               "CBOR tag",
	"d82a 61 61":          "CBOR tag",
	"d840 41 01":          "CBOR tag",
	"3b ffffffffffffffff": "is out of range",
	"a1 612f 70 6261666b716162696161656261676261": "reserved",
}

var badJSON = map[string]string{
	``:                               "",
	`[1,]`:                           "",
	`{} x`:                           "",
	"\"\xff\"":                       "UTF-8",
	`9223372036854775808`:            "is out of range",
	`[1e999]`:                        "is out of range",
	`{"a":{"/":"nope"}}`:             `a is a link to "nope", which is not a CID`,
	`{"/":{"bytes":"*"}}`:            "is not valid DAG-JSON",
	`{"/":"` + linkText + `","a":1}`: "reserved",
	`{"/":{"bytes":"AA","c":1}}`:     "reserved",
	`{"/":{"bytes":"AA"},"a":1}`:     "reserved",
}

func TestBadInputIsRefused(t *testing.T) {
	options := codecs.DecodeOptions{AllowNonFinite: true}
	for digits, part := range badCBOR {
		t.Run(digits, func(t *testing.T) { wantError(t, dag.CBOR().Decode(unhex(digits), new(any), options), part) })
	}
	for text, part := range badJSON {
		t.Run(text, func(t *testing.T) { wantError(t, dag.JSON().Decode([]byte(text), new(any), options), part) })
	}
}

func TestInputMustFitTheType(t *testing.T) {
	type object = map[string]any
	for part, value := range map[string]object{
		"link is required":                   {"name": ""},
		"children.a[0].name is required":     {"name": "", "link": link, "children": object{"a": []object{{"link": link}}}},
		"link must be a link, not text":      {"name": "", "link": linkText},
		"link must be a link, not an object": {"name": "", "link": object{}},
		"link must not be null":              {"name": "", "link": nil},
		"previous must be a link, not bytes": {"name": "", "link": link, "previous": link.Bytes()},
		"data must be bytes":                 {"name": "", "link": link, "data": "AA"},
		"title is not a known field":         {"name": "", "link": link, "title": ""},
	} {
		for _, codec := range formats {
			wantError(t, codec.Decode(encode(t, codec, value), new(entry), codecs.DecodeOptions{}), part)
		}
	}
}

func TestCBORInputMayHaveShortFloatsAndKeysInAnyOrder(t *testing.T) {
	var got map[string]float64
	err := dag.CBOR().Decode(unhex("a2 6162 f93800 6161 fa3fc00000"), &got, codecs.DecodeOptions{})
	if err != nil || !reflect.DeepEqual(got, map[string]float64{"a": 1.5, "b": 0.5}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestJSONIsReadAsPeopleSaveIt(t *testing.T) {
	for _, text := range []string{
		"\ufeff{\"/\":{\"bytes\":\"+w\"}}",
		"{ \"/\" : {\r\n\t\"bytes\": \"+w==\" } }\r\n",
		`{"\/":{"bytes":"\u002bw"}}`,
	} {
		var got []byte
		if err := dag.JSON().Decode([]byte(text), &got, codecs.DecodeOptions{}); err != nil || !bytes.Equal(got, []byte{251}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestTheNestingLimitIsTheSameInBothFormats(t *testing.T) {
	for _, codec := range formats {
		for limit, levels := range map[int]int{0: 64, 3: 3} {
			options := codecs.DecodeOptions{MaxDepth: limit}
			var value any = []any{link, []byte{1}} // Neither is a level, though DAG-JSON writes them as maps.
			for depth := 1; depth <= levels+5; depth, value = depth+1, []any{value} {
				if err := codec.Decode(encode(t, codec, value), new(any), options); depth > levels {
					wantError(t, err, tooDeep(levels))
				} else if err != nil {
					t.Errorf("%s, %d levels of %d: %v", codec.MediaType(), depth, levels, err)
				}
			}
		}
	}
}

func tooDeep(levels int) string { return "limit of " + strconv.Itoa(levels) + " levels" }

func TestMemoryFollowsTheBytesReceived(t *testing.T) {
	const items = 1 << 16
	for name, c := range map[string]struct {
		codec codecs.Codec
		data  []byte
	}{
		"declared bytes":   {dag.CBOR(), unhex("5a 01ffffff")},
		"declared text":    {dag.CBOR(), unhex("7a 01ffffff")},
		"declared lists":   {dag.CBOR(), bytes.Repeat(unhex("9a 00ffffff"), 60)},
		"empty maps":       {dag.CBOR(), append(unhex("a1 6161 9a 00010000"), bytes.Repeat([]byte{0xa0}, items)...)},
		"empty JSON lists": {dag.JSON(), []byte(`{"a":[` + strings.Repeat("[],", items) + `[]]}`)},
		"a base58 link":    {dag.JSON(), []byte(`{"/":"z` + strings.Repeat("2", items) + `"}`)},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_ = c.codec.Decode(c.data, new(struct{}), codecs.DecodeOptions{AllowUnknownFields: true})
		runtime.ReadMemStats(&after)
		if used, most := after.TotalAlloc-before.TotalAlloc, uint64(64<<10+24*len(c.data)); used > most {
			t.Errorf("%s: %d bytes took %d, want at most %d", name, len(c.data), used, most)
		}
	}
}

func TestAStructWithCBORTagsIsRefused(t *testing.T) {
	type tagged struct {
		N int `json:"n" cbor:"m"`
	}
	type holder struct{ List []*tagged }
	for _, codec := range []codecs.Codec{dag.CBOR(), dag.JSON()} {
		_, prepareErr := codecs.EncoderFor(codec, reflect.TypeFor[holder]())
		_, appendErr := codec.Append(nil, holder{})
		decodeErr := codec.Decode(nil, new(holder), codecs.DecodeOptions{})
		for _, err := range []error{prepareErr, appendErr, decodeErr} {
			if err == nil || !strings.Contains(err.Error(), "tagged has cbor tags") {
				t.Errorf("%s: got %v", codec.MediaType(), err)
			}
		}
	}
}
