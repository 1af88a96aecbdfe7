package conjure_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/conjure/glue"
	"github.com/cratewire/cratewire/framework/conjure/internal/testapi"
	"github.com/cratewire/cratewire/internal/bodytest"
	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/servertest"
)

// silent answers with little, so that only decoding is measured.
type silent struct{ mirror }

func (silent) EchoBags(context.Context, testapi.Bags) (testapi.Bags, error) {
	return testapi.Bags{}, nil
}

func (silent) EchoShape(context.Context, testapi.Shape) (testapi.Shape, error) {
	return testapi.Shape{Ratio: new(testapi.Ratio)}, nil
}

// These types are read as generated ones are.
type (
	// setTree is a set of its own kind, or an integer.
	setTree struct {
		Children []setTree
		Leaf     int32
	}
	// choice is a union whose variant is large, and starts with empty maps.
	choice struct {
		Bags    *testapi.Bags `json:"b"`
		Unknown *conjure.UnknownVariant
	}
	choices []choice
)

var setTreeFields = wire.NewFields("c", "l")

func encodeSetTree(e *glue.Encoder, tree setTree) {
	o := e.Object()
	glue.EncodeSet(o.Key("c"), tree.Children, encodeSetTree)
	o.Key("l").Integer(tree.Leaf)
	o.Close()
}

func decodeSetTree(d *glue.Decoder) (tree setTree) {
	for _, name := range d.Object(setTreeFields) {
		if name == "c" {
			tree.Children = glue.DecodeSet(d, encodeSetTree, decodeSetTree)
		} else {
			tree.Leaf = d.Integer()
		}
	}
	return tree
}

func (*setTree) WireCodec() wire.Codec { return glue.Codec(encodeSetTree, decodeSetTree) }

func (*choices) WireCodec() wire.Codec {
	return glue.Codec(func(*glue.Encoder, choices) {}, func(d *glue.Decoder) choices {
		return glue.DecodeList(d, func(d *glue.Decoder) (c choice) {
			d.Union(func(string) {
				d.Integer()
				c.Bags = &testapi.Bags{ByDouble: map[float64]string{}}
			})
			return c
		})
	})
}

func largeBodiesHandler() http.Handler {
	e := servertest.NewEcho()
	api := e.NewAPI()
	testapi.RegisterKinds(api, silent{})
	testapi.RegisterKinds(api.Group("/tolerant"), silent{}, framework.WithUnknownFieldsAllowed(true))
	framework.Handle(api, "POST /tree", func(context.Context, struct{ Body setTree }) (int, error) { return 0, nil })
	framework.Handle(api, "POST /choices", func(context.Context, struct{ Body choices }) (int, error) { return 0, nil })
	return e
}

func largeJSON(name, path string, status int, before string, entry func(int) string, after string) bodytest.Case {
	body := func() string { return before + bodytest.JSONEach(bodytest.Full, entry) + after }
	return bodytest.Case{Name: name, Path: path, ContentType: conjure.MediaTypeBareJSON, Status: status, Body: body}
}

func largeCBOR(name, path string, status int, before string, entry func(int) string, after string) bodytest.Case {
	body := func() string {
		return before + bodytest.CBOREach(cboritem.MajorArray, bodytest.Full-len(before), entry) + after
	}
	contentType := conjure.MediaTypeCBOR
	if path == "/tree" {
		contentType = codecs.MediaTypeCBOR
	}
	return bodytest.Case{Name: name, Path: path, ContentType: contentType, Status: status, Body: body}
}

func always(entry string) func(int) string { return func(int) string { return entry } }

func formatted(format string) func(int) string {
	return func(i int) string { return fmt.Sprintf(format, i) }
}

func cborInteger(i int) string { return string(wire.AppendCBORInt(nil, int64(i))) }

