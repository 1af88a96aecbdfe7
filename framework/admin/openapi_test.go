package admin_test

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/framework/validation"
	"github.com/cratewire/cratewire/internal/snapshot"
)

// expectInDocument compares the value at each path of keys, with spaces between them, to JSON.
// In that, "#Name" is a reference to a schema.
func (s *service) expectInDocument(t *testing.T, wanted map[string]string, options ...admin.Option) {
	t.Helper()
	text, err := admin.OpenAPI(s.API, options...)
	must(t, err)
	expectIn(t, string(text), wanted)
}

// expectInFullDocument is expectInDocument for the served document that has every route.
func (s *service) expectInFullDocument(t *testing.T, wanted map[string]string) {
	t.Helper()
	expectIn(t, s.ask(t, "GET /_admin/openapi.json?all=true", "", asAdmin).is(t, 200).body, wanted)
}

func expectIn(t *testing.T, document string, wanted map[string]string) {
	t.Helper()
	for path, want := range wanted {
		got := decoded[any](t, document)
		for key := range strings.FieldsSeq(path) {
			object, _ := got.(map[string]any)
			got = object[key]
		}
		if !reflect.DeepEqual(got, decoded[any](t, strings.ReplaceAll(want, `"#`, `"#/components/schemas/`))) {
			gotText, _ := json.Marshal(got)
			t.Errorf("%s:\ngot  %s\nwant %s", path, gotText, want)
		}
	}
}

func anyCaller() framework.Option {
	return framework.WithAuthenticator(func(_ context.Context, request *http.Request) (scopedCaller, bool, error) {
		return scopedCaller{}, request.Header.Get("Authorization") != "", nil
	})
}

type scopedCaller struct{}

func (scopedCaller) Scopes() []string { return nil }

func TestTheServedDocumentIsIndentedLikeTheWrittenOne(t *testing.T) {
	s := newService(t)
	options := []admin.Option{admin.WithDescription("Keeps *notes*."), admin.WithServer("https://a.example/", "Live"), admin.WithServer("/", "")}
	admin.Mount(s.API, admin.TokenGuard(token), options...)
	framework.Handle(s.API, "POST /notes", echoBody[note])
	written, err := admin.OpenAPI(s.API, options...)
	must(t, err)
	var indented bytes.Buffer
	must(t, json.Indent(&indented, written, "", "  "))
	served := s.ask(t, "GET /_admin/openapi.json", "", asAdmin).is(t, 200)
	if served.body != string(written) || served.body != indented.String() || !strings.HasSuffix(served.body, "\n}\n") {
		t.Errorf("served:\n%.300s\nwritten:\n%.300s", served.body, written)
	}
	s.expectInDocument(t, map[string]string{
		"info description": `"Keeps *notes*."`,
		"servers":          `[{"url":"https://a.example","description":"Live"},{"url":"/"}]`,
	}, options...)
	s.expectInDocument(t, map[string]string{"servers": `[{"url":"/"}]`})
}

func TestHiddenAndAdminRoutesAreLeftOutUnlessAskedFor(t *testing.T) {
	type secretPlan struct{ Step int }
	s := newMounted(t)
	framework.Handle(s.API, "GET /plan", returning(secretPlan{}), framework.WithHidden(), framework.WithTags("secret"))
	s.ask(t, "GET /plan", "").is(t, 200)
	s.ask(t, "GET /_admin/routes", "", asAdmin).is(t, 200, `"/plan"`)

	served := strings.ToLower(s.ask(t, "GET /_admin/openapi.json", "", asAdmin).is(t, 200, "/notes").body)
	for _, word := range []string{"admin", "plan", "secret", "capabilities"} {
		if strings.Contains(served, word) {
			t.Errorf("the document has %q", word)
		}
	}
	s.ask(t, "GET /_admin/openapi.json?all=true", "", asAdmin).is(t, 200, `"/plan"`, `"SecretPlan"`, `"/_admin/routes"`)
	s.expectInFullDocument(t, map[string]string{
		"paths /_admin/routes get operationId": `"admin.routes"`,
		"components schemas AdminRoute type":   `"object"`,
	})
	s.expectInDocument(t, map[string]string{"paths /plan": `null`, "paths /_admin/routes": `null`})
}

