package admin_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"iter"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/conjure-service/notes"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/framework/reframe"
	"github.com/cratewire/cratewire/internal/openapicheck"
)

// nullInt writes itself as null or its number, and taggedInt, with the same fields, does not.
type (
	nullInt   struct{ sql.NullInt64 }
	taggedInt sql.NullInt64
)

func (n nullInt) MarshalJSON() ([]byte, error) {
	if !n.Valid {
		return []byte("null"), nil
	}
	return json.Marshal(n.Int64)
}

func (n taggedInt) MarshalJSON() ([]byte, error) {
	if !n.Valid {
		return []byte("null"), nil
	}
	return json.Marshal([]int64{n.Int64})
}

type nullables struct {
	Price  decimal.NullDecimal  `json:"price" example:"1.50"`
	Owner  uuid.NullUUID        `json:"owner"`
	Owners []uuid.NullUUID      `json:"owners"`
	Rebate *decimal.NullDecimal `json:"rebate,omitempty"`
}

func TestTypesThatAreNullOrAValue(t *testing.T) {
	type others struct {
		Count  nullInt
		Tagged taggedInt
		Plain  sql.NullString
	}
	s := harness.Serve(t)
	framework.Handle(s.API, "GET /others", returning(others{}))
	framework.Handle(s.API, "POST /prices", func(_ context.Context, in struct {
		Owner uuid.NullUUID `query:"owner"`
		Body  nullables
	}) (nullables, error) {
		return in.Body, nil
	})
	document := describe(t, s)
	for _, name := range []string{"Nullables", "NullablesInput"} {
		document.has("components schemas "+name+" properties", `{
			"price":{"type":["string","null"],"format":"decimal","examples":["1.50"]},
			"owner":{"type":["string","null"],"format":"uuid"},
			"owners":{"type":"array","items":{"type":["string","null"],"format":"uuid"}},
			"rebate":{"type":["string","null"],"format":"decimal"}}`)
	}
	document.has("paths /prices post parameters", `[{"name":"owner","in":"query","schema":{"type":"string","format":"uuid"}}]`)
	document.has("components schemas Others properties", `{
		"Count":{"type":["integer","null"],"format":"int64"},"Tagged":{"description":"Any value."},"Plain":{"$ref":"#NullString"}}`)

	checkResponses(t, s)
	for _, body := range []string{`{"price":null,"owner":null,"owners":[null]}`, `{"price":"1.5","owner":"` + uuid.NewString() + `","rebate":"0"}`} {
		for _, accept := range []string{"Accept: application/json", "Accept: application/cbor"} {
			s.Send(t, "POST /prices", body, "Content-Type: application/json", accept).Expect(t, 200)
		}
	}
}

// checkResponses fails the test if a later response differs from the API's document.
func checkResponses(t *testing.T, s *harness.Server) {
	t.Helper()
	text, err := admin.OpenAPI(s.API)
	harness.NoError(t, err)
	checker := openapicheck.New(t, text)
	checker.ListsClientErrors = true
	openapitest.Watch(t, s.URL, checker)
}

type (
	clerk   struct{ scopes []string }
	invoice struct {
		Cents int `json:"cents" example:"100"`
	}
	paidInvoice struct {
		framework.Response
		Status  int          `status:"200,202"`
		Due     time.Time    `header:"X-Due"`
		Session *http.Cookie `cookie:"session"`
		Body    invoice
	}
)

func (c clerk) Scopes() []string { return c.scopes }

var (
	errOverdrawn = apierror.Define[invoice](http.StatusConflict, "OVERDRAWN")
	errDisputed  = apierror.Define[struct{}](http.StatusConflict, "DISPUTED")
)

