package measure

import (
	"bytes"
	"fmt"
	"reflect"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/bench/internal/results"
	"github.com/cratewire/cratewire/bench/internal/work"
	"github.com/cratewire/cratewire/codecs"
)

// probeMaps encodes and decodes maps and free-form values as CBOR, against fxamacker/cbor.
func probeMaps(plan Plan) ([]results.Check, error) {
	peer, err := newFxamacker()
	if err != nil {
		return nil, err
	}
	counts := map[string]int64{}
	tags := map[string][]string{}
	lines := map[string]work.Line{}
	for _, product := range work.Products(listLength) {
		counts[product.SKU] = product.PriceCents
		tags[product.SKU] = product.Tags
	}
	for _, line := range work.NewOrder().Lines {
		lines[line.SKU] = line
	}
	var checks []results.Check
	for _, test := range []struct {
		title   string
		pointer any
	}{
		{"a map of 100 integers", &counts},
		{"a map of 100 lists", &tags},
		{"a map of 10 structs", &lines},
		{"a product as `map[string]any`", new(freeFormProduct(work.NewProduct(gottenID)))},
		{"a page of 10 products as `any`", new(freeFormPage())},
	} {
		encoding, decoding, err := compareCodecs(plan, test.pointer, peer)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", test.title, err)
		}
		checks = append(checks,
			results.Check{Title: "Time to encode " + test.title + ", over fxamacker/cbor's", Value: encoding, Limit: 1},
			results.Check{Title: "Time to decode " + test.title + ", over fxamacker/cbor's", Value: decoding, Limit: 1})
	}
	return checks, nil
}

func freeFormProduct(product work.Product) map[string]any {
	return map[string]any{
		"id":          product.ID,
		"sku":         product.SKU,
		"name":        product.Name,
		"description": product.Description,
		"priceCents":  product.PriceCents,
		"tags":        work.Convert(product.Tags, func(tag string) any { return tag }),
		"published":   product.Published,
		"discount":    nil,
		"size":        map[string]any{"width": 0.25, "height": 0.6},
	}
}

func freeFormPage() any {
	return map[string]any{
		"items":    work.Convert(work.Products(10), func(product work.Product) any { return freeFormProduct(product) }),
		"pageInfo": map[string]any{"limit": int64(10), "hasNextPage": true},
	}
}

// cborLibrary encodes into a buffer that it reuses, and decodes.
type cborLibrary struct {
	encode func(pointer any) ([]byte, error)
	decode func(data []byte, pointer any) error
}

// newFxamacker sets the library to behave as Cratewire does: it sorts keys, refuses a repeated
// one, and gives map[string]any and int64 for free-form values.
func newFxamacker() (cborLibrary, error) {
	encoding, err := cbor.EncOptions{Sort: cbor.SortBytewiseLexical}.UserBufferEncMode()
	if err != nil {
		return cborLibrary{}, err
	}
	decoding, err := cbor.DecOptions{
		DupMapKey:      cbor.DupMapKeyEnforcedAPF,
		DefaultMapType: reflect.TypeFor[map[string]any](),
		IntDec:         cbor.IntDecConvertSignedOrFail,
	}.DecMode()
	if err != nil {
		return cborLibrary{}, err
	}
	var buffer bytes.Buffer
	encode := func(pointer any) ([]byte, error) {
		buffer.Reset()
		err := encoding.MarshalToBuffer(pointer, &buffer)
		return buffer.Bytes(), err
	}
	return cborLibrary{encode: encode, decode: decoding.Unmarshal}, nil
}

// newCratewire counts memory against a route's default limit, which the peer does not.
func newCratewire() cborLibrary {
	var buffer []byte
	return cborLibrary{
		encode: func(pointer any) (_ []byte, err error) {
			buffer, err = codecs.CBOR().Append(buffer[:0], pointer)
			return buffer, err
		},
		decode: func(data []byte, pointer any) error {
			return codecs.CBOR().Decode(data, pointer, codecs.DecodeOptions{MaxDecodedBytes: 32 << 20})
		},
	}
}

// compareCodecs returns Cratewire's times over the peer's, for the value at pointer.
func compareCodecs(plan Plan, pointer any, peer cborLibrary) (encoding, decoding float64, err error) {
	own := newCratewire()
	var trials []*Trial
	for _, pair := range [][2]cborLibrary{{own, peer}, {peer, own}} {
		encode, decode, err := pair[0].prepare(pointer, pair[1])
		if err != nil {
			return 0, 0, err
		}
		trials = append(trials, encode, decode)
	}
	costs, err := plan.median(trials...)
	if err != nil {
		return 0, 0, err
	}
	return round(costs[0].Nanoseconds / costs[2].Nanoseconds), round(costs[1].Nanoseconds / costs[3].Nanoseconds), nil
}

// prepare checks that l reads back the value that the other library writes.
func (l cborLibrary) prepare(pointer any, other cborLibrary) (encode, decode *Trial, err error) {
	data, err := other.encode(pointer)
	if err != nil {
		return nil, nil, err
	}
	data = bytes.Clone(data)
	target := reflect.New(reflect.TypeOf(pointer).Elem())
	decode = &Trial{Items: 1, Once: func() error {
		target.Elem().SetZero() // or the peer would fill the last map again
		return l.decode(data, target.Interface())
	}}
	if err := decode.Once(); err != nil {
		return nil, nil, err
	}
	if !reflect.DeepEqual(target.Interface(), pointer) {
		return nil, nil, fmt.Errorf("got %v, want %v", target.Elem(), reflect.ValueOf(pointer).Elem())
	}
	encode = &Trial{Items: 1, Once: func() error {
		_, err := l.encode(pointer)
		return err
	}}
	return encode, decode, nil
}