func TestTags(t *testing.T) {
	s := newService(t)
	shop := s.Group("/shop", framework.WithTags("shop", "public"))
	framework.Handle(shop, "GET /a", returning(1))
	framework.Handle(shop, "GET /b", returning(1), framework.WithTags("stock"))
	framework.Handle(shop, "GET /c", returning(1), framework.WithTags())
	framework.Handle(shop, "GET /d", returning(1), framework.WithTags("stock", "shop", "stock"))
	s.expectInDocument(t, map[string]string{
		"paths /shop/d get tags": `["stock","shop"]`,
		"paths /shop/a get tags": `["shop","public"]`,
		"paths /shop/b get tags": `["stock"]`,
		"paths /shop/c get tags": `null`,
		"tags":                   `[{"name":"stock","description":"What is left."},{"name":"public"},{"name":"shop"}]`,
	}, admin.WithTagDescription("stock", "Old."), admin.WithTagDescription("unused", "None."), admin.WithTagDescription("stock", "What is left."))
}

func TestSummaries(t *testing.T) {
	for want, options := range map[string][]framework.Option{
		"Own":                 {framework.WithSummary("Own"), framework.WithName("getNote")},
		"Get URL info":        {framework.WithName("getURLInfo"), framework.WithDoc("Reads.")},
		"List orders":         {framework.WithName("list_orders")},
		"Get note":            {framework.WithName("Notes.getNote")},
		"Orders list":         {framework.WithName("orders.list")},
		"Orders":              {framework.WithName("orders.")},
		"Reads v1.2 of a pad": {framework.WithDoc("Reads v1.2 of a pad. It may be empty.")},
		"GET /a":              {framework.WithDoc(strings.Repeat("long ", 30))},
	} {
		s := newService(t)
		framework.Handle(s.API, "GET /a", returning(1), options...)
		s.expectInDocument(t, map[string]string{"paths /a get summary": `"` + want + `"`})
	}
}

func TestOperationIDs(t *testing.T) {
	s := newService(t)
	for _, prefix := range []string{"/api", "/api/v1", "/api/v2/t/{tenant}", "/api/v3/eu", "/api/v3/us"} {
		framework.Handle(s.Group(prefix), "GET /orders/{id}", returning(1), framework.WithName("getOrder"))
	}
	for _, prefix := range []string{"/v1", "/v2/t/{tenant}"} { // As a model's routes share its name.
		model := s.Group(prefix, framework.WithName("Book"))
		framework.Handle(model, "GET /books", returning(1))
		framework.Handle(model, "GET /books/{id}", returning(1))
	}
	framework.Handle(s.Group("/v1"), "GET /o/{id}", returning(1))
	framework.Handle(s.API, "GET /o/{id}.pdf", returning(1))
	framework.Handle(s.API, "POST /o/{id}:cancel", returning(1))
	framework.Handle(s.API, "GET /all", returning(1), framework.WithName("List all orders"))
	s.expectInDocument(t, map[string]string{
		"paths /api/orders/{id} get operationId":               `"getOrder"`,
		"paths /api/v1/orders/{id} get operationId":            `"getOrderV1"`,
		"paths /api/v2/t/{tenant}/orders/{id} get operationId": `"getOrderV2"`,
		"paths /api/v2/t/{tenant}/orders/{id} get summary":     `"Get order"`,
		"paths /api/v3/eu/orders/{id} get operationId":         `"getOrderV3Eu"`,
		"paths /v1/books get operationId":                      `"getBooksV1"`,
		"paths /v2/t/{tenant}/books/{id} get operationId":      `"getBooksByIdV2"`,
		"paths /v1/o/{id} get operationId":                     `"getV1OById"`,
		"paths /o/{id}.pdf get operationId":                    `"getOByIdPdf"`,
		"paths /o/{id}:cancel post operationId":                `"postOByIdCancel"`,
		"paths /all get operationId":                           `"listAllOrders"`,
	})
}

