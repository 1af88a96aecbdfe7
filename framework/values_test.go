package framework_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

type record struct {
	N    int64     `json:"n,omitzero"`
	F    float64   `json:"f,omitzero"`
	S    string    `json:"s,omitzero"`
	B    []byte    `json:"b,omitzero"`
	T    time.Time `json:"t,omitzero"`
	X    any       `json:"x,omitzero"`
	Tags []string  `json:"tags,omitzero"`
}

func TestValuesThatAreTaken(t *testing.T) {
	s := servertest.New(t)
	echoBody[record](s, "/echo")
	const instant = `{"t":"2013-03-21T20:04:00Z"}`
	for _, c := range []struct{ name, contentType, body, want string }{
		{"UTF-8 mark", typeJSON, "\xef\xbb\xbf{\"s\":\"é\"}", `{"s":"é"}`},
		{"UTF-16LE mark", typeJSON, "\xff\xfe{\x00\"\x00s\x00\"\x00:\x00\"\x00\xe9\x00\"\x00}\x00", `{"s":"é"}`},
		{"UTF-16BE mark", typeJSON, "\xfe\xff\x00{\x00\"\x00s\x00\"\x00:\x00\"\x00\xe9\x00\"\x00}", `{"s":"é"}`},
		{"ISO-8859-1", typeJSON + ";charset=ISO-8859-1", "{\"s\":\"\xe9\"}", `{"s":"é"}`},
		{"windows-1252", typeJSON + ";charset=windows-1252", "{\"s\":\"\x80\"}", `{"s":"€"}`},
		{"UTF-16 by label", typeJSON + ";charset=utf-16", "{\x00}\x00", `{}`},
		{"a whole float", typeJSON, `{"n":1999.0}`, `{"n":1999}`},
		{"2^32 as a CBOR float", typeCBOR, unhex("a1616efb41f0000000000000"), `{"n":4294967296}`},
		{"an integer for a float", typeCBOR, unhex("a1616602"), `{"f":2}`},
		{"past 2^53", typeJSON, `{"n":9007199254740993,"x":9007199254740993}`, `{"n":9007199254740993,"x":9007199254740993}`},
		{"long CBOR encodings", typeCBOR, unhex("bf 7f616eff 1b0000000000000001 ff"), `{"n":1}`},
		{"bytes", typeCBOR, unhex("a16162 420102"), `{"b":"AQI="}`},
		{"bytes under tag 64", typeCBOR, unhex("a16162 d840420102"), `{"b":"AQI="}`},
		{"bytes as integers", typeCBOR, unhex("a16162 820102"), `{"b":"AQI="}`},
		{"time as text", typeCBOR, unhex("a16174 74") + "2013-03-21T20:04:00Z", instant},
		{"time under tag 0", typeCBOR, unhex("a16174 c074") + "2013-03-21T20:04:00Z", instant},
		{"time under tag 1", typeCBOR, unhex("a16174 c11a514b67b0"), instant},
		{"undefined", typeCBOR, unhex("a1616ef7"), `{}`},
		{"a free-form map", typeCBOR, unhex("a16178 a16161a0"), `{"x":{"a":{}}}`},
	} {
		t.Run(c.name, func(t *testing.T) {
			send(t, s, "POST /echo", c.body, "Content-Type", c.contentType, "Accept", typeJSON).is(200, c.want)
		})
	}
}

func TestValuesThatAreRefused(t *testing.T) {
	s := servertest.New(t)
	calls := echoBody[record](s, "/echo")
	for _, c := range []struct{ contentType, body, cause string }{
		{typeJSON, "{\"s\":\"\xe9\"}", "UTF-8"},
		{typeJSON + ";charset=shift_jis", "{\"s\":\"\x82\xa0\"}", "shift_jis"},
		{typeJSON, `{"n":1}x`, "the body"},
		{typeJSON, `{"n":1,"n":2}`, "'n'"},
		{typeJSON, `{"n":1,"N":2}`, "'N'"},
		{typeJSON, `{"n":"1"}`, "'n' must be an integer"},
		{typeJSON, `{"n":1.5}`, "'n'"},
		{typeJSON, `{"n":9223372036854775808}`, "'n'"},
		{typeJSON, `{"tags":["a","b",3]}`, "'tags[2]'"},
		{typeCBOR, unhex("a1616e01 00"), "the body"},
		{typeCBOR, unhex("a16178 a10102"), "'x"},
		{typeCBOR, `{"n":1}`, "the body"},
	} {
		t.Run(c.body, func(t *testing.T) {
			failure := send(t, s, "POST /echo", c.body, "Content-Type", c.contentType).fails(400, c.cause).failure()
			if failure.Code != "CODEC_ERROR" || strings.Contains(failure.Message, "int64") || strings.Contains(failure.Message, "record") {
				t.Errorf("got %+v", failure)
			}
		})
	}
	if calls.Load() != 0 {
		t.Error("a refused request reached the handler")
	}
}

func TestUnknownFieldsByOption(t *testing.T) {
	s := servertest.New(t, framework.WithUnknownFieldsAllowed(true))
	echoBody[item](s, "/echo")
	post(t, s, "/echo", `{"n":1,"N":2}`).is(200, `{"n":1}`)
}

func TestAbsentIsNotNull(t *testing.T) {
	s := servertest.New(t)
	type patch struct {
		S codecs.Optional[string] `json:"s"`
		N int                     `json:"n"`
	}
	framework.Handle(s.API, "POST /patch", func(_ context.Context, in struct{ Body patch }) (string, error) {
		if value, ok := in.Body.S.Get(); ok {
			return value, nil
		} else if in.Body.S.IsNull() {
			return "cleared", nil
		}
		return "kept", nil
	})
	post(t, s, "/patch", `{}`).is(200, `"kept"`)
	post(t, s, "/patch", `{"s":null}`).is(200, `"cleared"`)
	post(t, s, "/patch", `{"s":"set"}`).is(200, `"set"`)
	post(t, s, "/patch", `{"n":null}`).fails(422, "'n'", "null")
}

type (
	secret string
	masked struct{ Digits string }
)

func (secret) MarshalText() ([]byte, error) { return []byte("*"), nil }
func (masked) MarshalJSON() ([]byte, error) { return []byte(`[0]`), nil }

func TestAValueReadsTheSameInBothFormats(t *testing.T) {
	s := servertest.New(t)
	const instant = "2026-01-02T03:04:05.000000006Z"
	constant(s.API, "GET /value", struct {
		N int       `json:"n"`
		T time.Time `json:"t"`
		L []int     `json:"l"`
		U string    `json:"u"`
		S secret    `json:"s"`
		M masked    `json:"m"`
	}{N: 24, T: time.Date(2026, 1, 2, 3, 4, 5, 6, time.UTC), U: "\xff", S: "swordfish", M: masked{"1234"}}, nil)
	get(t, s, "/value").is(200, `{"n":24,"t":"`+instant+`","l":[],"u":"�","s":"*","m":[0]}`)
	send(t, s, "GET /value", "").is(200, unhex("a6 616e1818 6174781e")+instant+unhex("616c80 617563efbfbd 6173612a 616d8100"))
}
