package framing_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/fxamacker/cbor/v2"
	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties()
	m.Run()
}

var (
	formats                               = append(framing.Formats(codecs.CBOR()), framing.Formats(codecs.JSON())...)
	cborArray, cborSeq, jsonArray, ndjson = formats[0], formats[1], formats[2], formats[3]
)

func readAll(format framing.Format, source io.Reader, limit int) (items []string, err error) {
	reader := framing.NewReader(format, source, limit)
	for {
		item, err := reader.Next()
		if err == io.EOF {
			return items, nil
		} else if err != nil {
			return items, err
		}
		items = append(items, string(item))
	}
}

func TestItemsSurviveAnySplittingAndNoCutPassesForWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		format := rapid.SampledFrom(formats).Draw(t, "format")
		values := rapid.SliceOfN(rapid.SliceOf(rapid.StringOf(rapid.RuneFrom([]rune("a\"\\],{\né")))), 0, 30).Draw(t, "values")
		encode, err := codecs.EncoderFor(format.Codec, reflect.TypeFor[[]string]())
		if err != nil {
			t.Fatal(err)
		}
		var body []byte
		var want []string
		writer := framing.NewWriter(format, nil)
		for _, value := range values {
			item, _ := encode(nil, &value)
			want = append(want, string(item))
			if err := writer.Append(encode, &value); err != nil {
				t.Fatal(err)
			}
			if rapid.IntRange(0, 20).Draw(t, "take") == 20 {
				body = append(body, writer.Take()...)
			}
		}
		body = append(body, writer.Close()...)
		if got, err := readAll(format, iotest.OneByteReader(bytes.NewReader(body)), 1<<20); err != nil || !slices.Equal(got, want) {
			t.Fatalf("%q read as %q, %v", body, got, err)
		}
		cut := io.MultiReader(bytes.NewReader(body[:rapid.IntRange(0, len(body)).Draw(t, "cut")]), iotest.ErrReader(io.ErrUnexpectedEOF))
		if got, err := readAll(format, cut, 1<<20); err == nil || !slices.Equal(got, want[:len(got)]) {
			t.Fatalf("a cut body read as %q, %v", got, err)
		}
	})
}

func TestAnItemPastTheLimitIsRefusedWithoutReadingOn(t *testing.T) {
	for start, format := range map[string]framing.Format{`"`: ndjson, `["`: jsonArray, "\x7b\x7f\xff\xff\xff\xff\xff\xff\xff": cborSeq, "\x81\x9f": cborArray} {
		rest := strings.NewReader(strings.Repeat("a", 1<<20))
		if _, err := readAll(format, io.MultiReader(strings.NewReader(start), rest), 1000); !errors.Is(err, framing.ErrItemTooLarge) {
			t.Errorf("%s: got %v", format.MediaType, err)
		}
		if read := rest.Size() - int64(rest.Len()); read > 16<<10 {
			t.Errorf("%s: read %d bytes", format.MediaType, read)
		}
	}
}

func TestAFailureIsToldFromAnItem(t *testing.T) {
	for _, format := range []framing.Format{cborSeq, ndjson} {
		want, _ := format.Codec.Append(nil, "why")
		item, _ := format.AppendFailure(nil, "why")
		if got, isFailure := format.Failure(item); !isFailure || !bytes.Equal(got, want) {
			t.Errorf("%s: %q holds %q, %v", format.MediaType, item, got, isFailure)
		}
		if _, isFailure := format.Failure(want); isFailure {
			t.Errorf("%s: %q passes for a failure", format.MediaType, want)
		}
	}
}

// FuzzReader holds the splitters to the libraries: they find the same items in
// whatever those can read, and pass nothing else off as well-formed.
func FuzzReader(f *testing.F) {
	for _, seed := range []string{`[1,"a\"]",{"b":[]} , null]`, "[1,]", "1\r\n\n{}", "\x9f\x01\xbf\x61a\x7f\x61b\xff\xff\xff", "\x82\xc1\x01\x41x\x00", "\xff"} {
		f.Add([]byte(seed))
	}
	library, _ := cbor.DecOptions{MaxNestedLevels: 65535, MaxArrayElements: 1 << 30, MaxMapPairs: 1 << 30}.DecMode()
	f.Fuzz(func(t *testing.T, body []byte) {
		for _, format := range formats {
			got, err := readAll(format, bytes.NewReader(body), 1<<20)
			if slowly, slowErr := readAll(format, iotest.OneByteReader(bytes.NewReader(body)), 1<<20); !slices.Equal(got, slowly) || (err == nil) != (slowErr == nil) {
				t.Fatalf("%s: %q, %v at once but %q, %v byte by byte", format.MediaType, got, err, slowly, slowErr)
			}
			switch {
			case format == cborSeq && err == nil && strings.Join(got, "") != string(body):
				t.Fatalf("the items %q do not add up to the body", got)
			case format == cborSeq && library.Wellformed(body) == nil && (err != nil || len(got) != 1):
				t.Fatalf("one item read as %q, %v", got, err)
			case format == jsonArray && utf8.Valid(body):
				var want []json.RawMessage
				isList := json.Unmarshal(body, &want) == nil && want != nil
				passes := err == nil && !slices.ContainsFunc(got, func(item string) bool { return !json.Valid([]byte(item)) })
				if passes != isList || isList && len(got) != len(want) {
					t.Fatalf("read as %q, %v; the library reads %q", got, err, want)
				}
			}
		}
	})
}

func ExampleWriter() {
	ndjson := framing.Format{MediaType: framing.MediaTypeNDJSON, Codec: codecs.JSON(), Framing: framing.Lines}
	export := framing.NewWriter(ndjson, nil)
	for id := range 2 {
		if err := export.Append(ndjson.Codec.Append, &map[string]int{"id": id}); err != nil {
			log.Panic(err)
		}
	}
	fmt.Print(string(export.Close()))
	// Output:
	// {"id":0}
	// {"id":1}
}

// A saved export is whole only if it ends cleanly and no item reports a failure.
func ExampleReader() {
	saved := strings.NewReader(`{"id":1}
{"id":2}
{"$error":{"code":"unavailable","message":"the service is shutting down"}}`)

	ndjson := framing.Format{MediaType: framing.MediaTypeNDJSON, Codec: codecs.JSON(), Framing: framing.Lines}
	for items := framing.NewReader(ndjson, saved, 0); ; {
		item, err := items.Next()
		if err == io.EOF {
			return
		} else if err != nil {
			log.Panic(err)
		}
		if failure, hasFailed := ndjson.Failure(item); hasFailed {
			fmt.Println("it failed:", string(failure))
			return
		}
		var product struct {
			ID int `json:"id"`
		}
		if err := ndjson.Codec.Decode(item, &product, codecs.DecodeOptions{}); err != nil {
			log.Panic(err)
		}
		fmt.Println(product.ID)
	}
	// Output:
	// 1
	// 2
	// it failed: {"code":"unavailable","message":"the service is shutting down"}
}
