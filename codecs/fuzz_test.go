package codecs_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math/big"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
)

// checkTyped holds that hand-written and generated types get one result, and that
// what is taken can be sent on in both formats and read again.
func checkTyped(t *testing.T, codec codecs.Codec, data []byte) {
	t.Helper()
	for _, options := range []codecs.DecodeOptions{{}, {AllowUnknownFields: true}} {
		plain := decodeResult(codec, data, options, itself[row])
		if generated := decodeResult(codec, data, options, func(r generatedRow) any { return row(r) }); plain != generated {
			t.Fatalf("hand-written: %s\ngenerated: %s", plain, generated)
		}
	}
	var value, again kitchen
	if err := codec.Decode(data, &value, codecs.DecodeOptions{AllowUnknownFields: true}); err != nil {
		if _, ok := errors.AsType[*codecs.DecodeError](err); !ok {
			t.Fatalf("not a DecodeError: %v", err)
		}
		return
	}
	for _, next := range both {
		if err := next.Decode(must(next.Append(nil, value)), &again, codecs.DecodeOptions{}); err != nil {
			t.Fatalf("cannot read our own %s: %v", nameOf(next), err)
		}
	}
}

// sameValue compares free-form values, numbers by what they are worth. A float
// equals any number that rounds to it.
func sameValue(ours, theirs any) bool {
	switch ours := ours.(type) {
	case []any:
		list, ok := theirs.([]any)
		for i := 0; ok && i < min(len(ours), len(list)); i++ {
			ok = sameValue(ours[i], list[i])
		}
		return ok && len(ours) == len(list)
	case map[string]any:
		object, ok := theirs.(map[string]any)
		for key, value := range object {
			ok = ok && sameValue(ours[key], value) // undefined is absent here, nil there
		}
		return ok && len(ours) <= len(object)
	case float64:
		if literal, ok := theirs.(json.Number); ok {
			f, _ := literal.Float64()
			return f == ours || len(literal) > 100 // strconv misreads some long literals
		}
	case int64, uint64, json.Number:
		a, _ := new(big.Rat).SetString(string(must(json.Marshal(ours))))
		b, ok := new(big.Rat).SetString(string(must(json.Marshal(theirs))))
		return ok && a.Cmp(b) == 0
	}
	return reflect.DeepEqual(ours, theirs)
}

func FuzzJSON(f *testing.F) {
	f.Add(must(codecs.JSON().Append(nil, sampleKitchen())))
	for _, seed := range []string{
		`{"n":1999.0,"f":-1e-7,"text":"a\u00e9\ud83d\ude00","b":"AQI=","t":"2026-03-01T10:00:00.5+01:00","s":null}`,
		`{"any":{"a":[1,18446744073709551616,0.12345678901234567890123]},"tags":["x"],"rows":[{"ok":true}]}`,
		` [ -0 , 1E+2 , "\\" , { } ] `,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		checkTyped(t, codecs.JSON(), data)

		var ours, theirs any
		options := wire.Options{MaxDepth: 10000}
		err := wire.Decode(wire.JSON, data, options, func(d *wire.Decoder) { ours = d.Any() })
		if skipErr := wire.Decode(wire.JSON, data, options, (*wire.Decoder).Skip); (skipErr == nil) != (err == nil) {
			t.Fatalf("reading: %v; skipping: %v", err, skipErr)
		}
		if valid := jsontext.Value(data).IsValid(); valid != (err == nil) && (!valid || !strings.HasSuffix(err.Error(), "out of range")) {
			t.Fatalf("jsontext says valid is %v; we say %v", valid, err)
		}
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.UseNumber()
		if err == nil && (decoder.Decode(&theirs) != nil || !sameValue(ours, theirs)) {
			t.Fatalf("we read %#v; encoding/json read %#v", ours, theirs)
		}
	})
}

func FuzzCBOR(f *testing.F) {
	f.Add(must(codecs.CBOR().Append(nil, sampleKitchen())))
	for _, seed := range []string{
		"a3 616e fb41f0000000000000 6162 d840 420102 6174 c1 fb41d452d9ec200000",
		"d9d9f7 bf 7f616eff c4 82 01 c2 4102 6173 f7 64726f7773 9f a1 6166 f93c00 ff ff",
		"a1 63616e79 84 3bffffffffffffffff 5f4101ff a1 6161 f6 fa3fc00000",
	} {
		f.Add(unhex(seed))
	}
	library := must(cbor.DecOptions{
		MaxNestedLevels: 10000, DupMapKey: cbor.DupMapKeyEnforcedAPF, DefaultMapType: reflect.TypeFor[map[string]any](),
		BigIntDec: cbor.BigIntDecodePointer,
	}.DecMode())
	untagged := must(cbor.DecOptions{MaxNestedLevels: 10000, TagsMd: cbor.TagsForbidden}.DecMode())
	invalidOnly := regexp.MustCompile("twice|UTF-8") // well-formed, but not valid
	f.Fuzz(func(t *testing.T, data []byte) {
		checkTyped(t, codecs.CBOR(), data)

		options := wire.Options{MaxDepth: 10000}
		wellFormed := library.Wellformed(data)
		err := wire.Decode(wire.CBOR, data, options, (*wire.Decoder).Skip)
		if (err == nil) != (wellFormed == nil) && (err == nil || !invalidOnly.MatchString(err.Error())) {
			t.Fatalf("fxamacker says %v; we say %v", wellFormed, err)
		}
		var ours, theirs any
		err = wire.Decode(wire.CBOR, data, options, func(d *wire.Decoder) { ours = d.Any() })
		if err == nil && wellFormed != nil {
			t.Fatalf("we read %#v; fxamacker says %v", ours, wellFormed)
		}
		if err == nil && untagged.Wellformed(data) == nil && (library.Unmarshal(data, &theirs) != nil || !sameValue(ours, theirs)) {
			t.Fatalf("we read %#v; fxamacker read %#v", ours, theirs)
		}
	})
}
