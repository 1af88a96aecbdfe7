package testapi_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testapi"
)

var (
	plainCBOR    = must(cbor.EncOptions{Sort: cbor.SortCanonical}.EncMode())
	shortestCBOR = must(cbor.CoreDetEncOptions().EncMode()) // with floats of 16 bits where they do
	strictCBOR   = must(cbor.DecOptions{
		DefaultMapType: reflect.TypeFor[map[string]any](), DupMapKey: cbor.DupMapKeyEnforcedAPF, TagsMd: cbor.TagsForbidden, MaxNestedLevels: 100,
	}.DecMode())
)

func decoded[T any](codec codecs.Codec, data []byte) (value T, err error) {
	err = codec.Decode(data, &value, codecs.DecodeOptions{})
	return value, err
}

// sameTree compares numbers by their value, whatever their size in Go.
func sameTree(a, b any) bool {
	return bytes.Equal(must(shortestCBOR.Marshal(a)), must(shortestCBOR.Marshal(b)))
}

// asLibraryJSON writes a value as encoding/json does, which keeps no decimal's
// scale and tells no integer from a whole float.
func asLibraryJSON(value testapi.Everything) (encoded any) {
	value = must(decoded[testapi.Everything](codecs.CBOR(), must(plainCBOR.Marshal(tree(value))))) // for UTC, and no nil lists
	must(0, json.Unmarshal(must(json.Marshal(value)), &encoded))
	return encoded
}

func TestCBORLibraryAndGeneratedCodeReadEachOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := everything.Draw(t, "value")
		want := tree(value)
		var read any
		if err := strictCBOR.Unmarshal(must(codecs.CBOR().Append(nil, value)), &read); err != nil || !sameTree(read, want) {
			t.Fatalf("the library reads %v, %v\nwant %v", read, err, want)
		}
		for _, library := range []cbor.EncMode{plainCBOR, shortestCBOR} {
			if got, err := decoded[testapi.Everything](codecs.CBOR(), must(library.Marshal(want))); err != nil || !reflect.DeepEqual(tree(got), want) {
				t.Fatalf("generated code reads %v, %v\nwant %v", tree(got), err, want)
			}
		}
	})
}

func TestJSONLibraryAndGeneratedCodeReadEachOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := everything.Draw(t, "value")
		ours := must(codecs.JSON().Append(nil, value))
		want := asLibraryJSON(value)
		var read testapi.Everything
		if err := json.Unmarshal(ours, &read); err != nil || !reflect.DeepEqual(asLibraryJSON(read), want) || read.Scalars.Int != value.Scalars.Int {
			t.Fatalf("the library reads %+v, %v from %s", read, err, ours)
		}
		if got, err := decoded[testapi.Everything](codecs.JSON(), must(json.Marshal(value))); err != nil || !reflect.DeepEqual(asLibraryJSON(got), want) {
			t.Fatalf("generated code reads %+v, %v", got, err)
		}
		if got, err := decoded[testapi.Everything](codecs.JSON(), ours); err != nil || !reflect.DeepEqual(tree(got), tree(value)) {
			t.Fatalf("generated code reads %+v, %v from its own %s", got, err, ours)
		}
	})
}

func TestEveryTypeSurvivesTheWayThereAndBack(t *testing.T) {
	inEveryFormat(t, func(t *testing.T, h harness) {
		for seed := range 20 {
			value := everything.Example(seed)
			expect(t, tree(must(h.Echo(t.Context(), value))), tree(value))
		}
	})
}

func TestWhatCannotBeSentIsAnError(t *testing.T) {
	ring := &testapi.Optionals{}
	list := make([]testapi.Lists, 1)
	ring.Next = ring
	list[0].Children = list
	for name, value := range map[string]any{
		"a ring":             ring,
		"a list in itself":   list,
		"an unknown variant": testapi.Lists{Stage: []testapi.Stage{"nope"}},
		"an unset enum":      testapi.Note{},
	} {
		for _, codec := range []codecs.Codec{codecs.CBOR(), codecs.JSON()} {
			if _, err := codec.Append(nil, value); err == nil {
				t.Errorf("%s is sent as %s", name, codec.MediaType())
			}
		}
	}
	if _, err := codecs.JSON().Append(nil, testapi.Optionals{Float: new(math.NaN())}); err == nil {
		t.Error("NaN is sent as JSON")
	}
}

