package codecs_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/cratewire/cratewire/codecs"
)

// expectRow holds a hand-written and a generated type to one result.
func expectRow(t *testing.T, codec codecs.Codec, data []byte, options codecs.DecodeOptions, want string) {
	t.Helper()
	for kind, got := range map[string]string{
		"hand-written": decodeResult(codec, data, options, itself[row]),
		"generated":    decodeResult(codec, data, options, func(r generatedRow) any { return row(r) }),
	} {
		if got != want {
			t.Errorf("%s, %s %.80q:\n got %.300s\nwant %.300s", kind, nameOf(codec), data, got, want)
		}
	}
}

const (
	notInt64 = "400 n must be between -9223372036854775808 and 9223372036854775807"
	notATime = `400 t must be an RFC 3339 time such as "2006-01-02T15:04:05Z"`
)

// Each input is also sent as CBOR, and must get the same result there.
func TestValuesInBothFormats(t *testing.T) {
	for _, test := range [][2]string{
		{`{"n":1,"N":2}`, `400 N is not a known field; did you mean "n"?`},
		{`{"rows":[{},{"a b\n":1}]}`, `400 rows[1]["a b\n"] is not a known field`},
		{`{"` + strings.Repeat("k", 65) + `":1}`, `400 ["` + strings.Repeat("k", 64) + `…"] is not a known field`},
		{`{"n":"1"}`, "400 n must be an integer, not text"},
		{`{"n":true}`, "400 n must be an integer, not a boolean"},
		{`{"n":1.5}`, "400 n must be an integer, not a fraction"},
		{`{"n":1.0000000000000000000001}`, "400 n must be an integer, not a fraction"},
		{`{"n":9223372036854775808}`, notInt64},
		{`{"n":-9223372036854775809}`, notInt64},
		{`{"n":18446744073709551617}`, notInt64},
		{`{"n":1e19}`, notInt64},
		{`{"n":-9223372036854775808}`, `{"n":-9223372036854775808}`},
		{`{"n":1999.0}`, `{"n":1999}`},
		{`{"n":1.999E+3}`, `{"n":1999}`},
		{`{"n":9007199254740993}`, `{"n":9007199254740993}`},
		{`{"n":9007199254740993.0}`, `{"n":9007199254740993}`},
		{`{"f":3}`, `{"f":3}`},
		{`{"f":9223372036854775808}`, `{"f":9.223372036854776e+18}`},
		{`{"f":9223372036854776000}`, `{"f":9.223372036854776e+18}`},
		{`{"f":9007199254740993}`, "400 f is an integer that a 64-bit float cannot hold exactly"},
		{`{"f":1e400}`, "400 f is a number out of range"},
		{`{"f":1e-400}`, "400 f is a number out of range"},
		{`{"f":"1.5"}`, "400 f must be a number, not text"},
		{`{"ok":1}`, "400 ok must be true or false, not a number"},
		{`{"text":["a"]}`, "400 text must be text, not a list"},
		{`{"tags":"a"}`, "400 tags must be a list, not text"},
		{`{"tags":["a","b",{}]}`, "400 tags[2] must be text, not an object"},
		{`[]`, "400 the value must be an object, not a list"},
		{`{"any":[9007199254740993,18446744073709551615,-18446744073709551617]}`, `{"any":[9007199254740993,18446744073709551615,-18446744073709551617]}`},
		{`{"any":{"b":0.1,"a":[null,true]}}`, `{"any":{"a":[null,true],"b":0.1}}`},
		{`{"any":12345678901234567890123e-23}`, `{"any":12345678901234567890123e-23}`},
		{`{"b":[1,2,255]}`, `{"b":"AQL/"}`},
		{`{"b":[1,256]}`, "400 b[1] must be between 0 and 255"},
		{`{"t":"2026-03-01t10:00:00.120+01:00"}`, `{"t":"2026-03-01T10:00:00.12+01:00"}`},
		{`{"t":"2026-02-29T10:00:00Z"}`, notATime},
		{`{"t":"2026-03-01T10:00:00"}`, notATime},
		{`{"t":1772359200}`, notATime + ", not a number"},
		{`{}`, `{}`},
		{`{"s":null}`, `{"s":null}`},
		{`{"s":""}`, `{"s":""}`},
		{`{"tags":null}`, `{}`},
		{`{"text":null}`, "422 text must not be null"},
		{`{"tags":[null]}`, "422 tags[0] must not be null"},
		{`null`, "422 the value must not be null"},
	} {
		expectRow(t, codecs.JSON(), []byte(test[0]), codecs.DecodeOptions{}, test[1])
		expectRow(t, codecs.CBOR(), must(codecs.CBOR().Append(nil, rawJSON(test[0]))), codecs.DecodeOptions{}, test[1])
	}
}

