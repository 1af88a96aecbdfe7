package admin_test

import (
	"bytes"
	"context"
	"encoding/json"
	"image"
	"io"
	"iter"
	"math/big"
	"net/http"
	"net/netip"
	"net/url"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/labstack/echo/v4"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
	"github.com/cratewire/cratewire/examples/conjure-service/notes"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/cstack"
)

// described is an OpenAPI document that the validator has accepted.
type described struct {
	*openapitest.Document
	t    *testing.T
	tree any
}

func describe(t *testing.T, s *harness.Server, options ...admin.Option) described {
	t.Helper()
	text, err := admin.OpenAPI(s.API, options...)
	harness.NoError(t, err)
	if again, _ := admin.OpenAPI(s.API, options...); !bytes.Equal(text, again) {
		t.Error("the document differs from one call to the next")
	}
	return described{openapitest.Read(t, text), t, parseJSON(t, string(text))}
}

// has compares the value at a path of keys, with spaces between them, to JSON.
func (d described) has(path, want string) {
	d.t.Helper()
	got := d.tree
	for key := range strings.FieldsSeq(path) {
		object, _ := got.(map[string]any)
		got = object[key]
	}
	if !reflect.DeepEqual(got, parseJSON(d.t, strings.ReplaceAll(want, `"#`, `"#/components/schemas/`))) {
		text, _ := json.Marshal(got)
		d.t.Errorf("%s:\ngot  %s\nwant %s", path, text, want)
	}
}

type (
	// Point shares its name with image.Point, and Error with the framework's schema.
	Point  struct{ Latitude float64 }
	Error  struct{ Line int }
	Größe  struct{ Value int }
	tree   map[string]tree
	family struct {
		Parent   *family  `json:"parent"`
		Children []family `json:"children"`
	}
	colour string
	stamp  struct {
		By string `json:"by"`
	}
)

func (colour) Describe() codecs.Description {
	return codecs.Description{Enum: []string{"red", "green"}}
}

func (stamp) Describe() codecs.Description {
	return codecs.Description{Fields: map[string]codecs.Description{"by": {Doc: "Who.", MaxLength: new(int64(9))}}}
}

type everything struct {
	*stamp
	Small    int8                    `json:"small"`
	Count    uint64                  `json:"count,string"`
	Maybe    *string                 `json:"maybe" doc:"Or not."`
	Omitted  *float32                `json:"omitted,omitempty"`
	Patch    codecs.Optional[colour] `json:"patch"`
	When     time.Time               `json:"when"`
	Wait     time.Duration           `json:"wait"`
	Base64   []byte                  `json:"base64"`
	Numbers  cstack.Bytes            `json:"numbers"`
	Pair     [2]byte                 `json:"pair"`
	ID       uuid.UUID               `json:"id"`
	Price    decimal.Decimal         `json:"price"`
	Big      *big.Int                `json:"big"`
	Number   json.Number             `json:"number,omitempty"`
	Address  netip.Addr              `json:"address"`
	Raw      json.RawMessage         `json:"raw"`
	Free     any                     `json:"free"`
	ByID     map[int]*Point          `json:"byId"`
	Pixel    image.Point             `json:"pixel"`
	Tree     tree                    `json:"tree"`
	Family   family                  `json:"family"`
	Page     cstack.Page[Error]      `json:"page"`
	Größe    Größe
	Inline   struct{ A bool }
	Excluded func() `json:"-"`
}

