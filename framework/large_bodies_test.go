package framework_test

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/dag"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/bodytest"
	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/servertest"
)

type (
	wideRow struct{ A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S, T string }
	// WideBase is exported so that it can be embedded as a pointer.
	WideBase wideRow
	everyday struct {
		ID    int      `json:"id"`
		Name  string   `json:"name"`
		Price float64  `json:"price"`
		Tags  []string `json:"tags"`
	}
	taggedTree struct {
		Next  *taggedTree     `cbor:"1,keyasint"`
		Data  []int           `cbor:"2,keyasint"`
		ByKey map[int]wideRow `cbor:"3,keyasint"`
	}
	taggedFlag struct {
		Flag bool `cbor:"1,keyasint"`
	}
	quotedByte struct {
		N int8 `json:",string"`
	}
	ignoresJSON struct{}
	nestedLists []nestedLists
	// GeneratedRow is decoded as a generated type is.
	GeneratedRow struct {
		Tags []string `json:"tags"`
		Row  *wideRow `json:"row"`
	}
)

func (*ignoresJSON) UnmarshalJSON([]byte) error { return nil }

var generatedRowFields = wire.NewFields("tags", "row")

func (*GeneratedRow) WireCodec() wire.Codec {
	write := func(dst []byte, _ *GeneratedRow) ([]byte, error) { return dst, nil }
	return wire.For(write, write, func(d *wire.Decoder) (row GeneratedRow) {
		for _, name := range d.Object(generatedRowFields) {
			if name == "tags" {
				row.Tags = d.Texts()
			} else {
				row.Row = wire.Nullable(d, func(d *wire.Decoder) wideRow { return wideRow{A: d.Text()} })
			}
		}
		return row
	})
}

// largeBodies has a route for each type that its cases are sent to.
type largeBodies struct {
	api   *framework.API
	cases []bodytest.Case
}

// sendAs adds a case whose body is decoded as a T.
func sendAs[T any](l *largeBodies, name, contentType string, status int, body func() string, options ...framework.Option) {
	path := l.add(name, contentType, status, body)
	framework.Handle(l.api, "POST "+path, func(context.Context, struct{ Body T }) (int, error) { return 0, nil }, options...)
}

// collectAs adds a case whose body is a sequence that Bind collects into a []T.
func collectAs[T any](l *largeBodies, name, contentType string, status int, body func() string) {
	descriptor := capabilities.RouteTransportDescriptor{Method: http.MethodPost, Path: l.add(name, contentType, status, body)}
	descriptor.Capabilities.RequestTypes = []string{contentType}
	descriptor.Capabilities.SupportsSequenceRequest = true
	servertest.Add(l.api, descriptor, func(c servertest.Context) error {
		var items []T
		if err := servertest.Bind(c, &items); err != nil {
			return err
		}
		return servertest.Respond(c, http.StatusOK, len(items))
	})
}

// streamAs adds a case whose body is a CBOR sequence of T, of which the handler keeps nothing.
func streamAs[T any](l *largeBodies, name string, status int, body func() string) {
	path := l.add(name, typeCBORSeq, status, body)
	framework.Handle(l.api, "POST "+path, func(_ context.Context, in struct{ Body iter.Seq2[T, error] }) (int, error) {
		for _, err := range in.Body {
			if err != nil {
				return 0, err
			}
		}
		return 0, nil
	})
}

func (l *largeBodies) add(name, contentType string, status int, body func() string) (path string) {
	path = fmt.Sprintf("/%d", len(l.cases))
	l.cases = append(l.cases, bodytest.Case{Name: name, Path: path, ContentType: contentType, Body: body, Status: status})
	return path
}

func jsonOf(item string) func() string {
	return func() string { return bodytest.JSONList(bodytest.Full, item) }
}

func cborOf(item string) func() string {
	return func() string { return bodytest.CBORList(bodytest.Full, item) }
}

func between(before string, body func() string, after string) func() string {
	return func() string { return before + body() + after }
}

func endToEnd(item string) func() string {
	return func() string { return strings.Repeat(item, bodytest.Full/len(item)) }
}

// shortKeys returns the CBOR map with the most keys, each with this value.
func shortKeys(value string) func() string {
	return func() string {
		return bodytest.CBOREach(cboritem.MajorMap, bodytest.Full, func(i int) string { return "\x63" + bodytest.Word(i) + value })
	}
}

var (
	withDAG     = []framework.Option{framework.WithCodec(dag.CBOR()), framework.WithCodec(dag.JSON())}
	withUnknown = framework.WithUnknownFieldsAllowed(true)
)

