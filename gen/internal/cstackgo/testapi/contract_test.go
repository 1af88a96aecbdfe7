package testapi_test

import (
	"context"
	"encoding/hex"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/fxamacker/cbor/v2"
	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testapi"
	"github.com/cratewire/cratewire/internal/servertest"
)

// Types written by hand, with some of the fields of generated ones.
type (
	optionalsByHand struct {
		Int     *int64           `json:"int"`
		Float   *float64         `json:"float"`
		Boolean *bool            `json:"boolean"`
		String  *string          `json:"string"`
		Time    *time.Time       `json:"time"`
		Bytes   *[]byte          `json:"bytes"`
		JSON    any              `json:"json"`
		Next    *optionalsByHand `json:"next"`
	}
	updateByHand struct {
		Body codecs.Optional[string] `json:"body,omitzero"`
	}
	tenantByHand struct {
		ID string `json:"id"`
	}
)

// twins serves each generated type and its twin, and answers with what it read.
func twins(t *testing.T) harness {
	e := servertest.NewEcho()
	api := e.NewAPI()
	addEcho[testapi.Optionals](api, "/generated/optionals")
	addEcho[optionalsByHand](api, "/byHand/optionals")
	addEcho[testapi.UpdateNoteInput](api, "/generated/update")
	addEcho[updateByHand](api, "/byHand/update")
	addEcho[testapi.Tenant](api, "/generated/tenant")
	addEcho[tenantByHand](api, "/byHand/tenant")
	server := httptest.NewServer(e)
	t.Cleanup(server.Close)
	return harness{t: t, url: server.URL}
}

func addEcho[T any](api *framework.API, path string) {
	framework.Handle(api, "POST "+path, func(_ context.Context, in struct{ Body T }) (T, error) { return in.Body, nil })
}

// results returns, for both twins, the status and then the field that was read or refused.
func (h harness) results(kind, contentType, body, field string) (generated, byHand string) {
	result := func(twin string) string {
		got, _ := h.send(anonymous, "POST /"+twin+"/"+kind+" "+body, "Content-Type", contentType, "Accept", "application/cbor")
		var answer map[string]cbor.RawMessage
		must(0, cbor.Unmarshal([]byte(got[4:]), &answer))
		if got[:3] != "200" {
			return got[:4] + must(cbor.Diagnose(answer["message"]))
		}
		if answer[field] == nil {
			return "200 absent"
		}
		return "200 " + must(cbor.Diagnose(answer[field]))
	}
	return result("generated"), result("byHand")
}