// serveInvoices has routes with every option that shows in the document.
func serveInvoices(t *testing.T, options ...framework.Option) *harness.Server {
	s := harness.Serve(t, append(options,
		framework.WithAuthenticator(func(_ context.Context, request *http.Request) (clerk, bool, error) {
			scope, ok := strings.CutPrefix(request.Header.Get("Authorization"), "Bearer ")
			return clerk{[]string{scope}}, ok, nil
		}),
		framework.WithIdempotency(idempotency.InMemory()), framework.WithErrors(errOverdrawn, errDisputed),
		framework.WithSunset(time.Unix(1, 0), time.Date(2040, 1, 2, 0, 0, 0, 0, time.UTC)), framework.WithDeprecation("Use v2."))...)
	framework.Handle(s.API, "PATCH /invoices/{id}:pay", func(_ context.Context, in struct {
		ID   string `path:"id"`
		Body invoice
	}) (paidInvoice, error) {
		failure := map[string]error{
			"overdrawn": errOverdrawn.New(in.Body, "too much"), "disputed": errDisputed.New(struct{}{}, "no"), "other": apierror.Conflict("no"),
		}[in.ID]
		return paidInvoice{Status: 202, Due: time.Now(), Session: &http.Cookie{Value: "1"}, Body: in.Body}, failure
	}, framework.WithCallerRequired("pay"), framework.WithRequestTypes("application/merge-patch+json", "application/vnd.shop+cbor"),
		framework.WithResponseTypes("application/vnd.shop+json", "application/vnd.shop+cbor"))
	framework.Handle(s.API, "GET /slow", func(ctx context.Context, _ struct{}) (int, error) {
		<-ctx.Done()
		return 0, ctx.Err()
	}, framework.WithTimeout(time.Millisecond))
	framework.HandleSeq(s.API, "GET /invoices", func(_ context.Context, in struct {
		Early bool `query:"early"`
	}) (iter.Seq2[invoice, error], error) {
		if in.Early {
			return nil, errOverdrawn.New(invoice{}, "at once")
		}
		return func(yield func(invoice, error) bool) {
			_ = yield(invoice{1}, nil) && yield(invoice{}, errOverdrawn.New(invoice{2}, "midway"))
		}, nil
	}, framework.WithEventStream())
	return s
}

func TestRoutesAnswerAsTheirOptionsAreDescribed(t *testing.T) {
	for _, s := range []*harness.Server{serveInvoices(t), serveInvoices(t, framework.WithProblemDetails())} {
		checkResponses(t, s)
		for _, accept := range []string{"application/vnd.shop+json", "application/vnd.shop+cbor"} {
			pay := func(id, body string, headerLines ...string) harness.Reply {
				usual := []string{"Accept: " + accept, "Content-Type: application/merge-patch+json", "Authorization: Bearer pay"}
				return s.Send(t, "PATCH /invoices/"+id+":pay", body, append(usual, headerLines...)...)
			}
			key := "Idempotency-Key: " + accept
			pay("1", `{}`, key).Expect(t, 202)
			if replayed := pay("1", `{}`, key); replayed.Header.Get("Idempotency-Replayed") != "true" {
				t.Errorf("the second answer has %v", replayed.Header)
			}
			pay("1", `{"cents":1}`, key).Expect(t, 422)
			pay("1", `{}`, "Authorization: none").Expect(t, 401)
			pay("1", `{}`, "Authorization: Bearer read").Expect(t, 403)
			pay("1", `{}`, "Content-Type: text/plain").Expect(t, 415)
			pay("1", `{}`, "Content-Encoding: br").Expect(t, 415)
			pay("1", `{}`, "Accept: text/plain").Expect(t, 406)
			for _, id := range []string{"overdrawn", "disputed", "other"} {
				pay(id, `{}`).Expect(t, 409)
			}
		}
		s.Send(t, "GET /slow", "").Expect(t, 504)
		for _, accept := range []string{"application/cbor-seq", "application/x-ndjson", "text/event-stream"} {
			s.Send(t, "GET /invoices", "", "Accept: "+accept).Expect(t, 200, "OVERDRAWN")
			s.Send(t, "GET /invoices?early=true", "", "Accept: "+accept).Expect(t, 409, "OVERDRAWN")
		}
	}
}

func TestEveryKindOfRoutePassesRedocly(t *testing.T) {
	s := serveInvoices(t)
	framework.Handle(s.API, "POST /everything", echoBody[everything])
	framework.Handle(s.API, "POST /prices", echoBody[nullables])
	notes.RegisterNoteService(s.API.Group("/conjure"), struct{ notes.NoteService }{})
	type lookUp struct{ Key string }
	reframe.Handle(reframe.NewServer(s.API), reframe.Method[lookUp, invoice]{Name: "Find", Cachable: true},
		func(context.Context, lookUp) (invoice, error) { return invoice{}, nil })
	addRPCRoutes(s.API)

	addLicense := admin.WithEdit(func(document *openapi3.T) error {
		document.Info.License = &openapi3.License{Name: "MIT", URL: "https://opensource.org/license/mit"}
		return nil
	})
	admin.Mount(s.API, admin.TokenGuard(token), admin.WithTagDescription("NoteService", "Notes."), addLicense)
	text := s.Send(t, "GET /_admin/openapi.json?all=true", "", "Authorization: Bearer "+token).Expect(t, 200, "/_admin/routes").Body
	document := described{openapitest.Read(t, []byte(text)), t, parseJSON(t, text)}
	// Conjure and Reframe have their errors under "default".
	if warnings := document.Lint(t); !slices.Equal(warnings, []string{"operation-4xx-response"}) {
		t.Errorf("got the warnings %q", warnings)
	}
	document.has("paths /conjure/notes/{path} put security", `[{"bearer":[]}]`)
	document.has("paths /conjure/notes/{path} put tags", `["NoteService"]`)
}

