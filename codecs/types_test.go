package codecs_test

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"math/big"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs"
)

type password string

func (*password) MarshalJSON() ([]byte, error) { return []byte(" \"***\"\n"), nil }

type level int

func (l level) MarshalText() ([]byte, error) { return []byte(strings.Repeat("!", int(l))), nil }

func (l *level) UnmarshalText(text []byte) error {
	*l = level(len(text))
	if strings.Trim(string(text), "!") != "" {
		return errors.New("use only exclamation marks")
	}
	return nil
}

type streamed struct{ on bool }

func (s streamed) MarshalJSONTo(out *jsontext.Encoder) error {
	return out.WriteToken(jsontext.Bool(s.on))
}

func (s *streamed) UnmarshalJSONFrom(in *jsontext.Decoder) error {
	token, err := in.ReadToken()
	s.on = token.Kind() == 't'
	return err
}

// redactedInvoice inherits a MarshalCBOR, which must not get round its MarshalJSON.
type redactedInvoice[T any] struct{ Invoice }

func (redactedInvoice[T]) MarshalJSON() ([]byte, error) { return []byte(`"hidden"`), nil }

type point struct{ X, Y int }

func (p point) MarshalCBOR() ([]byte, error) { return cbor.Marshal([]int{p.X, p.Y}) }

type redactedPoint struct{ point }

func (redactedPoint) MarshalText() ([]byte, error) { return []byte("somewhere"), nil }

type (
	Audit struct {
		By   string `json:"by"`
		Note string `json:"note"`
	}
	annotated struct {
		*Audit
		Note   string `json:"note"`
		Hidden string `json:"-"`
		Dash   int    `json:"-,"` //nolint:staticcheck // The key is "-".
	}
	paidInvoice struct {
		Paid bool `json:"paid"`
		Invoice
	}
	tree struct {
		Children []tree `json:"children,omitempty"`
		Next     *tree  `json:"next,omitempty"`
	}
)

var invoice = Invoice{uuid.MustParse("123e4567-e89b-12d3-a456-426614174000"), decimal.New(1250, -2)}

const (
	keyJSON = `"key":"123e4567-e89b-12d3-a456-426614174000"`
	keyCBOR = `"key":h'123e4567e89b12d3a456426614174000'`
)

func TestEncoding(t *testing.T) {
	type omissions struct {
		N    int                  `json:"n,omitempty"`
		L    []int                `json:"l,omitempty"`
		Kept []int                `json:"kept,omitzero"`
		T    time.Time            `json:"t,omitzero"`
		P    *time.Time           `json:"p,omitzero"`
		S    struct{}             `json:"s,omitempty"` //nolint:modernize // As in encoding/json, it has no effect.
		O    codecs.Optional[int] `json:"o"`
		Null codecs.Optional[int] `json:"null,omitzero"`
	}
	type quoted struct {
		N int64                  `json:"n,string"`
		B *bool                  `json:"b,string"`
		O codecs.Optional[uint8] `json:"o,string"` //nolint:staticcheck // The codecs look inside an Optional.
	}
	for _, test := range []struct {
		value      any
		json, cbor string // cbor is empty where it reads the same
	}{
		{value: nil, json: `null`},
		{value: (*product)(nil), json: `null`},
		{value: []product(nil), json: `[]`},
		{value: []int(nil), json: `[]`},
		{value: map[string]int(nil), json: `{}`},
		{value: map[int]uint8{10: 1, 9: 2}, json: `{"10":1,"9":2}`},
		{value: map[level]bool{2: true}, json: `{"!!":true}`},
		{value: "a\xffb<", json: "\"a\ufffdb<\"", cbor: `"a\ufffdb<"`},
		{value: []byte{1, 2}, json: `"AQI="`, cbor: `h'0102'`},
		{value: [2]byte{1, 2}, json: `[1,2]`, cbor: `h'0102'`},
		{value: []float32{0.5, 1}, json: `[0.5,1]`, cbor: `[0.5,1.0]`},
		{value: time.Date(2026, 3, 1, 10, 0, 0, 1, time.FixedZone("", -5400)), json: `"2026-03-01T10:00:00.000000001-01:30"`},
		{value: time.Date(1900, 1, 1, 0, 9, 21, 0, time.FixedZone("", 561)), json: `"1900-01-01T00:00:00Z"`},
		{value: omissions{L: []int{}, Kept: []int{}, P: new(time.Time), Null: codecs.Null[int]()}, json: `{"kept":[],"s":{},"null":null}`},
		{value: quoted{1 << 60, new(true), codecs.Some[uint8](7)}, json: `{"n":"1152921504606846976","b":"true","o":"7"}`},
		{value: annotated{Note: "n", Hidden: "h"}, json: `{"note":"n","-":0}`},
		{value: annotated{Audit: &Audit{"me", "inner"}}, json: `{"by":"me","note":"","-":0}`},
		{value: tree{Children: []tree{{Next: &tree{}}}}, json: `{"children":[{"next":{}}]}`},

		{value: password("secret"), json: `"***"`},
		{value: map[string]any{"a": password("secret"), "b": map[string]password{"c": "secret"}}, json: `{"a":"***","b":{"c":"***"}}`},
		{value: []level{3}, json: `["!!!"]`},
		{value: streamed{true}, json: `true`},
		{value: invoice.Key, json: `"123e4567-e89b-12d3-a456-426614174000"`},
		{value: rawJSON("{\n \"b\": [ ],\n \"a\": 18446744073709551616}"), json: `{"b":[],"a":18446744073709551616}`},
		{value: rawJSON("\"\xff\""), json: "\"\ufffd\"", cbor: `"\ufffd"`},
		{value: point{1, 2}, json: `{"X":1,"Y":2}`, cbor: `[1,2]`},
		{value: redactedPoint{}, json: `"somewhere"`},
		{value: redactedInvoice[int]{invoice}, json: `"hidden"`},

		{[]*Invoice{&invoice}, `[{` + keyJSON + `,"total":"12.50"}]`, `[{` + keyCBOR + `,"total":"12.50"}]`},
		{paidInvoice{true, invoice}, `{"paid":true,` + keyJSON + `,"total":"12.50"}`, `{"paid":true,` + keyCBOR + `,"total":"12.50"}`},
		{value: struct{ *paidInvoice }{}, json: `{}`},
		{struct {
			*Invoice
			Total int `json:"total"`
		}{&invoice, 3}, `{` + keyJSON + `,"total":3}`, `{` + keyCBOR + `,"total":3}`},
	} {
		for _, codec := range both {
			want := test.json
			if codec == codecs.CBOR() && test.cbor != "" {
				want = test.cbor
			}
			data, err := codec.Append([]byte("kept"), test.value)
			if err != nil || string(data[:4]) != "kept" || show(codec, data[4:]) != want {
				t.Errorf("%s of %T: got %q, %v; want %s", nameOf(codec), test.value, data, err, want)
			}
		}
	}
}