func TestJSONSyntax(t *testing.T) {
	const invalid = "400 the value is not valid JSON: "
	for _, test := range [][2]string{
		{" \r\n", "400 the value is empty"},
		{"\t{ \"n\" : 1 ,\r\n\"tags\": [ \"a\" ] }\n", `{"n":1,"tags":["a"]}`},
		{`{"\u006e":1,"text":"\ud83d\ude00\/\n"}`, `{"n":1,"text":"😀/\n"}`},
		{`{"n":1}x`, invalid + "more follows the end of the value, at line 1, column 8"},
		{`{"text":null}x`, invalid + "more follows the end of the value, at line 1, column 14"},
		{`{"n":1,"n":2}`, "400 n is given twice"},
		{`{"n":1,"\u006e":2}`, "400 n is given twice"},
		{`{"any":{"a":1,"\u0061":2}}`, "400 any.a is given twice"},
		{"{\n\"n\":1,\n}", invalid + "expected a key in double quotes but found '}', at line 3, column 1"},
		{`{'n':1}`, invalid + `expected a key in double quotes but found '\'', at line 1, column 2`},
		{`{"tags":["a",]}`, invalid + "expected a value but found ']', at line 1, column 14"},
		{`{"n":1 "f":2}`, invalid + `expected ',' or '}' but found '"', at line 1, column 8`},
		{`{"n":01}`, invalid + "a number has a leading zero, at line 1, column 7"},
		{`{"n":1.}`, invalid + "expected a digit but found '}', at line 1, column 8"},
		{`{"f":NaN}`, invalid + "expected a value but found 'N', at line 1, column 6"},
		{`{"ok":True}`, invalid + "expected a value but found 'T', at line 1, column 7"},
		{`{"text":"ab`, invalid + "it ends too soon, at line 1, column 12"},
		{"{\"text\":\"a\nb\"}", invalid + `expected an escape or the closing quote but found '\n', at line 1, column 11`},
		{`{"text":"C:\dir"}`, invalid + `a backslash starts no escape (write \\ for a backslash), at line 1, column 13`},
		{`{"text":"\ud83d"}`, invalid + "an escape is half of a surrogate pair, at line 1, column 16"},
		{`{"n":1e99999999999999999999}`, notInt64},
		{`{"n":0e99999999999999999999}`, `{}`},
		{`{"f":-1` + strings.Repeat("0", 20_000) + `e-20000}`, `{"f":-1}`},
		{`{"any":1e99999}`, "400 any is a number out of range"},
		{`{"any":0.10000000000000001}`, `{"any":0.1}`},
		{`{"b":"AQL/"}`, `{"b":"AQL/"}`},
		{`{"b":"AQL_"}`, "400 b must be text in base64, with the standard alphabet and padding"},
	} {
		expectRow(t, codecs.JSON(), []byte(test[0]), codecs.DecodeOptions{}, test[1])
	}
}

func TestJSONEncodings(t *testing.T) {
	const clean = `{"text":"café €"}`
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		return must(unicode.UTF16(order, mark).NewEncoder().String(clean))
	}
	for _, test := range []struct{ body, charset, want string }{
		{"\xef\xbb\xbf" + clean, "", clean},
		{utf16(unicode.LittleEndian, unicode.UseBOM), "utf-8", clean},
		{utf16(unicode.BigEndian, unicode.UseBOM), "", clean},
		{utf16(unicode.LittleEndian, unicode.IgnoreBOM), "utf-16", clean},
		{"{\"text\":\"caf\xe9 \x80\"}", "windows-1252", clean},
		{"{\"text\":\"caf\xe9\"}", "iso-8859-1", `{"text":"café"}`},
		{"{\"text\":\"caf\xe9\"}", "", "400 the value is not valid UTF-8: it has the byte 0xe9, at line 1, column 13; " +
			"save it as UTF-8, or name its charset, such as windows-1252, in Content-Type"},
		{utf16(unicode.BigEndian, unicode.IgnoreBOM), "", "400 the value looks like UTF-16 or UTF-32 with no byte-order mark; save it as UTF-8"},
	} {
		expectRow(t, codecs.JSON(), []byte(test.body), codecs.DecodeOptions{Charset: test.charset}, test.want)
	}
}

