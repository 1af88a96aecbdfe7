package codecs_test

import (
	"encoding/json"
	"math"
	"math/big"
	"net/netip"
	"os"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"
	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties()
	os.Exit(m.Run())
}

// shared has the kinds of field that the libraries write as we do.
type shared struct {
	Small  int8                    `json:"small"`
	Int    int64                   `json:"int"`
	Uint   uint64                  `json:"uint,omitempty"`
	Float  float64                 `json:"float"`
	Single float32                 `json:"single"`
	Bool   bool                    `json:"bool"`
	Text   string                  `json:"text"`
	Bytes  []byte                  `json:"bytes"`
	Array  [2]byte                 `json:"array"`
	Time   time.Time               `json:"time"`
	Maybe  *string                 `json:"maybe"`
	Patch  codecs.Optional[uint16] `json:"patch,omitzero"`
	Map    map[string][]int32      `json:"map"`
	Bill   Invoice                 `json:"bill"`
	Others []shared                `json:"others"`
}

func drawShared(t *rapid.T, depth int) shared {
	finite := math.MaxFloat64
	value := shared{
		Small: rapid.Int8().Draw(t, "small"), Int: rapid.Int64().Draw(t, "int"), Uint: rapid.Uint64().Draw(t, "uint"),
		Float:  rapid.Float64Range(-finite, finite).Draw(t, "float"),
		Single: rapid.Float32Range(-math.MaxFloat32, math.MaxFloat32).Draw(t, "single"),
		Bool:   rapid.Bool().Draw(t, "bool"), Text: rapid.String().Draw(t, "text"),
		Bytes: rapid.SliceOf(rapid.Byte()).Draw(t, "bytes"), Array: rapid.Make[[2]byte]().Draw(t, "array"),
		Time:  time.Unix(rapid.Int64Range(-6e10, 25e10).Draw(t, "seconds"), rapid.Int64Range(0, 1e9-1).Draw(t, "nanos")).UTC(),
		Maybe: rapid.Ptr(rapid.String(), true).Draw(t, "maybe"),
		Patch: rapid.SampledFrom([]codecs.Optional[uint16]{{}, codecs.Null[uint16](), codecs.Some[uint16](0)}).Draw(t, "patch"),
		Map:   rapid.MapOf(rapid.String(), rapid.SliceOf(rapid.Int32())).Draw(t, "map"),
		Bill: Invoice{
			rapid.Make[uuid.UUID]().Draw(t, "key"),
			decimal.New(rapid.Int64().Draw(t, "total"), rapid.Int32Range(-30, 0).Draw(t, "scale")),
		},
		Others: []shared{},
	}
	for range rapid.IntRange(0, depth).Draw(t, "others") {
		value.Others = append(value.Others, drawShared(t, depth-1))
	}
	return value
}

// expectRoundTrip compares by encoding/json's output, in which equal decimals are equal.
func expectRoundTrip[T any](t *rapid.T, writer, reader codecs.Codec, value T) {
	var got T
	data := must(writer.Append(nil, value))
	if err := reader.Decode(data, &got, codecs.DecodeOptions{}); err != nil {
		t.Fatalf("%T cannot read what %T wrote, %q: %v", reader, writer, data, err)
	}
	if got, want := must(json.Marshal(got)), must(json.Marshal(value)); string(got) != string(want) {
		t.Fatalf("%T wrote and %T read %s\n got %s\nwant %s", writer, reader, nameOf(reader), got, want)
	}
}

func TestWeAndTheLibrariesReadEachOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := drawShared(t, 2)
		for _, codec := range both {
			expectRoundTrip(t, codec, codec, value)
			expectRoundTrip(t, codec, libraryFor(codec), value)
			expectRoundTrip(t, libraryFor(codec), codec, value)
		}
	})
}

func freeForm(depth int) *rapid.Generator[any] {
	choices := []*rapid.Generator[any]{
		rapid.SampledFrom([]any{nil, true, false}), rapid.String().AsAny(), rapid.Int64().AsAny(), rapid.Uint64().AsAny(),
		rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64).AsAny(),
		rapid.Map(rapid.StringMatching(`-?[1-9]\d{0,30}(\.\d{1,30})?(e-?\d{1,3})?`), func(s string) any { return json.Number(s) }),
	}
	if depth > 0 {
		nested := freeForm(depth - 1)
		choices = append(choices, rapid.SliceOfN(nested, 0, 8).AsAny(), rapid.MapOfN(rapid.String(), nested, 0, 8).AsAny())
	}
	return rapid.OneOf(choices...)
}

func TestAValueReadsTheSameInBothFormats(t *testing.T) {
	values := freeForm(2)
	rapid.Check(t, func(t *rapid.T) {
		value := sampleKitchen()
		value.Any = values.Draw(t, "any")
		value.Raw = must(codecs.JSON().Append(nil, values.Draw(t, "raw")))
		var read [2]any
		for i, codec := range both {
			// Raw JSON keeps literals such as 1.0, so go on to a free-form value.
			typed := reread[kitchen](t, codec, value)
			read[i] = reread[any](t, codecs.JSON(), reread[any](t, codecs.JSON(), typed))
		}
		if !sameValue(read[0], read[1]) {
			t.Fatalf("from CBOR %v\nfrom JSON %v", read[0], read[1])
		}
	})
}

func reread[T any](t *rapid.T, codec codecs.Codec, value any) (got T) {
	if err := codec.Decode(must(codec.Append(nil, value)), &got, codecs.DecodeOptions{}); err != nil {
		t.Fatal(err)
	}
	return got
}

// kitchen has the kinds of field that the libraries do not agree on.
type kitchen struct {
	*Invoice
	Any    any               `json:"any"`
	Raw    json.RawMessage   `json:"raw"`
	Number json.Number       `json:"number"`
	Big    *big.Int          `json:"big"`
	Addr   netip.Addr        `json:"addr"`
	Quoted *int16            `json:"quoted,string"`
	ByID   map[int8]*float32 `json:"byID"`
	Pair   [2]bool           `json:"pair"`
}

func sampleKitchen() kitchen {
	return kitchen{
		Invoice: &Invoice{uuid.UUID{1}, decimal.New(1250, -2)}, Any: []any{1.5, "x"}, Raw: rawJSON(`{"b":1,"a":[2e3]}`),
		Number: "1e400", Big: new(big.Int).Lsh(big.NewInt(-1), 80), Addr: netip.IPv6Loopback(), Quoted: new(int16(-7)),
		ByID: map[int8]*float32{-1: nil, 2: new(float32(0.1))}, Pair: [2]bool{true},
	}
}