func (l *largeBodies) addTooLarge() {
	sendAs[GeneratedRow](l, "generated/2 million empty strings", typeCBOR, 413, between("\xa1\x64tags", func() string { return bodytest.CBORList(2_000_000, "\x60") }, ""))
	sendAs[[]GeneratedRow](l, "generated/empty maps", typeCBOR, 413, cborOf("\xa0"))
	sendAs[[]GeneratedRow](l, "generated/pointers", typeJSON, 413, jsonOf(`{"row":""}`))
	sendAs[[]struct {
		GeneratedRow
		N int
	}](l, "generated/embedded", typeJSON, 413, jsonOf(`{"row":""}`))
	sendAs[[]string](l, "empty strings of no declared length", typeCBOR, 413, between("\x9f", endToEnd("\x60"), "\xff"))
	sendAs[[]wideRow](l, "wide structs/CBOR", typeCBOR, 413, cborOf("\xa0"))
	sendAs[[]wideRow](l, "wide structs/JSON", typeJSON, 413, jsonOf("{}"))
	sendAs[[]*wideRow](l, "pointers", typeCBOR, 413, cborOf("\xa0"))
	sendAs[[]struct{ *WideBase }](l, "embedded pointers", typeJSON, 413, jsonOf(`{"A":""}`))
	sendAs[[]codecs.Optional[[1 << 14]int]](l, "large arrays", typeCBOR, 413, func() string { return bodytest.CBORList(4096, "\xf6") })
	sendAs[[][]wideRow](l, "lists of lists", typeJSON, 413, jsonOf("[{}]"))
	sendAs[nestedLists](l, "nested lists", typeCBOR, 413, cborOf(strings.Repeat("\x81", 60)+"\x80"))
	sendAs[[]map[string]int](l, "small maps", typeCBOR, 413, cborOf("\xa1\x60\x00"))
	sendAs[[]map[string]string](l, "small maps of text", typeJSON, 413, jsonOf(`{"":""}`))
	sendAs[map[string]wideRow](l, "map of wide structs", typeCBOR, 413, shortKeys("\xa0"))
	sendAs[any](l, "any/empty maps", typeCBOR, 413, cborOf("\xa0"))
	sendAs[any](l, "any/small maps", typeJSON, 413, jsonOf(`{"":0}`))
	sendAs[any](l, "any/empty lists", typeCBOR, 413, cborOf("\x80"))
	sendAs[any](l, "any/times", typeCBOR, 413, cborOf("\xc1\x00"))
	sendAs[any](l, "any/map of maps", typeCBOR, 413, shortKeys("\xa0"))
	sendAs[[]json.RawMessage](l, "raw messages", typeCBOR, 413, cborOf("\xf4"))
	sendAs[[]taggedTree](l, "tagged/list", typeCBOR, 413, cborOf("\xa0"))
	sendAs[taggedTree](l, "tagged/integer keys", typeCBOR, 413, between("\xa1\x03", func() string {
		return bodytest.CBOREach(cboritem.MajorMap, bodytest.Full, func(i int) string { return string(wire.AppendCBORInt(nil, int64(i))) + "\xa0" })
	}, ""))
	sendAs[any](l, "DAG-CBOR", dag.MediaTypeCBOR, 413, cborOf("\xa1\x60\x00"), withDAG...)
	sendAs[any](l, "DAG-JSON", dag.MediaTypeJSON, 413, jsonOf("{}"), withDAG...)
	collectAs[wideRow](l, "collected/wide structs", typeNDJSON, 413, endToEnd("{}\n"))
	collectAs[*wideRow](l, "collected/pointers", typeCBORSeq, 413, endToEnd("\xa0"))
	streamAs[[]wideRow](l, "item of a sequence", 413, cborOf("\xa0"))
}