func TestWhoMayCall(t *testing.T) {
	s := newMounted(t, anyCaller())
	framework.Handle(s.API, "GET /mine", returning(1), framework.WithCallerRequired())
	framework.Handle(s.API, "DELETE /mine", returning(1), framework.WithCallerRequired("a:write", "b"))
	s.expectInDocument(t, map[string]string{
		"security":                                                      `[]`,
		"components securitySchemes":                                    `{"bearer":{"type":"http","scheme":"bearer"}}`,
		"paths /notes post security":                                    `null`,
		"paths /mine get security":                                      `[{"bearer":[]}]`,
		"paths /mine get responses 403":                                 `null`,
		"paths /mine delete security":                                   `[{"bearer":["a:write","b"]}]`,
		"paths /mine delete responses 403 description":                  `"The caller lacks a scope: the route needs a:write, b."`,
		"paths /mine get responses 401 headers WWW-Authenticate schema": `{"type":"string"}`,
	})
	s.expectInDocument(t, map[string]string{
		"components securitySchemes": `{"headerXAPIKey":{"type":"apiKey","in":"header","name":"X-API-Key"}}`,
		"paths /notes post security": `[{"headerXAPIKey":[]},{}]`,
		"paths /mine get security":   `[{"headerXAPIKey":[]}]`,
	}, admin.WithAPIKeyScheme("header", "X-API-Key"))
	s.expectInDocument(t, map[string]string{"paths /mine get security": `[{"bearer":[]},{"cookieSession":[]}]`},
		admin.WithAPIKeyScheme("cookie", "session"), admin.WithBearerScheme())

	type listed struct {
		CallerRequired bool `json:"caller_required"`
		Scopes         []string
	}
	registry := s.ask(t, "GET /_admin/routes", "", asAdmin).body
	if saved, err := snapshot.Parse([]byte(registry)); err != nil || len(saved.Routes) != 5 {
		t.Errorf("as a snapshot it is %v, %v", saved, err)
	}
	got := decoded[struct{ Routes []listed }](t, registry).Routes
	want := []listed{{}, {}, {CallerRequired: true, Scopes: []string{"a:write", "b"}}, {CallerRequired: true}, {}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("the registry has %+v", got)
	}
}

func TestAdminRoutesTakeNoneOfTheAPIsRules(t *testing.T) {
	refuse := framework.WithInterceptor(func(context.Context, any, func(context.Context) (any, error)) (any, error) {
		return nil, apierror.Forbidden("intercepted")
	})
	options := []framework.Option{
		anyCaller(), framework.WithCallerRequired("root"), refuse, framework.WithTimeout(time.Nanosecond), framework.WithHidden(),
		framework.WithSunset(time.Unix(1, 0), time.Unix(2, 0)), framework.WithIdempotency(idempotency.InMemory()), framework.WithTags("own"),
		framework.WithErrors(apierror.Define[note](http.StatusConflict, "OWN")), framework.WithErrorStatus(http.StatusGone, ""),
	}
	always := func(capabilities.RouteTransportDescriptor) bool { return true }
	for _, s := range []*service{newMounted(t, options...), newMounted(t, framework.When(always, options...))} {
		for _, path := range []string{"/_admin", "/_admin/routes", "/_admin/openapi.json"} {
			header := s.ask(t, "GET "+path, "", asAdmin).is(t, 200).Header
			if header.Get("Sunset") != "" || header.Get("Deprecation") != "" {
				t.Errorf("%s has the headers %v", path, header)
			}
		}
		absent := map[string]string{"paths /_admin/routes get operationId": `"admin.routes"`}
		for _, key := range []string{"security", "tags", "deprecated", "x-sunset", "responses 403", "responses 409", "responses 410", "responses 504"} {
			absent["paths /_admin/routes get "+key] = `null`
		}
		s.expectInFullDocument(t, absent)
	}
}

type shortage struct {
	Left int `json:"left"`
}