func TestCBOREncodings(t *testing.T) {
	const (
		invalid = "400 the value is not valid CBOR: "
		instant = `{"t":"2013-03-21T20:04:00Z"}`
		asText  = "74 323031332d30332d32315432303a30343a30305a"
	)
	for _, test := range [][2]string{
		{"a1 616e fb41f0000000000000", `{"n":4294967296}`},
		{"a1 616e f93c00", `{"n":1}`},
		{"a1 616e fb43b0000000000001", `{"n":1152921504606847232}`},
		{"a1 616e 1b0000000000000001", `{"n":1}`},
		{"a1 616e c2 420001", `{"n":1}`},
		{"a1 616e c3 5f4101ff", `{"n":-2}`},
		{"a1 616e c4 82 01 02", `{"n":20}`},
		{"a1 616e c2 01", "400 n has a CBOR tag for a number on something else"},
		{"a1 616e d820 01", "400 n must be an integer, not CBOR tag 32"},
		{"d9d9f7 bf 7f616eff d9d9f7 01 ff", `{"n":1}`},
		{"b90001 78016e 01", `{"n":1}`},
		{"a1 6474616773 9f 7f61616162ff 780163 ff", `{"tags":["ab","c"]}`},
		{"a1 6166 fa3fc00000", `{"f":1.5}`},
		{"a1 6166 f97e00", "400 f must be a finite number"},
		{"a1 6162 430102ff", `{"b":"AQL/"}`},
		{"a1 6162 d840 430102ff", `{"b":"AQL/"}`},
		{"a1 6162 5f 4101 4202ff ff", `{"b":"AQL/"}`},
		{"a1 6162 d840 01", "400 b has a CBOR tag for bytes on something else"},
		{"a1 6474657874 4161", "400 text must be text, not bytes"},
		{"a1 6174" + asText, instant},
		{"a1 6174 c0" + asText, instant},
		{"a1 6174 c1 1a514b67b0", instant},
		{"a1 6174 c1 fb41d452d9ec07df3b", `{"t":"2013-03-21T20:04:00.123Z"}`},
		{"a1 6174 c1 f9b400", `{"t":"1969-12-31T23:59:59.75Z"}`},
		{"a1 6174 c1 1b0000010000000000", "400 t must be in the years 0000 to 9999"},
		{"a3 616e f7 6173 f7 6178 f7", `{}`},
		{"a1 63616e79 a2 6161f7 6162 81f7", `{"any":{"b":[null]}}`},
		{"a1 63616e79 82 c11a514b67b0 4101", `{"any":["2013-03-21T20:04:00Z","AQ=="]}`},
		{"a1 63616e79 a1 0102", "400 any must have text for its keys, not a number"},
		{"a1 63616e79 f97c00", "400 any must be a finite number"},
		{"a2 616e f7 616e 02", "400 n is given twice"},
		{"", "400 the value is empty"},
		{"a0 00", invalid + "more follows the end of the value, at byte 1"},
		{"a1 616e", invalid + "it ends too soon, at byte 3"},
		{"a1 616e ff", invalid + "no item starts with this byte, at byte 3"},
		{"a1 616e 1c", invalid + "no item starts with this byte, at byte 3"},
		{"a1 6474657874 61e9", invalid + "text is not valid UTF-8, at byte 7"},
		{"a1 6474657874 7f 61c3 61a9 ff", invalid + "text is not valid UTF-8, at byte 8"},
		{"a1 6474657874 7f 4161 ff", invalid + "a string has a chunk of another kind, at byte 7"},
	} {
		expectRow(t, codecs.CBOR(), unhex(test[0]), codecs.DecodeOptions{}, test[1])
	}
}