// addRPCRoutes registers a list and the batch, as the code of a schema with transport rpc does.
func addRPCRoutes(api *framework.API) {
	list := glue.Route("model.Product.list", "POST", "/rpc/model.Product.list")
	framework.Handle(api, "POST "+list.Path, func(context.Context, struct {
		Body glue.ListInput[catalog.ProductQuery]
	}) ([]catalog.Product, error) {
		return nil, nil
	}, glue.DeclaredRPC(list))
	batch := glue.NewBatchServer([]capabilities.RouteTransportDescriptor{list})
	framework.HandleSeq(api, "POST /rpc/batch", batch.Serve, glue.DeclaredRPC(glue.Route("batch", "POST", "/rpc/batch")), batch.Configure)
}

func TestRedoclyCanFail(t *testing.T) {
	text, err := admin.OpenAPI(serveInvoices(t).API, admin.WithEdit(func(document map[string]any) error {
		delete(document, "servers")
		return nil
	}))
	harness.NoError(t, err)
	if errs, _ := openapitest.Redocly(t, text); len(errs) != 1 || !strings.Contains(errs[0], "no-empty-servers") {
		t.Errorf("got the errors %q", errs)
	}
}

func TestGeneratedRoutes(t *testing.T) {
	s := harness.Serve(t, framework.WithAuthenticator(func(context.Context, *http.Request) (catalog.Operator, bool, error) {
		return catalog.Operator{}, false, nil
	}))
	service := catalog.Service{Products: struct{ catalog.ProductStore }{}, Procedures: struct{ catalog.Procedures }{}}
	catalog.Register(s.API.Group("/v1"), service)
	catalog.Register(s.API.Group("/v2/t/{tenant}", framework.WithTags("tenants")), service)
	document := describe(t, s, admin.WithBearerScheme())
	const required, optional = `[{"bearer":[]}]`, `[{"bearer":[]},{}]`
	for path, want := range map[string]string{
		"/v1/products get tags":                                 `["Product"]`,
		"/v1/products get summary":                              `"List Product rows"`,
		"/v1/products get security":                             optional,
		"/v1/products get responses 403":                        `null`,
		"/v1/products post security":                            required,
		"/v1/products post responses 201 headers ETag required": `true`,
		"/v1/products/{id} delete security":                     required,
		"/v1/products/{id} delete responses 200 headers":        `null`,
		"/v1/$procs/publishProduct post tags":                   `["Procedures"]`,
		"/v1/$procs/publishProduct post summary":                `"Publish product"`,
		"/v1/$procs/publishProduct post security":               required,
		"/v1/$procs/searchProducts post security":               optional,
		"/v1/$procs/searchProducts post responses 403":          `null`,
		"/v2/t/{tenant}/products/{id} get tags":                 `["tenants"]`,
		"/v2/t/{tenant}/products/{id} get operationId":          `"getProductsByIdV2"`,
		"/v2/t/{tenant}/$procs/publishProduct post operationId": `"publishProductV2"`,
	} {
		document.has("paths "+path, want)
	}
	document.has("tags", `[{"name":"Procedures","description":"Calls that do more than read or write one model."},
		{"name":"Product","description":"Something that the shop sells."},{"name":"tenants"}]`)
	s.Send(t, "DELETE /v1/products/1", "").Expect(t, 403)
}

func TestThePageShowsCallersAndSendsSuffixedTypes(t *testing.T) {
	s := serveInvoices(t, framework.WithHidden())
	tab := openPage(t, s)
	tab.Fill("#filter", "caller")
	tab.Await("#shown", "1 of 5 routes")
	tab.Await("#routes .caller", "caller required: pay")
	tab.Click("#routes a")
	tab.Await("#doc", "Deprecated. To be removed on 2040-01-02.")
	tab.Await("#needs", "a caller's token with the scope pay")
	tab.ExpectText("#body", "{}") // In a PATCH, an example is only a hint.
	tab.Expect(`document.querySelector("#body-fields input").placeholder`, "such as 100")
	tab.Fill(input("cents"), "100")
	tab.Await("#body", `"cents": 100`)
	tab.Fill(input("id"), "a:b")
	tab.Fill("#token", "pay")
	for contentType, accept := range map[string]string{
		"application/merge-patch+json": "application/vnd.shop+cbor",
		"application/vnd.shop+cbor":    "application/vnd.shop+json",
	} {
		tab.Fill("#content-type", contentType)
		tab.Fill("#accept", accept)
		tab.Send("202", accept)
		tab.Await("#items", `"cents": 100`)
		tab.Await("#curl", "/invoices/a%3Ab:pay")
	}
}