// addNearTheLimit adds the bodies that take the most memory without passing the limit:
// a value that nearly fills it, and then input that leaves garbage.
func (l *largeBodies) addNearTheLimit() {
	type padded[T any] struct {
		A []wideRow
		B T
	}
	const rows = 104_000
	after := func(rows int, rest func(size int) string) func() string {
		return func() string {
			return "\xa2\x61A" + bodytest.CBORList(rows, "\xa0") + "\x61B" + rest(bodytest.Full-rows)
		}
	}
	list := func(item string) func(int) string {
		return func(size int) string { return bodytest.CBORList(size, item) }
	}
	keys := func(size int) string {
		return bodytest.CBOREach(cboritem.MajorMap, size, func(i int) string { return "\x63" + bodytest.Word(i) + "\x00" })
	}
	sendAs[padded[[]int8]](l, "near/floats for integers", typeCBOR, 200, after(rows-2000, list("\xf9\x3c\x00")))
	sendAs[padded[[]int8]](l, "near/decimal fractions", typeCBOR, 200, after(rows-2000, list("\xc4\x82\x01\x01")))
	sendAs[padded[[]taggedFlag]](l, "near/tagged", typeCBOR, 200, after(rows-2000, list("\xa1\x01\xf4")))
	sendAs[padded[[]taggedFlag]](l, "near/tagged, unknown keys", typeCBOR, 200, after(rows-2000, list("\xa1\x02\x00")), withUnknown)
	sendAs[padded[[]struct{ *GeneratedRow }]](l, "near/embedded", typeCBOR, 200, after(52_000, list("\xa0")))
	sendAs[padded[[]ignoresJSON]](l, "near/UnmarshalJSON", typeCBOR, 200, after(rows-6000, list("\x00")))
	sendAs[padded[[]quotedByte]](l, "near/quoted", typeCBOR, 200, after(rows-3000, list("\xa1\x61N\x61\x31")))
	sendAs[padded[[]struct{}]](l, "near/unknown keys", typeCBOR, 200, after(rows, list("\xa1\x60\x00")), withUnknown)
	sendAs[padded[struct{}]](l, "near/many unknown keys", typeCBOR, 200, after(65_000, keys), withUnknown)
	sendAs[padded[struct{}]](l, "near/error, then many keys", typeCBOR, 400, after(rows, keys))
	sendAs[padded[json.RawMessage]](l, "near/transcoded", typeCBOR, 200, after(50_000, list("\xf4")))
	sendAs[padded[json.RawMessage]](l, "near/transcoded text", typeCBOR, 413, after(rows, func(size int) string {
		return string(wire.AppendCBORText(nil, strings.Repeat("\x00", size)))
	}))
	sendAs[any](l, "near/most keys", typeCBOR, 200, func() string { return keys(bodytest.Full * 9 / 10) })
	sendAs[any](l, "near/most keys in DAG-CBOR", dag.MediaTypeCBOR, 200, func() string { return keys(bodytest.Full * 9 / 10) }, withDAG...)
	sendAs[any](l, "near/floats in DAG-CBOR", dag.MediaTypeCBOR, 200, cborOf("\xf9\x3c\x00"), withDAG...)
	sendAs[any](l, "near/JSON in windows-1252", typeJSON+"; charset=windows-1252", 200, jsonOf("\"\x80\x80\""))
	streamAs[[]wideRow](l, "near/item after item", 200, endToEnd(bodytest.CBORList(rows, "\xa0")))
	streamAs[[]*wideRow](l, "near/item after item of pointers", 200, endToEnd(bodytest.CBORList(90_000, "\xa0")))
	streamAs[[]wideRow](l, "near/item after item of 15 MiB", 200, endToEnd(bodytest.CBORList(50_000, "\xa0")))
	collectAs[any](l, "near/collected", typeCBORSeq, 200, endToEnd("\x01"))
}

func (l *largeBodies) addOrdinary() {
	const object = `{"id":1234,"name":"Desk","price":19.5,"tags":["a","b"]}`
	var value any
	_ = json.Unmarshal([]byte(object), &value)
	encoded, _ := codecs.CBOR().Append(nil, value)
	for _, f := range []struct {
		name, contentType           string
		list                        func(string) func() string
		integer, text, object, pair string
	}{
		{name: "CBOR", contentType: typeCBOR, list: cborOf, integer: "\x01", text: "\x62ab", object: string(encoded), pair: "\x82\x18\x64\x18\x64"},
		{name: "JSON", contentType: typeJSON, list: jsonOf, integer: "1", text: `"a"`, object: object, pair: "[10,20]"},
	} {
		name := "ordinary/" + f.name
		sendAs[[]int](l, name+"/integers", f.contentType, 200, f.list(f.integer))
		sendAs[any](l, name+"/integers as any", f.contentType, 200, f.list(f.integer))
		sendAs[[]string](l, name+"/strings", f.contentType, 200, f.list(f.text))
		sendAs[any](l, name+"/strings as any", f.contentType, 200, f.list(f.text))
		sendAs[[]everyday](l, name+"/objects", f.contentType, 200, f.list(f.object))
		sendAs[[]*everyday](l, name+"/pointers", f.contentType, 200, f.list(f.object))
		sendAs[any](l, name+"/objects as any", f.contentType, 200, f.list(f.object))
		sendAs[[][]int](l, name+"/pairs", f.contentType, 200, f.list(f.pair))
		sendAs[json.RawMessage](l, name+"/raw", f.contentType, 200, f.list(f.object))
	}
	sendAs[[]string](l, "ordinary/CBOR/letters", typeCBOR, 200, cborOf("\x61a"))
	sendAs[map[string]any](l, "ordinary/CBOR/one map", typeCBOR, 200, func() string {
		return bodytest.CBOREach(cboritem.MajorMap, bodytest.Full, func(i int) string { return fmt.Sprintf("\x66%06d\x01", i) })
	})
	sendAs[[]int](l, "ordinary/DAG-CBOR/integers", dag.MediaTypeCBOR, 200, cborOf("\x01"), withDAG...)
	collectAs[everyday](l, "ordinary/collected", typeNDJSON, 200, endToEnd(object+"\n"))
}