var largeBodies = []bodytest.Case{
	largeJSON("set of maps", "/bags", 413, `{"maps":[`, formatted(`{"":%d}`), "]}"),
	largeJSON("set of free-form maps", "/bags", 413, `{"frees":[`, formatted(`{"":%d}`), "]}"),
	largeJSON("variants", "/choices", 413, "[", always(`{"type":"b","b":0}`), "]"),
	largeJSON("ordinary/set of doubles", "/bags", 200, `{"doubles":[`, formatted("%d"), "]}"),
	largeJSON("ordinary/set of points", "/bags", 200, `{"points":[`, formatted(`{"x":%d,"y":1,"tags":["a"]}`), "]}"),
	largeJSON("ordinary/map", "/bags", 200, `{"byDouble":{`, formatted(`"%d":"a"`), "}}"),
}

func TestTheLimitOnDecodedMemory(t *testing.T) { bodytest.Test(t, largeBodiesHandler(), largeBodies) }

func TestLongItemsOfASetAreComparedWhole(t *testing.T) {
	leaves := func(numbers ...int) string {
		var items []string
		for _, n := range numbers {
			items = append(items, fmt.Sprintf(`{"l":%d}`, n))
		}
		return strings.Join(items, ",")
	}
	low := leaves(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)
	high := leaves(13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24)
	nested := func(items ...string) string { return `{"c":[{"c":[{"c":[` + strings.Join(items, ",") + "]}]}]}" }
	url := serve(t, largeBodiesHandler())
	pair := func(a, b string) reply { return send(t, url, "POST /tree", `{"c":[`+a+","+b+"]}") }
	pair(nested(low, high), nested(high, low)).expect(t, 400, "equals an earlier item")
	pair(nested(low, high), nested(low, high, leaves(25))).expect(t, 200)
	pair(nested(low, high), nested(leaves(0), low, high)).expect(t, 200)
}

func BenchmarkLargeBodies(b *testing.B) {
	const group, tag = "\xa2\x65group", "\x64type\x65group"
	bodytest.Benchmark(b, largeBodiesHandler(), append([]bodytest.Case{
		largeCBOR("near/one large set in a set", "/bags", 200, "\xa1\x66nested\x81", cborInteger, ""),
		largeCBOR("near/one large list in a set", "/bags", 200, "\xa1\x65frees\x81", always("\xf4"), ""),
		largeCBOR("near/set of sets", "/bags", 200, "\xa1\x66nested", func(i int) string { return "\x81" + cborInteger(i) }, ""),
		largeCBOR("near/empty sets in sets", "/tree", 200, "\xa1\x61c", func(i int) string { return "\xa2\x61c\x81\xa1\x61c\x80\x61l" + cborInteger(i) }, ""),
		largeCBOR("near/maps, then sets", "/bags", 413, "\xa2\x65frees\x81"+bodytest.CBORList(120_000, "\xa1\x60\x00")+"\x66nested",
			func(i int) string { return "\x81" + cborInteger(i) }, ""),
		largeJSON("near/set of free-form lists", "/bags", 200, `{"frees":[`, formatted("[%d]"), "]}"),
		largeJSON("near/keys before the tag", "/tolerant/shape", 200, "{", func(i int) string { return `"` + bodytest.Word(i) + `":0` }, `,"type":"ratio","ratio":1}`),
		largeJSON("slow/subnormal doubles", "/bags", 200, `{"doubles":[`, formatted("1%06de-323"), "]}"),
		largeJSON("slow/subnormal keys", "/bags", 200, `{"byDouble":{`, formatted(`"1%06de-323":""`), "}}"),
		largeJSON("slow/nested sets", "/tree", 200, strings.Repeat(`{"c":[{},`, 30)+`{"c":[`, formatted(`{"l":%d}`), strings.Repeat("]}", 31)),
		largeJSON("slow/chains of sets", "/tree", 200, `{"c":[`, formatted(strings.Repeat(`{"c":[`, 30)+`{"l":%d}`+strings.Repeat("]}", 30)), "]}"),
		largeCBOR("slow/nested unions, tag last", "/tolerant/shape", 200, strings.Repeat(group+"\x81", 30)+"\xa3\x61x", always("\x00"),
			"\x65group\x80"+tag+strings.Repeat(tag, 30)),
	}, largeBodies...))
}