func TestWideStruct(t *testing.T) {
	var fields []reflect.StructField
	for i := range 300 {
		fields = append(fields, reflect.StructField{Name: "F" + strings.Repeat("x", i), Type: reflect.TypeFor[int]()})
	}
	value := reflect.New(reflect.StructOf(fields))
	got := reflect.New(reflect.StructOf(fields))
	value.Elem().Field(299).SetInt(7)
	for _, codec := range both {
		data := must(codec.Append(nil, value.Interface()))
		if want := must(libraryFor(codec).Append(nil, value.Interface())); string(data) != string(want) {
			t.Errorf("%s differs from the library's", nameOf(codec))
		}
		if err := codec.Decode(data, got.Interface(), codecs.DecodeOptions{}); err != nil || !got.Elem().Equal(value.Elem()) {
			t.Errorf("%s does not come back: %v", nameOf(codec), err)
		}
	}
}

func TestValuesThatCannotBeEncoded(t *testing.T) {
	loop := &tree{}
	list := []any{nil}
	object := map[string]any{}
	loop.Next, list[0], object["self"] = loop, list, object
	for _, test := range []struct {
		value any
		want  string
	}{
		{loop, "contains itself"},
		{list, "contains itself"},
		{object, "contains itself"},
		{plainProduct{CreatedAt: time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)}, "createdAt: RFC 3339 has no time"},
		{[]product{{CreatedAt: time.Date(-1, 1, 1, 0, 0, 0, 0, time.UTC)}}, "RFC 3339 has no time"},
		{[]any{make(chan int)}, "chan int has no form on the wire"},
		{rawJSON(`1,"admin":true`), "is not valid JSON"},
		{json.Number("1,2"), "is not a number"},
		{map[string]int{"\xfe": 1, "\xff": 2}, "two keys"},
	} {
		for _, codec := range both {
			data, err := codec.Append([]byte("kept"), test.value)
			if err == nil || !strings.Contains(err.Error(), test.want) || len(err.Error()) > 200 || string(data) != "kept" {
				t.Errorf("%s of %T: got %.40q, %.300v; want an error with %q", nameOf(codec), test.value, data, err, test.want)
			}
		}
	}
	if _, err := codecs.JSON().Append(nil, math.NaN()); err == nil {
		t.Error("NaN went out as JSON")
	}
	if _, err := codecs.CBOR().Append(nil, cbor.RawMessage{0x82, 0x01}); err == nil {
		t.Error("half an array went out as CBOR")
	}
}