func TestSchemasFitWhatIsSent(t *testing.T) {
	s := harness.Serve(t)
	framework.Handle(s.API, "GET /zero", returning(everything{}))
	framework.Handle(s.API, "GET /nothing", returning[*everything](nil))
	framework.Handle(s.API, "GET /full", returning(everything{
		stamp: &stamp{"me"}, Small: -128, Count: 1 << 63, Maybe: new("x"), Omitted: new(float32(1.5)), Patch: codecs.Some[colour]("red"),
		When: time.Now(), Wait: time.Second, Base64: []byte{1}, Numbers: cstack.Bytes{255}, ID: uuid.New(), Price: decimal.New(15, -1),
		Big: big.NewInt(7), Number: "1.5", Address: netip.IPv6Loopback(), Raw: json.RawMessage("[1]"), Free: map[string]any{"a": nil},
		ByID: map[int]*Point{1: {2}, 2: nil}, Tree: tree{"a": {"b": nil}}, Family: family{&family{}, []family{{}}},
		Page: cstack.Page[Error]{Items: []Error{{1}}},
	}))
	document := describe(t, s)
	for _, line := range []string{"GET /zero", "GET /nothing", "GET /full"} {
		harness.NoError(t, document.CheckResponse(s.Send(t, line, "", "Accept: application/json").Expect(t, 200)))
	}
	for field, want := range map[string]string{
		"by":      `{"type":"string","description":"Who.","maxLength":9}`,
		"small":   `{"type":"integer","format":"int32","minimum":-128,"maximum":127}`,
		"maybe":   `{"type":["string","null"],"description":"Or not."}`,
		"omitted": `{"type":"number","format":"float"}`,
		"patch":   `{"anyOf":[{"$ref":"#Colour"},{"type":"null"}]}`,
		"price":   `{"type":"string","format":"decimal"}`,
		"address": `{"type":"string"}`,
		"numbers": `{"type":"array","items":{"type":"integer","minimum":0,"maximum":255},"description":"Numbers from 0 to 255; in CBOR, a byte string."}`,
		"pixel":   `{"$ref":"#image.Point"}`,
		"byId":    `{"type":"object","additionalProperties":{"anyOf":[{"$ref":"#admin_test.Point"},{"type":"null"}]}}`,
		"page":    `{"$ref":"#PageError"}`,
	} {
		document.has("components schemas Everything properties "+field, want)
	}
	document.has("components schemas Tree", `{"type":"object","additionalProperties":{"$ref":"#Tree"}}`)
	document.has("components schemas Family properties children items", `{"$ref":"#Family"}`)
	document.has("components schemas Colour", `{"type":"string","enum":["red","green"]}`)
	document.has("components schemas PageError properties items items", `{"$ref":"#admin_test.Error"}`)
	if types := document.TypeScript(t); !strings.Contains(types, `Colour: "red" | "green"`) {
		t.Errorf("got the types %s", types)
	}
}

func TestLocalTypesOfOneName(t *testing.T) {
	s := harness.Serve(t)
	{
		type result struct{ A bool }
		framework.Handle(s.API, "GET /a", returning(result{}))
	}
	type result struct{ B bool }
	framework.Handle(s.API, "GET /b", returning(result{}))
	document := describe(t, s)
	document.has("components schemas Result required", `["A"]`)
	document.has("components schemas Result2 required", `["B"]`)
}

type signup struct {
	Email *string  `json:"email" validate:"required,email"`
	Age   int      `json:"age" validate:"gte=18,lt=130"`
	Plan  string   `json:"plan,omitempty" validate:"oneof=free paid"`
	Tags  []string `json:"tags" validate:"max=3,dive,required,min=2"`
}

func TestRequestsAndResponsesHaveTheirOwnForms(t *testing.T) {
	s := serveWithValidator(t)
	framework.Handle(s.API, "POST /signups", echoBody[signup])
	document := describe(t, s)
	document.has("components schemas Signup required", `["email","age","tags"]`)
	document.has("components schemas SignupInput", `{"type":"object","required":["email"],"properties":{
		"email":{"type":"string","format":"email"},
		"age":{"type":"integer","format":"int64","minimum":18,"exclusiveMaximum":130},
		"plan":{"type":"string","enum":["free","paid"]},
		"tags":{"type":"array","items":{"type":"string","minLength":2},"maxItems":3}}}`)
}

type ownQuery struct{}

func (*ownQuery) UnmarshalQuery(url.Values) error { return nil }

func (ownQuery) DescribeQuery() codecs.Description {
	return codecs.Description{Fields: map[string]codecs.Description{"limit": {Doc: "How many.", Type: "integer"}, "tag": {}}}
}

type searchInput struct {
	Shelf   int64      `path:"shelf" doc:"Where."`
	Tags    []colour   `query:"tag,required"`
	Since   *time.Time `query:"since"`
	Trace   string     `header:"x-trace" validate:"len=8"`
	Token   string     `header:"Authorization"`
	Session string     `cookie:"session"`
	Rest    ownQuery   `query:"*"`
}