func TestEncodingJSON(t *testing.T) {
	if data := must(json.Marshal(storedNote)); strings.Contains(string(data), storedNote.Secret) {
		t.Errorf("%s has a @server_only field", data)
	}
	const patch = `{"title":"t","body":null}`
	var update testapi.UpdateNoteInput
	must(0, json.Unmarshal([]byte(patch), &update))
	expect(t, update, testapi.UpdateNoteInput{Title: codecs.Some("t"), Body: codecs.Null[string]()})
	expect(t, string(must(json.Marshal(update))), patch)
	if err := json.Unmarshal([]byte(`{"stage":"nope"}`), &update); err == nil {
		t.Error("an unknown variant is taken")
	}
}

func TestDescriptions(t *testing.T) {
	note := testapi.Note{}.Describe()
	expect(t, note.Doc, "A note with a version.")
	expect(t, note.Fields["title"], codecs.Description{Doc: "What the note is about.", Required: true, MinLength: new(int64(1)), MaxLength: new(int64(20))})
	expect(t, note.Fields["secret"], codecs.Description{})
	expect(t, testapi.UpdateNoteInput{}.Describe().Fields["stage"], codecs.Description{NotNull: true})
	expect(t, testapi.Checked{}.Describe().Fields["quoted"].Pattern, "^`[a-z]\\\"\\d%s*/$")
	expect(t, testapi.Client{}.Describe().Doc, "A \"quote\", a `backquote`, */ and %s.\n+build ignore\ngo:generate exit 1")
	expect(t, testapi.StageDraft.Describe().Enum, []string{"draft", "IN_REVIEW", "inReview", "done"})
}

func TestValidatorsAllocateOnlyForAnError(t *testing.T) {
	value := must(decoded[testapi.Checked](codecs.JSON(), []byte(
		`{"short":"ééé","blob":[1],"count":1,"price":"9.99","email":"a@b.c","link":"https://[::1]:80/","currency":"EUR","more":[{}]}`)))
	if got := testing.AllocsPerRun(100, func() { must(0, value.Validate()) }); got != 0 {
		t.Errorf("Validate allocates %v times", got)
	}
}

// readOrRefuse fails unless an error is one that can be shown to the sender.
func readOrRefuse(t *testing.T, codec codecs.Codec, data []byte) (testapi.Everything, bool) {
	value, err := decoded[testapi.Everything](codec, data)
	if _, ok := errors.AsType[*codecs.DecodeError](err); err != nil && !ok {
		t.Fatalf("got %#v", err)
	}
	if err == nil { // What was read can be sent on in both formats.
		must(codecs.JSON().Append(nil, value))
		must(codecs.CBOR().Append(nil, value))
	}
	return value, err == nil
}

func FuzzJSONDecoder(f *testing.F) {
	for seed := range 10 {
		f.Add(must(codecs.JSON().Append(nil, everything.Example(seed))))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		ours, ok := readOrRefuse(t, codecs.JSON(), data)
		if !ok || !bytes.HasPrefix(data, []byte(`{"`)) { // the library knows no other encoding
			return
		}
		if !json.Valid(data) {
			t.Fatal("generated code takes what the library says is not JSON")
		}
		// The library refuses some encodings that are taken here, such as 1.0 for an integer.
		var theirs testapi.Everything
		if json.Unmarshal(data, &theirs) == nil && !reflect.DeepEqual(asLibraryJSON(ours), asLibraryJSON(theirs)) {
			t.Errorf("generated code reads %+v\nand the library %+v", ours, theirs)
		}
	})
}

func FuzzCBORDecoder(f *testing.F) {
	for seed := range 10 {
		f.Add(must(codecs.CBOR().Append(nil, everything.Example(seed))))
	}
	lenient := must(cbor.DecOptions{MaxNestedLevels: 1000}.DecMode())
	f.Fuzz(func(t *testing.T, data []byte) {
		ours, ok := readOrRefuse(t, codecs.CBOR(), data)
		if err := lenient.Wellformed(data); ok && err != nil {
			t.Fatalf("generated code takes what the library refuses: %v", err)
		}
		// The library's own encoding of the value must get the same result. It
		// would write undefined as null.
		var read any
		if bytes.IndexByte(data, 0xf7) >= 0 || strictCBOR.Unmarshal(data, &read) != nil {
			return
		}
		reencoded := must(shortestCBOR.Marshal(read))
		if again, stillOK := readOrRefuse(t, codecs.CBOR(), reencoded); ok != stillOK || ok && !sameTree(tree(again), tree(ours)) {
			t.Errorf("taken: %v, as %+v\nencoded as %s, taken: %v, as %+v", ok, ours, hex.EncodeToString(reencoded), stillOK, again)
		}
	})
}
