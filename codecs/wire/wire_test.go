package wire_test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs/wire"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Every special byte at every place in every length, with and without room in dst,
// reaches each branch of the word-at-a-time code.
func TestTextAtEveryAlignment(t *testing.T) {
	lengths := []int{72, 73, 255, 256}
	for n := range 50 {
		lengths = append(lengths, n)
	}
	for _, n := range lengths {
		for at := 0; at <= n; at += 1 + n/64*7 {
			for _, special := range []string{"", `"`, `\`, "\x00", "\x1f", " ", "!", "#", "\x7f", "é", "\u2028", "\ufffd", "\xff", "\xed\xa0\x80"} {
				text := strings.Repeat("a", at) + special + strings.Repeat("z", n-at)
				for _, room := range []int{0, len(text) + 2, len(text) + 3} {
					checkText(t, text, room)
				}
			}
		}
	}
}

func checkText(t *testing.T, text string, room int) {
	t.Helper()
	want := string([]rune(text))
	for format, test := range map[wire.Format]struct {
		encode    func([]byte, string) []byte
		unmarshal func([]byte, any) error
	}{wire.CBOR: {wire.AppendCBORText, cbor.Unmarshal}, wire.JSON: {wire.AppendJSONText, json.Unmarshal}} {
		var theirs, ours string
		buffer := []byte("<" + strings.Repeat(" ", room) + ">")
		data := test.encode(buffer[:1:1+room], text)[1:]
		if err := test.unmarshal(data, &theirs); err != nil || theirs != want || buffer[0] != '<' || buffer[1+room] != '>' {
			t.Fatalf("%q was written as %q into %q: %v", text, data, buffer, err)
		}
		if err := wire.Decode(format, data, wire.Options{}, func(d *wire.Decoder) { ours = d.Text() }); err != nil || ours != want {
			t.Fatalf("%q was read as %q: %v", data, ours, err)
		}
	}
}

func TestIntegers(t *testing.T) {
	values := []int64{math.MinInt64, math.MaxInt64, 24}
	for shift := range 63 {
		values = append(values, 1<<shift, int64(math.Pow10(shift%19)))
	}
	for i := range int64(10_000) {
		values = append(values, i*10_001)
	}
	for _, base := range values {
		for _, i := range []int64{base - 1, base, -base, -base - 1} {
			if got := string(wire.AppendJSONInt(nil, i)); got != strconv.FormatInt(i, 10) {
				t.Fatalf("%d as JSON is %s", i, got)
			}
			if got := wire.AppendCBORInt(nil, i); string(got) != string(must(cbor.Marshal(i))) {
				t.Fatalf("%d as CBOR is %x", i, got)
			}
		}
	}
}

func TestSchemaScalarsGoOut(t *testing.T) {
	at := func(nanos int) time.Time { return time.Date(2026, 3, 1, 10, 0, 0, nanos, time.FixedZone("", 3600)) }
	id := uuid.MustParse("123e4567-e89b-12d3-a456-426614174000")
	sizes := []string{"S", "M"}
	free := map[string]any{"b": []byte{1}, "a": struct{ L []int }{}, "c": []any{nil, 1}}
	for _, test := range []struct {
		json, cbor         []byte
		wantJSON, wantCBOR string // wantCBOR is empty where it reads the same
	}{
		{must(wire.AppendJSONDateTime(nil, at(0))), must(wire.AppendCBORDateTime(nil, at(0))), `"2026-03-01T09:00:00Z"`, ""},
		{must(wire.AppendJSONDateTime(nil, at(1e8))), must(wire.AppendCBORDateTime(nil, at(1e8))), `"2026-03-01T09:00:00.100Z"`, ""},
		{must(wire.AppendJSONDateTime(nil, at(1e4))), must(wire.AppendCBORDateTime(nil, at(1e4))), `"2026-03-01T09:00:00.000010Z"`, ""},
		{must(wire.AppendJSONDateTime(nil, at(10))), must(wire.AppendCBORDateTime(nil, at(10))), `"2026-03-01T09:00:00.000000010Z"`, ""},
		{must(wire.AppendJSONFloat(nil, 1)), wire.AppendCBORFloat(nil, 1), `1.0`, ""},
		{must(wire.AppendJSONFloat(nil, 1e21)), wire.AppendCBORFloat(nil, 1e21), `1e+21`, "1.0e+21"},
		{must(wire.AppendJSONDecimal(nil, decimal.New(-50, -3))), must(wire.AppendCBORDecimal(nil, decimal.New(5, 2))), `"-0.050"`, `"500"`},
		{wire.AppendJSONUUID(nil, id), wire.AppendCBORUUID(nil, id), `"` + id.String() + `"`, "h'123e4567e89b12d3a456426614174000'"},
		{wire.AppendJSONBytes(nil, []byte{1, 255}), wire.AppendCBORBytes(nil, []byte{1, 255}), `[1,255]`, "h'01ff'"},
		{must(wire.AppendJSONEnum(nil, "M", sizes)), must(wire.AppendCBOREnum(nil, "M", sizes)), `"M"`, ""},
		{must(wire.AppendJSONVector(nil, []float32{0.1})), wire.AppendCBORVector(nil, []float32{0.5}), `[0.1]`, "[0.5]"},
		{
			must(wire.AppendJSONAny(nil, free)), must(wire.AppendCBORAny(nil, free)),
			`{"a":{"L":[]},"b":"AQ==","c":[null,1]}`, `{"a": {"L": []}, "b": h'01', "c": [null, 1]}`,
		},
	} {
		if test.wantCBOR == "" {
			test.wantCBOR = test.wantJSON
		}
		if got := must(cbor.Diagnose(test.cbor)); string(test.json) != test.wantJSON || got != test.wantCBOR {
			t.Errorf("got %s and %s; want %s and %s", test.json, got, test.wantJSON, test.wantCBOR)
		}
	}
}

// freeFormHolder imitates a generated type with a Json field.
type freeFormHolder struct{ value any }

func (h *freeFormHolder) MarshalJSON() ([]byte, error) { return wire.AppendJSONAny(nil, h.value) }

func TestOtherTypesInAFreeFormValue(t *testing.T) {
	value := []any{map[string]json.Number{"n": "1e400"}, map[string]freeFormHolder{"h": {"***"}}, time.Second}
	if got, want := string(must(wire.AppendJSONAny(nil, value))), `[{"n":1e400},{"h":"***"},1000000000]`; got != want {
		t.Errorf("got %s; want %s", got, want)
	}
}

func TestSchemaScalarsThatCannotGoOut(t *testing.T) {
	failure := func(_ []byte, err error) error { return err }
	loop := []any{nil}
	holder := &freeFormHolder{}
	loop[0], holder.value = loop, holder
	for want, err := range map[string]error{
		`"" is not one of "S"`:        failure(wire.AppendCBOREnum(nil, "", []string{"S"})),
		"JSON has no number for +Inf": failure(wire.AppendJSONVector(nil, []float32{float32(math.Inf(1))})),
		"too long":                    failure(wire.AppendJSONDecimal(nil, decimal.New(1, 1e9))),
		"contains itself":             failure(wire.AppendCBORAny(nil, loop)),
		"or nests more than":          failure(wire.AppendJSONAny(nil, holder)),
		"is not valid UTF-8":          failure(wire.AppendJSONAny(nil, map[string]any{"\xff": 1})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

// expect reads JSON, or CBOR in hex after "0x".
func expect[T any](t *testing.T, decode func(*wire.Decoder) T, input, want string) {
	t.Helper()
	format := wire.JSON
	data := []byte(input)
	if digits, ok := strings.CutPrefix(input, "0x"); ok {
		format = wire.CBOR
		data = must(hex.DecodeString(digits))
	}
	var got string
	if err := wire.Decode(format, data, wire.Options{}, func(d *wire.Decoder) { got = fmt.Sprint(decode(d)) }); err != nil {
		got = strings.TrimPrefix(err.Error(), "the value ")
	}
	if got != want {
		t.Errorf("%s:\n got %s\nwant %s", input, got, want)
	}
}

func TestSchemaScalarsComeIn(t *testing.T) {
	const id, notID = "123e4567-e89b-12d3-a456-426614174000", `must be a UUID such as "123e4567-e89b-12d3-a456-426614174000"`
	expect(t, wire.UUID[uuid.UUID], `"`+strings.ToUpper(id)+`"`, id)
	expect(t, wire.UUID[uuid.UUID], "0x50123e4567e89b12d3a456426614174000", id)
	expect(t, wire.UUID[uuid.UUID], "0xd82550123e4567e89b12d3a456426614174000", id)
	expect(t, wire.UUID[uuid.UUID], "0x4101", "must be a UUID of 16 bytes, not 1")
	expect(t, wire.UUID[uuid.UUID], `"`+strings.ReplaceAll(id, "-", "0")+`"`, notID)

	scaled := func(d *wire.Decoder) string {
		return string(must(wire.AppendJSONDecimal(nil, wire.Decimal[decimal.Decimal](d))))
	}
	expect(t, scaled, `"12.50"`, `"12.50"`)
	expect(t, scaled, `"1.25e1"`, `"12.5"`)
	expect(t, scaled, `12.5`, `must be a decimal number as text, such as "12.50", not a number`)
	expect(t, scaled, `"12,50"`, `must be a decimal number as text, such as "12.50"`)
	expect(t, scaled, `"0e999999999"`, "must have at most 1000 digits")

	size := func(d *wire.Decoder) string { return wire.Enum(d, []string{"S", "M"}) }
	expect(t, size, `"M"`, "M")
	expect(t, size, `"m"`, `must be one of "S", "M"`)

	pair := func(d *wire.Decoder) []float32 { return d.Vector(2) }
	expect(t, pair, `[0.1,2]`, "[0.1 2]")
	expect(t, pair, `[1]`, "must have 2 items, not 1")
	expect(t, pair, `null`, "must not be null")

	expect(t, (*wire.Decoder).Bytes, `"AQ=="`, "must be a list of bytes, not text")
	expect(t, (*wire.Decoder).DateTime, `"2026-03-01 00:30:00+01:00"`, "2026-02-28 23:30:00 +0000 UTC")
	expect(t, (*wire.Decoder).DateTime, `"0000-01-01T00:30:00+01:00"`, "must be in the years 0000 to 9999")
}

func TestStrictly(t *testing.T) {
	const notTime = `must be an RFC 3339 time such as "2006-01-02T15:04:05Z"`
	expect(t, wire.Strictly((*wire.Decoder).Int), `1999`, "1999")
	expect(t, wire.Strictly((*wire.Decoder).Int), `1999.0`, "must be an integer, with no point or exponent")
	expect(t, wire.Strictly((*wire.Decoder).Int), "0xf93c00", "must be an integer, with no point or exponent")
	expect(t, wire.Strictly((*wire.Decoder).Float), `2`, "2")
	expect(t, wire.Strictly((*wire.Decoder).Base64), `[1]`, "must be text in base64, not a list")
	expect(t, wire.Strictly((*wire.Decoder).Base64), "0x8101", "must be bytes, not a list")
	expect(t, wire.Strictly((*wire.Decoder).Time), "0xc100", notTime+", not CBOR tag 1")
	expect(t, wire.Strictly((*wire.Decoder).Time), `"2026-03-01 00:30:00Z"`, notTime)
	expect(t, wire.Strictly(decodeNote), "0xa164626f6479f7", "body must be text, not undefined")
}

func TestRereadServesAUnion(t *testing.T) {
	union := func(d *wire.Decoder) (sum int64) {
		var kind string
		var value []byte
		for key := range d.Members() {
			if key == "type" {
				kind = d.Text()
			} else {
				value = d.Raw()
			}
		}
		if kind != "int" {
			d.FailAt("type", "is not known")
		}
		return wire.Reread(d, value, (*wire.Decoder).Int)
	}
	unions := func(d *wire.Decoder) []int64 { return wire.List(d, union) }
	expect(t, unions, `[{"int": 1 ,"type":"int"},{"type":"int","int":2}]`, "[1 2]")
	expect(t, unions, `[{"int":[],"type":"int"}]`, "[0] must be an integer, not a list")
	expect(t, unions, `[{"int":1,"type":"text"}]`, "[0].type is not known")
}

func TestLeavingALoopSkipsTheRest(t *testing.T) {
	first := func(d *wire.Decoder) int64 {
		for range d.Items() {
			return d.Int()
		}
		return 0
	}
	expect(t, func(d *wire.Decoder) []int64 { return wire.List(d, first) }, `[[1,{"a":2}],[3]]`, "[1 3]")
}

func TestTheLibrariesCallGeneratedTypes(t *testing.T) {
	want := Note{Title: "a", Tags: []string{"b"}, Due: time.Unix(1e9, 0).UTC()}
	var fromJSON, fromCBOR []Note
	if json.Unmarshal(must(json.Marshal([]Note{want})), &fromJSON) != nil || cbor.Unmarshal(must(cbor.Marshal([]Note{want})), &fromCBOR) != nil ||
		fmt.Sprint(fromJSON, fromCBOR) != fmt.Sprint([]Note{want}, []Note{want}) {
		t.Errorf("got %v and %v", fromJSON, fromCBOR)
	}
	if err := json.Unmarshal([]byte("null"), &want); err != nil || want.Title != "a" {
		t.Errorf("null gave %v, %v", want, err)
	}
}