func TestParameters(t *testing.T) {
	s := serveWithValidator(t)
	framework.Handle(s.API, "DELETE /shelves/{id}/{rest...}", returning(struct{}{}))
	framework.Handle(s.API, "GET /shelves/{shelf}/{more...}", func(context.Context, searchInput) (int, error) { return 0, nil })
	describe(t, s).has("paths /shelves/{id}/{rest} get parameters", `[
		{"name":"id","in":"path","required":true,"description":"Where.","schema":{"type":"integer","format":"int64"}},
		{"name":"rest","in":"path","required":true,"schema":{"type":"string"}},
		{"name":"tag","in":"query","required":true,"schema":{"type":"array","items":{"type":"string","enum":["red","green"]}}},
		{"name":"since","in":"query","schema":{"type":"string","format":"date-time"}},
		{"name":"X-Trace","in":"header","schema":{"type":"string","minLength":8,"maxLength":8}},
		{"name":"session","in":"cookie","schema":{"type":"string"}},
		{"name":"limit","in":"query","description":"How many.","schema":{"type":"integer"}}]`)
}

func TestOperations(t *testing.T) {
	s := harness.Serve(t)
	framework.HandleSeq(s.API, "POST /import", func(context.Context, struct {
		Body iter.Seq2[bool, error] `body:"flags,optional"`
	}) (iter.Seq2[string, error], error) {
		return nil, nil
	}, framework.WithName("import"), framework.WithDoc("Takes many."), framework.WithDeprecation(""), framework.WithStatus(http.StatusAccepted))
	shared := s.API.Group("/files", framework.WithName("files"), framework.WithEnvelope(lockedEnvelope{}),
		framework.WithAuthenticator(func(context.Context, *http.Request) (string, bool, error) { return "", false, nil }))
	framework.Handle(shared, "PUT /{name}", echoBody[io.Reader], framework.WithRequestTypes("image/png"))
	framework.Handle(shared, "PURGE /{name}", returning(struct{}{}))
	s.API.Add(capabilities.RouteTransportDescriptor{Method: "GET", Path: "/plain"}, func(echo.Context) error { return nil })

	document := describe(t, s, admin.WithTitle("Shop"), admin.WithVersion("2"), admin.WithBearerScheme())
	const flags = `{"type":"array","items":{"type":"boolean"}}`
	for path, want := range map[string]string{
		"info":                           `{"title":"Shop","version":"2"}`,
		"paths /import post operationId": `"import"`,
		"paths /import post description": `"Takes many."`,
		"paths /import post deprecated":  `true`,
		"paths /import post security":    `null`,

		"paths /import post requestBody required":                                         `null`,
		"paths /import post requestBody content application/cbor schema properties flags": flags,
		"paths /import post requestBody content application/cbor-seq":                     `{"schema":` + flags + `,"x-oai-itemSchema":{"type":"boolean"}}`,
		"paths /import post responses 202 content application/json schema":                `{"type":"array","items":{"type":"string"}}`,
		"paths /import post responses 415 content application/x-ndjson x-oai-itemSchema":  `{"$ref":"#Error"}`,

		"paths /files/{name} put operationId":                                `"putFilesByName"`,
		"paths /files/{name} put security":                                   `[{"bearer":[]},{}]`,
		"paths /files/{name} put requestBody content":                        `{"image/png":{},"application/x-locked":{}}`,
		"paths /files/{name} put responses 401 content application/json":     `{"schema":{"$ref":"#Error"}}`,
		"paths /files/{name} x-oai-additionalOperations PURGE responses 204": `{"description":"No Content"}`,
		"paths /plain get responses 2XX content":                             `{"application/cbor":{},"application/json":{}}`,
	} {
		document.has(path, want)
	}
	harness.NoError(t, document.CheckResponse(s.Send(t, "POST /import", `{"flags":[1]}`, "Content-Type: application/json", "Accept: application/json").Expect(t, 400)))
}

// Conjure has unions, results that may be absent, and errors of its own.
func TestAnotherProtocol(t *testing.T) {
	s := harness.Serve(t)
	notes.RegisterNoteService(s.API, struct{ notes.NoteService }{})
	describe(t, s).has("components schemas Content required", `["type"]`)
}