func TestARoutesOwnErrors(t *testing.T) {
	outOfStock := apierror.Define[shortage](http.StatusConflict, "OUT_OF_STOCK")
	closed := apierror.Define[struct{}](http.StatusConflict, "SHOP_CLOSED_ERROR")
	tooHeavy := apierror.Define[int](http.StatusUnprocessableEntity, "TOO_HEAVY")
	s := newService(t)
	framework.Handle(s.API, "POST /a", echoBody[note], framework.WithErrors(outOfStock, closed, tooHeavy),
		framework.WithErrorStatus(http.StatusNotFound, "No such shelf."), framework.WithTimeout(2*time.Second))
	framework.Handle(s.API, "POST /b", echoBody[note], framework.WithErrors(outOfStock), framework.WithProblemDetails())
	framework.Handle(s.API, "POST /c", echoBody[note], framework.WithErrors(apierror.Define[string](http.StatusConflict, "OUT_OF_STOCK")))
	s.expectInDocument(t, map[string]string{
		"paths /a post responses 409 content application/cbor schema": `{"anyOf":[{"$ref":"#OutOfStockError"},{"$ref":"#ShopClosedError"},
			{"$ref":"#Error","not":{"properties":{"code":{"enum":["OUT_OF_STOCK","SHOP_CLOSED_ERROR"]}}}}]}`,
		"paths /a post responses 422 description": `"A value breaks a rule. The code may be TOO_HEAVY."`,
		"paths /a post responses 404 description": `"No such shelf."`,
		"paths /a post responses 504 description": `"The work took longer than 2s."`,
		"paths /b post responses 404":             `null`,
		"paths /b post responses 409 content application/problem+json schema": `{"anyOf":[{"$ref":"#OutOfStockProblem"},
			{"$ref":"#Problem","not":{"properties":{"code":{"enum":["OUT_OF_STOCK"]}}}}]}`,

		"components schemas OutOfStockError required":            `["code","message","details","data"]`,
		"components schemas OutOfStockError properties code":     `{"type":"string","const":"OUT_OF_STOCK"}`,
		"components schemas OutOfStockError properties data":     `{"$ref":"#Shortage"}`,
		"components schemas OutOfStockError2 properties data":    `{"type":"string"}`,
		"components schemas OutOfStockProblem properties status": `{"type":"integer","const":409}`,
	})
}

type savedNote struct {
	framework.Response
	Status  int          `status:"200,201,304"`
	ETag    string       `header:"ETag,required" doc:"The version."`
	Retries []int        `header:"X-Retries" example:"1,2"`
	Expires time.Time    `header:"Expires"`
	Session *http.Cookie `cookie:"session" doc:"It signs you in."`
	Body    note
}

func TestTypedResults(t *testing.T) {
	s := newService(t)
	framework.Handle(s.API, "PUT /note", returning(savedNote{}))
	framework.Handle(s.API, "GET /note", returning(savedNote{}))
	headers := `{
		"ETag":{"description":"The version.","required":true,"schema":{"type":"string"}},
		"X-Retries":{"schema":{"type":"array","items":{"type":"integer","format":"int64"},"examples":[[1,2]]}},
		"Expires":{"schema":{"type":"string","format":"http-date"}},
		"Set-Cookie":{"description":"May set the cookie ` + "`session`" + `. It signs you in.","schema":{"type":"string"}}}`
	s.expectInDocument(t, map[string]string{
		"paths /note put responses 200 headers":                         headers,
		"paths /note put responses 201 headers":                         headers,
		"paths /note put responses 201 content application/json schema": `{"$ref":"#Note"}`,
		"paths /note put responses 304 content":                         `null`,
		"paths /note put parameters":                                    `null`,
		"paths /note get responses 412 description":                     `"If-Match or If-Unmodified-Since does not hold."`,
		"paths /note get parameters": `[{"name":"If-None-Match","in":"header","schema":{"type":"string"},
			"description":"An ETag that was sent before. If it still holds, the answer is 304."}]`,
	})
}

