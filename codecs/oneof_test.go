package codecs_test

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/dag"
)

type Payment struct {
	codecs.OneOf `json:"kind"`
	Card         *Card     `json:"card"`
	Transfer     *Transfer `json:"transfer"`
}

type Card struct {
	Number string `json:"number"`
}

type Transfer struct {
	IBAN string `json:"iban"`
}

func ExampleOneOf() {
	var payment Payment
	err := codecs.JSON().Decode([]byte(`{"number":"4242","kind":"card"}`), &payment, codecs.DecodeOptions{})
	fmt.Println(payment.Card.Number, payment.Transfer, err)

	fmt.Println(codecs.JSON().Decode([]byte(`{"kind":"cash"}`), &payment, codecs.DecodeOptions{}))
	// Output:
	// 4242 <nil> <nil>
	// kind must be one of card, transfer
}

// expression holds itself, has variants that share a type, and one that embeds a generated type.
type expression struct {
	codecs.OneOf `json:"op"`
	Zero         *struct{}          `json:"zero"`
	Sum          *operands          `json:"sum"`
	Product      *operands          `json:"product"`
	Not          *negation          `json:"not"`
	Priced       *struct{ product } `json:"priced"`
}

type operands struct {
	Terms []expression `json:"terms"`
}

type negation struct {
	Of expression `json:"of"`
}

func sampleExpression() expression {
	zero := expression{Zero: &struct{}{}}
	return expression{Sum: &operands{Terms: []expression{
		{Not: &negation{Of: zero}},
		{Product: &operands{Terms: []expression{zero}}},
	}}}
}

func TestAUnionIsItsVariantWithAKind(t *testing.T) {
	const want = `{"op":"sum","terms":[{"op":"not","of":{"op":"zero"}},{"op":"product","terms":[{"op":"zero"}]}]}`
	if got, err := codecs.JSON().Append(nil, sampleExpression()); string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
	var outside map[string]string
	data, err := codecs.CBOR().Append(nil, Payment{Card: &Card{Number: "1"}})
	if err != nil || cbor.Unmarshal(data, &outside) != nil || !reflect.DeepEqual(outside, map[string]string{"kind": "card", "number": "1"}) {
		t.Errorf("got %x, %v", data, err)
	}

	// The DAG codecs sort keys, so the kind is not first.
	for _, codec := range []codecs.Codec{codecs.JSON(), codecs.CBOR(), dag.JSON(), dag.CBOR()} {
		for _, value := range []expression{sampleExpression(), {Priced: &struct{ product }{products[product](1)[0]}}} {
			got := expression{Zero: &struct{}{}}
			data, err := codec.Append(nil, value)
			if err == nil {
				err = codec.Decode(data, &got, codecs.DecodeOptions{})
			}
			if err != nil || !reflect.DeepEqual(got, value) {
				t.Errorf("%s: got %+v, %v", codec.MediaType(), got, err)
			}
		}
	}
}

func TestABadUnionIsRefusedWithItsPath(t *testing.T) {
	type order struct {
		Payments []Payment `json:"payments"`
		Billing  struct {
			Main Payment `json:"main"`
		} `json:"billing"`
		Spare Payment `json:"spare,omitzero"`
	}
	for text, want := range map[string]string{
		`{"payments":[{}]}`:                                  "payments[0].kind is required, and must be one of card, transfer",
		`{"payments":[{"number":"1","kind":"cash"}]}`:        "payments[0].kind must be one of card, transfer",
		`{"payments":[{"kind":null}]}`:                       "payments[0].kind must be one of card, transfer",
		`{"payments":[{"iban":"1","kind":"card"}]}`:          "payments[0].iban is not",
		`{"payments":[{"number":{"kind":1},"kind":"card"}]}`: "payments[0].number must be text",
		`{"payments":["card"]}`:                              "payments[0] must be an object",
		`{"payments":[]}`:                                    "billing is required",
		`{"billing":{}}`:                                     "billing.main is required",
	} {
		var free any
		if err := codecs.JSON().Decode([]byte(text), &free, codecs.DecodeOptions{}); err != nil {
			t.Fatal(err)
		}
		for _, codec := range []codecs.Codec{codecs.JSON(), codecs.CBOR()} {
			data, _ := codec.Append(nil, free)
			if err := codec.Decode(data, new(order), codecs.DecodeOptions{}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s as %s: got %v, want %q", text, codec.MediaType(), err, want)
			}
		}
	}
	for text, want := range map[string]string{
		`{"kind":"card","kind":"transfer"}`: "kind is given twice",
		`{"number":[[,"kind":"card"}`:       "JSON",
	} {
		if err := codecs.JSON().Decode([]byte(text), new(Payment), codecs.DecodeOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestAUnionThatCannotBeWrittenSaysWhy(t *testing.T) {
	cycle := expression{Not: &negation{}}
	cycle.Not.Of = cycle
	for want, value := range map[string]any{
		"has no variant; set one":     Payment{},
		"has both Card and Transfer":  Payment{Card: &Card{}, Transfer: &Transfer{}},
		"deep":                        cycle,
		"has no variant; add a field": struct{ codecs.OneOf }{},
		"embeds the union":            struct{ Payment }{},
		"is no pointer to a struct": struct {
			codecs.OneOf
			ID int
		}{},
		`has a field named "number"`: struct {
			codecs.OneOf `json:"number"`
			Card         *Card
		}{},
		"is a union itself": struct {
			codecs.OneOf
			Inner *Payment
		}{},
		"is a generated type": struct {
			codecs.OneOf
			Product *product
		}{},
	} {
		if _, err := codecs.JSON().Append(nil, value); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Looking ahead for the kind passes over unchecked input, which must then still be checked.
func FuzzUnion(f *testing.F) {
	for _, codec := range []codecs.Codec{codecs.JSON(), codecs.CBOR(), dag.JSON(), dag.CBOR()} {
		data, _ := codec.Append(nil, sampleExpression())
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, codec := range []codecs.Codec{codecs.JSON(), codecs.CBOR()} {
			var value, again expression
			if codec.Decode(data, &value, codecs.DecodeOptions{}) != nil {
				continue
			}
			written, err := codec.Append(nil, value)
			if err == nil {
				err = codec.Decode(written, &again, codecs.DecodeOptions{})
			}
			if err == nil {
				err = codec.Decode(data, new(any), codecs.DecodeOptions{})
			}
			if rewritten, _ := codec.Append(nil, again); err != nil || !bytes.Equal(written, rewritten) {
				t.Errorf("%s: %q became %q, %v", codec.MediaType(), data, written, err)
			}
		}
	})
}

// Each union whose kind comes last has to pass over all that is within it.
func BenchmarkDeepUnionsWithTheKindLast(b *testing.B) {
	var body any = map[string]any{"op": "sum", "terms": slices.Repeat([]any{map[string]any{"op": "zero"}}, 150_000)}
	for range 60 {
		body = map[string]any{"of": body, "op": "not"}
	}
	for _, codec := range []codecs.Codec{codecs.JSON(), codecs.CBOR()} {
		data, _ := codec.Append(nil, body)
		b.Run(codec.MediaType(), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				if err := codec.Decode(data, new(expression), codecs.DecodeOptions{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestAnArrayOfUnionsIsRequired(t *testing.T) {
	var split struct {
		Halves [2]Payment `json:"halves"`
	}
	err := codecs.JSON().Decode([]byte(`{}`), &split, codecs.DecodeOptions{})
	if err == nil || !strings.Contains(err.Error(), "halves") {
		t.Errorf("got %v", err)
	}
}