func TestGeneratedAndHandWrittenTypesGetTheSameResult(t *testing.T) {
	const asJSON, asCBOR = "application/json", "application/cbor"
	member := func(key, valueHex string) string {
		return "\xa1" + string(must(cbor.Marshal(key))) + string(must(hex.DecodeString(valueHex)))
	}
	inUTF16 := []byte("\xff\xfe")
	for _, unit := range utf16.Encode([]rune(`{"string":"é"}`)) {
		inUTF16 = append(inUTF16, byte(unit), byte(unit>>8))
	}
	instant := "74" + hex.EncodeToString([]byte("1970-01-01T00:01:00Z"))
	h := twins(t)
	for _, row := range []struct{ kind, contentType, body, field, want string }{
		{"optionals", asJSON + "; charset=utf-8", `{"int":1}`, "int", "200 1"},
		{"optionals", asJSON, "\xef\xbb\xbf" + `{"int":1}`, "int", "200 1"},
		{"optionals", asJSON, string(inUTF16), "string", `200 "\u00e9"`},
		{"optionals", asJSON + "; charset=ISO-8859-1", `{"string":"` + "\xe9" + `"}`, "string", `200 "\u00e9"`},
		{"optionals", asJSON, `{"string":"` + "\xe9" + `"}`, "", "400 UTF-8"},
		{"optionals", asJSON, ``, "", "400 body"},
		{"optionals", asJSON, `{"int":1}x`, "", "400"},
		{"optionals", asJSON, `{"int":1,"int":2}`, "", "400 'int'"},
		{"optionals", asJSON, `{"int":1,"INT":2}`, "", "400 'INT'"},
		{"optionals", asJSON, `{"nope":2}`, "", "400 'nope'"},
		{"optionals", asJSON, `{"int":"1"}`, "", "400 'int'"},
		{"optionals", asJSON, `{"int":1.5}`, "", "400 'int'"},
		{"optionals", asJSON, `{"int":9223372036854775808}`, "", "400 'int'"},
		{"optionals", asJSON, `{"float":1e999}`, "", "400 'float'"},
		{"optionals", asJSON, `{"int":1999.0}`, "int", "200 1999"},
		{"optionals", asCBOR, member("int", "fb41f0000000000000"), "int", "200 4294967296"},
		{"optionals", asCBOR, member("float", "02"), "float", "200 2.0"},
		{"optionals", asJSON, `{"int":9007199254740993}`, "int", "200 9007199254740993"},
		{"optionals", asJSON, `{"json":9007199254740993}`, "json", "200 9007199254740993"},
		{"optionals", asCBOR, "\xbf\x7f\x61i\x62nt\xff\x1b\x00\x00\x00\x00\x00\x00\x00\x01\xff", "int", "200 1"},
		{"optionals", asCBOR, member("bytes", "420102"), "bytes", "200 h'0102'"},
		{"optionals", asCBOR, member("bytes", "d840420102"), "bytes", "200 h'0102'"},
		{"optionals", asCBOR, member("bytes", "820102"), "bytes", "200 h'0102'"},
		{"optionals", asCBOR, member("time", instant), "time", `200 "1970-01-01T00:01:00Z"`},
		{"optionals", asCBOR, member("time", "c0"+instant), "time", `200 "1970-01-01T00:01:00Z"`},
		{"optionals", asCBOR, member("time", "c1183c"), "time", `200 "1970-01-01T00:01:00Z"`},
		{"optionals", asCBOR, member("int", "f7"), "int", "200 null"},
		{"optionals", asCBOR, member("json", "a1616101"), "json", `200 {"a": 1}`},
		{"optionals", asCBOR, member("json", "a10101"), "", "400 'json'"},
		{"optionals", asJSON, strings.Repeat(`{"next":`, 64) + "{}" + strings.Repeat("}", 64), "", "400 64"},
		{"update", asJSON, `{}`, "body", "200 absent"},
		{"update", asCBOR, member("body", "f7"), "body", "200 absent"},
		{"update", asJSON, `{"body":null}`, "body", "200 null"},
		{"update", asJSON, `{"body":"b"}`, "body", `200 "b"`},
		{"tenant", asJSON, `{"id":null}`, "", "422 'id'"},
	} {
		generated, byHand := h.results(row.kind, row.contentType, row.body, row.field)
		status, text, _ := strings.Cut(row.want, " ")
		if generated != byHand || !strings.HasPrefix(generated, status) || !strings.Contains(generated, text) {
			t.Errorf("%q\ngenerated: %s\n  by hand: %s\n     want: %s", row.body, generated, byHand, row.want)
		}
	}
}

func TestTheyAgreeOnAnyValueInAnyField(t *testing.T) {
	h := twins(t)
	values := rapid.OneOf(
		rapid.Int64().AsAny(), rapid.Uint64().AsAny(), rapid.Float64().AsAny(), rapid.Bool().AsAny(), rapid.String().AsAny(),
		rapid.SliceOf(rapid.IntRange(-1, 256)).AsAny(), rapid.MapOf(rapid.String(), rapid.Float64()).AsAny(), rapid.Just[any](nil),
	)
	rapid.Check(t, func(t *rapid.T) {
		value := values.Draw(t, "value")
		for _, codec := range []codecs.Codec{codecs.CBOR(), codecs.JSON()} {
			for _, field := range []string{"int", "float", "boolean", "string", "json"} {
				body := string(must(codec.Append(nil, map[string]any{field: value})))
				if generated, byHand := h.results("optionals", codec.MediaType(), body, field); generated != byHand {
					t.Fatalf("%q\ngenerated: %s\n  by hand: %s", body, generated, byHand)
				}
			}
		}
	})
}