// expectDecoded sends input in both formats to a field of type T.
func expectDecoded[T any](t *testing.T, input, want string) {
	t.Helper()
	type holder struct {
		V T `json:"v"`
	}
	for _, codec := range both {
		data := must(codec.Append(nil, rawJSON(`{"v":`+input+`}`)))
		if got := decodeResult(codec, data, codecs.DecodeOptions{}, func(h holder) any { return h.V }); got != want {
			t.Errorf("%s %s into %v:\n got %s\nwant %s", nameOf(codec), input, reflect.TypeFor[T](), got, want)
		}
	}
}

func TestDecodingKinds(t *testing.T) {
	expectDecoded[int8](t, `-128`, `-128`)
	expectDecoded[int8](t, `128`, "400 v must be between -128 and 127")
	expectDecoded[uint64](t, `18446744073709551615`, `18446744073709551615`)
	expectDecoded[uint16](t, `-1`, "400 v must be between 0 and 65535")
	expectDecoded[float32](t, `0.1`, `0.1`)
	expectDecoded[float32](t, `1e39`, "400 v is a number out of range")
	expectDecoded[float32](t, `16777217`, "400 v is an integer that a 32-bit float cannot hold exactly")
	expectDecoded[json.Number](t, `123456789012345678901234567890`, `123456789012345678901234567890`)
	expectDecoded[json.Number](t, `0.1`, `0.1`)
	expectDecoded[json.Number](t, `"1"`, "400 v must be a number, not text")
	expectDecoded[**int](t, `null`, `null`)
	expectDecoded[[]int](t, `[`+strings.Repeat("1,", 99)+`2]`, `[`+strings.Repeat("1,", 99)+`2]`)
	expectDecoded[[2]int](t, `[1,2,3]`, "400 v must have 2 items, not 3")
	expectDecoded[[2]byte](t, `[1]`, "400 v must have 2 bytes, not 1")
	expectDecoded[map[string]*int](t, `{"a":1,"b":2,"c":null}`, `{"a":1,"b":2,"c":null}`)
	expectDecoded[map[string]string](t, `{"b":"","a":"x"}`, `{"a":"x","b":""}`)
	expectDecoded[map[string]string](t, `{"a":1}`, "400 v.a must be text, not a number")
	expectDecoded[map[string]any](t, `{"b":{"c":1},"a":null}`, `{"a":null,"b":{"c":1}}`)
	expectDecoded[map[uint8]int](t, `{"256":1}`, "400 v.256 must have an integer in range for its key")
	expectDecoded[map[int]int](t, `{"1":1,"01":2}`, "400 v.01 is given twice")
	expectDecoded[map[level]int](t, `{"!":1}`, `{"!":1}`)
	expectDecoded[annotated](t, `{"by":"me","note":"n"}`, `{"by":"me","note":"n","-":0}`)
	expectDecoded[annotated](t, `{"Hidden":"h"}`, "400 v.Hidden is not a known field")
	expectDecoded[tree](t, `{"next":{"children":[{},7]}}`, "400 v.next.children[1] must be an object, not a number")

	type quoted struct {
		N *int8 `json:"n,string"`
	}
	expectDecoded[quoted](t, `{"n":"-7"}`, `{"n":"-7"}`)
	expectDecoded[quoted](t, `{"n":7}`, "400 v.n must be a number as text, not a number")
	expectDecoded[quoted](t, `{"n":" 7"}`, "400 v.n must be a number as text")
	expectDecoded[quoted](t, `{"n":"700"}`, "400 v.n must be between -128 and 127")
}

// viaLibrary hands its input to encoding/json, whose errors name Go types.
type viaLibrary struct{ N int }

func (v *viaLibrary) UnmarshalJSON(data []byte) error {
	type plain viaLibrary
	if err := json.Unmarshal(data, (*plain)(v)); err != nil || v.N >= 0 {
		return err
	}
	return &codecs.DecodeError{Field: "N", Message: "must not be negative"}
}

func TestDecodingOwnForms(t *testing.T) {
	expectDecoded[level](t, `"!!"`, `"!!"`)
	expectDecoded[level](t, `2`, "400 v must be text, not a number")
	expectDecoded[level](t, `"?"`, "400 v is not valid: use only exclamation marks")
	expectDecoded[streamed](t, `true`, `true`)
	expectDecoded[rawJSON](t, `{"b":1,"a":[null]}`, `{"b":1,"a":[null]}`)
	expectDecoded[rawJSON](t, `null`, `null`)
	expectDecoded[decimal.Decimal](t, `null`, "422 v must not be null")
	expectDecoded[decimal.NullDecimal](t, `null`, `null`)
	expectDecoded[[]viaLibrary](t, `[{"N":-1}]`, "400 v[0].N must not be negative")

	// The methods' own messages name Go types and functions.
	expectDecoded[viaLibrary](t, `{"N":"x"}`, "400 v.N must not be this JSON string")
	expectDecoded[big.Int](t, `"x"`, "400 v is not valid")
	expectDecoded[netip.Addr](t, `"x"`, "400 v is not valid")

	if got := decodeResult(codecs.CBOR(), must(cbor.Marshal(invoice.Key)), codecs.DecodeOptions{}, itself[uuid.UUID]); got != `"`+invoice.Key.String()+`"` {
		t.Errorf("a UUID as bytes: got %s", got)
	}
}