func TestOptions(t *testing.T) {
	unknown := codecs.DecodeOptions{AllowUnknownFields: true}
	expectRow(t, codecs.JSON(), []byte(`{"x":[{"y":1e3}],"n":1}`), unknown, `{"n":1}`)
	expectRow(t, codecs.JSON(), []byte(`{"x":1,"x":2}`), unknown, "400 x is given twice")
	expectRow(t, codecs.JSON(), []byte(`{"x":[{"y":1,"y":1}]}`), unknown, "400 x[0].y is given twice")
	expectRow(t, codecs.CBOR(), unhex("a2 6178 d820 a1 01 f0 616e 01"), unknown, `{"n":1}`)

	var f float64
	if err := codecs.CBOR().Decode(unhex("f9fc00"), &f, codecs.DecodeOptions{AllowNonFinite: true}); err != nil || fmt.Sprint(f) != "-Inf" {
		t.Errorf("got %v, %v; want -Inf", f, err)
	}
}

func TestNesting(t *testing.T) {
	nested := func(key string, levels int) string {
		return `{"` + key + `":` + strings.Repeat("[", levels-1) + strings.Repeat("]", levels-1) + "}"
	}
	tooDeep := "400 the value nests deeper than the limit of %d levels"
	for _, codec := range both {
		input := func(text string) []byte { return must(codec.Append(nil, rawJSON(text))) }
		expectRow(t, codec, input(nested("any", 64)), codecs.DecodeOptions{}, nested("any", 64))
		expectRow(t, codec, input(nested("any", 65)), codecs.DecodeOptions{}, fmt.Sprintf(tooDeep, 64))
		expectRow(t, codec, input(nested("any", 4)), codecs.DecodeOptions{MaxDepth: 3}, fmt.Sprintf(tooDeep, 3))
		expectRow(t, codec, input(nested("x", 65)), codecs.DecodeOptions{AllowUnknownFields: true}, fmt.Sprintf(tooDeep, 64))
	}
	// Tags are no levels, so no run of them may use up the stack.
	tags := strings.Repeat("d9d9f7", 1<<18)
	expectRow(t, codecs.CBOR(), unhex(tags+"a1 6178"+strings.Repeat("c4", 1<<20)+"00"), codecs.DecodeOptions{AllowUnknownFields: true}, `{}`)
	expectRow(t, codecs.CBOR(), unhex("a1 616e"+strings.Repeat("c482", 9)+strings.Repeat("00", 10)), codecs.DecodeOptions{},
		"400 n has a CBOR tag for a number on something else")
}

func TestMemoryFollowsBytesReceived(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, claim := range []string{"64726f7773 9a7fffffff", "6162 5a7fffffff", "6474657874 7bffffffffffffffff", "63616e79 ba7fffffff"} {
		data := unhex("a1" + claim + "00")
		expectRow(t, codecs.CBOR(), data, codecs.DecodeOptions{}, fmt.Sprintf("400 the value is not valid CBOR: it ends too soon, at byte %d", len(data)))
	}
	// This length could be true, but the first item is already wrong.
	expectRow(t, codecs.CBOR(), append(unhex("a1 64726f7773 99ffff"), make([]byte, 0xffff)...), codecs.DecodeOptions{},
		"400 rows[0] must be an object, not a number")
	runtime.ReadMemStats(&after)
	if grown := after.TotalAlloc - before.TotalAlloc; grown > 2<<20 {
		t.Errorf("allocated %d bytes", grown)
	}
}

func TestDuplicateAmongManyKeys(t *testing.T) {
	var body strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&body, `"k%d":0,`, i)
	}
	expectRow(t, codecs.JSON(), []byte(`{"any":{`+body.String()+`"k70":0}}`), codecs.DecodeOptions{}, "400 any.k70 is given twice")
	expectRow(t, codecs.JSON(), []byte(`{`+body.String()+`"k3":0}`), codecs.DecodeOptions{AllowUnknownFields: true}, "400 k3 is given twice")
}

func TestDecodedValuesShareNothingWithTheInput(t *testing.T) {
	want := `{"text":"a\n` + strings.Repeat("b", 600) + `","b":"AQL/","any":{"key":["v",1e400]},"s":"s","tags":["x"]}`
	for _, codec := range both {
		var value row
		if err := codecs.JSON().Decode([]byte(want), &value, codecs.DecodeOptions{}); err != nil {
			t.Fatal(err)
		}
		data := must(codec.Append(nil, value))
		got := decodeResult(codec, data, codecs.DecodeOptions{}, func(r row) any {
			clear(data)
			_ = codecs.JSON().Decode([]byte(`"\n\n\n\n"`), new(string), codecs.DecodeOptions{}) // reuses the decoder
			return r
		})
		if got != want {
			t.Errorf("%s: got %s", nameOf(codec), got)
		}
	}
}