func TestSunsetAndIdempotencyKeys(t *testing.T) {
	removal := time.Date(2031, 2, 3, 5, 0, 0, 0, time.FixedZone("", 3600))
	s := newService(t, framework.WithIdempotency(idempotency.InMemory()), framework.WithSunset(time.Unix(1, 0), removal))
	framework.Handle(s.API, "POST /a", echoBody[note])
	framework.Handle(s.API, "GET /a", returning(1))
	framework.Handle(s.API, "POST /b", echoBody[note], framework.WithIdempotency(nil))
	s.expectInDocument(t, map[string]string{
		"paths /a get deprecated":                                         `true`,
		"paths /a get x-sunset":                                           `"2031-02-03T04:00:00Z"`,
		"paths /a get responses 406 headers Sunset schema examples":       `["Mon, 03 Feb 2031 04:00:00 GMT"]`,
		"paths /a get responses 200 headers Deprecation schema":           `{"type":"string"}`,
		"paths /a get parameters":                                         `null`,
		"paths /b post parameters":                                        `null`,
		"paths /a post responses 409 headers Retry-After schema":          `{"type":"integer"}`,
		"paths /a post responses 200 headers Idempotency-Replayed schema": `{"type":"boolean"}`,
		"paths /a post parameters": `[{"name":"Idempotency-Key","in":"header","schema":{"type":"string","minLength":1,"maxLength":255},
			"description":"Makes the request safe to repeat: the same request with the same key gets the first answer again."}]`,
	})
}

type withExamples struct {
	ID     int64         `json:"id" example:"9007199254740993" readOnly:"true"`
	Name   *string       `json:"name" example:"12"`
	Tags   []string      `json:"tags" example:"a,b"`
	Count  int           `json:"count,string" example:"3"`
	Wait   time.Duration `json:"wait" example:"2s"`
	Note   note          `json:"note" example:"{\"text\":\"hi\"}"`
	Free   any           `json:"free" example:"hello"`
	Needed int           `json:"needed" required:"true" readonly:"true"`

	// These are for another tool, or simply wrong.
	Map   map[string]string `json:"map" example:"key:value" readOnly:"yes"`
	Small int8              `json:"small" example:"300"`
	Day   time.Time         `json:"day" example:"tomorrow"`
	Code  quotedCode        `json:"code" example:"7"`
}

// quotedCode panics on a single digit.
type quotedCode struct{ text string }

func (c quotedCode) MarshalJSON() ([]byte, error) { return json.Marshal(c.text) }

func (c *quotedCode) UnmarshalJSON(data []byte) error {
	c.text = string(data[1 : len(data)-1])
	return nil
}

func TestExamplesAndReadOnlyFields(t *testing.T) {
	s := newService(t, validation.FromTags())
	framework.Handle(s.API, "POST /a", func(_ context.Context, in struct {
		States []int `query:"state,comma" example:"1,2"`
		Limit  int   `query:"limit" example:"many"`
		Body   withExamples
	}) (withExamples, error) {
		return in.Body, nil
	})
	const sent, taken = "components schemas WithExamples properties ", "components schemas WithExamplesInput properties "
	s.expectInDocument(t, map[string]string{
		sent + "id readOnly":      `true`,
		taken + "id readOnly":     `true`,
		sent + "needed readOnly":  `true`,
		taken + "needed readOnly": `null`,
		sent + "name examples":    `["12"]`,
		sent + "tags examples":    `[["a","b"]]`,
		sent + "count examples":   `["3"]`,
		sent + "wait examples":    `[2000000000]`,
		sent + "note examples":    `[{"text":"hi"}]`,
		sent + "free examples":    `["hello"]`,
		sent + "map":              `{"type":"object","additionalProperties":{"type":"string"}}`,
		sent + "day examples":     `null`,
		sent + "code examples":    `["7"]`,
		sent + "small examples":   `null`,
		"paths /a post parameters": `[
			{"name":"state","in":"query","style":"form","explode":false,"schema":{"type":"array","items":{"type":"integer","format":"int64"},"examples":[[1,2]]}},
			{"name":"limit","in":"query","schema":{"type":"integer","format":"int64"}}]`,
	})
	if text, _ := admin.OpenAPI(s.API); !bytes.Contains(text, []byte("9007199254740993")) {
		t.Error("a large example was rounded")
	}
	s.ask(t, "POST /a", `{"id":7,"needed":1}`, "Content-Type: application/json", "Accept: application/json").is(t, 200, `"id":7`)
}