func TestDecodingGeneratedTypes(t *testing.T) {
	const fields = keyJSON + `,"total":"12.50"`
	expectDecoded[[]Invoice](t, `[{`+fields+`,"version":[3]}]`, `[{`+fields+`}]`)
	expectDecoded[map[string]*Invoice](t, `{"a":{`+keyJSON+`}}`, "400 v.a.total is required")
	expectDecoded[Invoice](t, `{`+fields+`,"x":1}`, "400 v.x is not a known field")

	// A struct that embeds one keeps its own fields, and the embedded type its rules.
	expectDecoded[paidInvoice](t, `{"version":1,`+fields+`,"paid":true}`, `{"paid":true,`+fields+`}`)
	expectDecoded[paidInvoice](t, `{"paid":true}`, "400 v.key is required")
	expectDecoded[paidInvoice](t, `{`+keyJSON+`,"total":null}`, "422 v.total must not be null")
	expectDecoded[paidInvoice](t, `{`+fields+`,"x":1}`, "400 v.x is not a known field")
	expectDecoded[struct{ *Invoice }](t, `{}`, `{}`)
}

func TestAbsentFieldsKeepTheirValues(t *testing.T) {
	value := plainProduct{Name: "default", Tags: []string{"a", "b"}}
	old := value.Tags
	err := codecs.JSON().Decode([]byte(`{"tags":["c"]}`), &value, codecs.DecodeOptions{})
	if err != nil || !reflect.DeepEqual(value, plainProduct{Name: "default", Tags: []string{"c"}}) || old[0] != "a" {
		t.Errorf("got %+v, %v; the old tags are %q", value, err, old)
	}
}

func TestOptionalUnderFxamacker(t *testing.T) {
	var got map[string]codecs.Optional[int]
	want := map[string]codecs.Optional[int]{"a": {}, "b": codecs.Null[int](), "c": codecs.Some(1)}
	if err := cbor.Unmarshal(unhex("a3 6161f7 6162f6 616301"), &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestTypesThatAreRefused(t *testing.T) {
	type (
		endless *endless
		myTime  time.Time
	)
	for _, test := range []struct {
		value      any
		want       string
		decodeOnly bool
	}{
		{value: struct{ Inner struct{ F func() } }{}, want: `field F of struct { F func() }: func() has no form on the wire`},
		{value: []complex128{}, want: "complex128 has no form"},
		{value: map[float64]int{}, want: "float64 cannot be the key"},
		{value: myTime{}, want: "has no exported fields"},
		{value: struct {
			N int `cbor:"1,keyasint"`
			M int `cbor:"01,keyasint"`
		}{}, want: `has two fields named "1"; rename one in its cbor tag`},
		{value: struct {
			Invoice
			N int `cbor:"1,keyasint"`
		}{}, want: "has cbor tags and embeds the generated type"},
		{struct{ R io.Reader }{}, "use a concrete type", true},
		{endless(nil), "has no form", true},
		{struct {
			Invoice
			Total int `json:"total"`
		}{}, `hides the field "total"`, true},
	} {
		for _, codec := range both {
			_, encodeErr := codecs.EncoderFor(codec, reflect.TypeOf(test.value))
			_, decodeErr := codecs.DecoderFor(codec, reflect.TypeOf(test.value))
			if decodeErr == nil || !strings.Contains(decodeErr.Error(), test.want) || (encodeErr == nil) != test.decodeOnly {
				t.Errorf("%T: got %v and %v; want %q", test.value, encodeErr, decodeErr, test.want)
			}
		}
	}
}

func TestAPointerOfTheWrongTypeIsAnError(t *testing.T) {
	encode := must(codecs.EncoderFor(codecs.JSON(), reflect.TypeFor[string]()))
	decode := must(codecs.DecoderFor(codecs.JSON(), reflect.TypeFor[string]()))
	for _, pointer := range []any{nil, "", new(int), (*string)(nil)} {
		if _, err := encode(nil, pointer); err == nil || decode([]byte(`""`), pointer, codecs.DecodeOptions{}) == nil {
			t.Errorf("%#v was taken for a *string", pointer)
		}
	}
	if codecs.JSON().Decode([]byte(`""`), "", codecs.DecodeOptions{}) == nil {
		t.Error("decoded into what is no pointer")
	}
}