// addSlow adds the bodies that take the most time for their size.
func (l *largeBodies) addSlow() {
	const halfway = "2.22507385850720163012305563795567615250361241457301e-308"
	for _, number := range []string{"1.5", "4.9e-324", "1e23", "1e308", "1.7976931348623158e308", "9007199254740993.0", halfway} {
		sendAs[[]float64](l, fmt.Sprintf("slow/float64/%.22s", number), typeJSON, 200, jsonOf(number))
	}
	for _, number := range []string{"4.9e-324", "2e-324", "2e308", "1e9999"} {
		sendAs[any](l, "slow/any/"+number, typeJSON, 200, jsonOf(number))
	}
	const smallest = "\xc4\x82\x39\x01\x44\x18\x31" // 49e-325 as a decimal fraction
	largest := "\xc2\x58\x80" + strings.Repeat("\xff", 6) + "\xf8" + strings.Repeat("\x00", 121)
	sendAs[[]float32](l, "slow/float32", typeJSON, 200, jsonOf("1e-45"))
	sendAs[[]float64](l, "slow/decimal fractions", typeCBOR, 200, cborOf(smallest))
	sendAs[any](l, "slow/decimal fractions as any", typeCBOR, 200, cborOf(smallest))
	sendAs[[]float64](l, "slow/bignums", typeCBOR, 200, cborOf(largest))
	sendAs[[]int](l, "slow/floats for integers", typeCBOR, 200, cborOf("\xfa\x5e\x80\x00\x01"))
	sendAs[[]json.Number](l, "slow/json.Number", typeCBOR, 200, cborOf("\xf9\x00\x01"))
	sendAs[[]time.Time](l, "slow/times", typeCBOR, 200, cborOf("\xc1"+smallest))
	sendAs[[]struct {
		N float64 `json:"n,string"`
	}](l, "slow/quoted", typeJSON, 200, jsonOf(`{"n":"5e-324"}`))
	sendAs[[]float64](l, "slow/DAG-JSON", dag.MediaTypeJSON, 200, jsonOf("4.9e-324"), withDAG...)
	sendAs[taggedTree](l, "slow/nested tagged structs", typeCBOR, 200, between(strings.Repeat("\xa1\x01", 62)+"\xa1\x02", cborOf("\x01"), ""))
	sendAs[[]map[string][1 << 17]int](l, "slow/empty maps of large arrays", typeCBOR, 200, func() string { return bodytest.CBORList(20_000, "\xa0") })
	sendAs[any](l, "slow/nested long lists", typeJSON, 200, between("["+bodytest.JSONList(600_000, "0")+","+strings.Repeat("[0,0,0,0,0,0,0,0,0,", 60),
		func() string { return bodytest.JSONList(1_400_000, "0") }, strings.Repeat("]", 61)))
}

func newLargeBodies(adders ...func(*largeBodies)) (http.Handler, []bodytest.Case) {
	e := servertest.NewEcho()
	l := &largeBodies{api: e.NewAPI()}
	for _, add := range adders {
		add(l)
	}
	return e, l.cases
}

func TestABodyThatTakesTooMuchMemoryIs413(t *testing.T) {
	handler, cases := newLargeBodies((*largeBodies).addTooLarge)
	bodytest.Test(t, handler, cases)
}

func TestOrdinaryBodiesPassAtFullSize(t *testing.T) {
	handler, cases := newLargeBodies((*largeBodies).addOrdinary)
	bodytest.Test(t, handler, cases)
}

func BenchmarkLargeBodies(b *testing.B) {
	handler, cases := newLargeBodies((*largeBodies).addTooLarge, (*largeBodies).addNearTheLimit, (*largeBodies).addOrdinary, (*largeBodies).addSlow)
	bodytest.Benchmark(b, handler, cases)
}
