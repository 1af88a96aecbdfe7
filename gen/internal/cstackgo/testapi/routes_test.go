package testapi_test

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testapi"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestPolicies(t *testing.T) {
	const (
		comment  = `POST /comments {"id":"00000000-0000-0000-0000-000000000001","noteId":1,"authorId":1,"role":"forged"}`
		transfer = `POST /v2/$procs/transfer {"from":%d,"to":%d,"stage":%q}`
	)
	serve(t).expect([]exchange{
		{member, "GET /notes/1", `200 "title":"one"`, "GetNote 1"},
		{anonymous, "GET /notes/1", "404 Note not found", ""},
		{banned, "GET /notes/1", "404 Note not found", ""},
		{anonymous, "GET /notes", `200 {"items":[],"totalCount":0,`, ""},
		{anonymous, "GET /comments", "200 []", ""},
		{owner, `POST /notes {"title":"t","ownerId":1}`, `201 "ownerId":9,"tenantId":"acme"`, "CreateNote true"},
		{member, `POST /notes {"title":"t"}`, `201 "ownerId":7,"tenantId":null`, "CreateNote true"},
		{member, `POST /notes {"title":"forbidden"}`, "403 create policy denied this operation", ""},
		{anonymous, `POST /notes {"title":"t"}`, "403 FORBIDDEN", ""},
		{editor, `PATCH /notes/1 {"title":"t"}`, "200", "GetNote 1"},
		{member, `PATCH /notes/1 {"title":"t"}`, "403 update policy", ""},
		{admin, `PATCH /notes/1 {"title":"t"}`, "403", ""},
		{owner, "DELETE /notes/1", `200 "title":"one"`, "GetNote 1"},
		{editor, "DELETE /notes/1", "403 delete policy", ""},
		{banned, "DELETE /notes/1", "403", ""},

		// A default from the caller that a required field cannot do without.
		{editor, comment, "201", "CreateComment editor"},
		{member, comment, "422 field 'role' is taken from the caller", ""},
		{anonymous, comment, "403", ""},

		// Rules on rows are left to the store, which is handed the caller.
		{member, "GET /comments", `200 "authorId":7`, "ListComments 7"},
		{anonymous, "GET /comments/00000000-0000-0000-0000-000000000001", "200", "GetComment false"},
		{member, `POST /$procs/inspect {"noteId":1}`, "200", "Inspect 7"},
		{banned, `POST /$procs/inspect {"noteId":1}`, "403", ""},

		{member, fmt.Sprintf(transfer, 7, 1, "draft"), `202 "draft"`, "Transfer"},
		{admin, fmt.Sprintf(transfer, 7, 1, "draft"), "202", "Transfer"},
		{editor, fmt.Sprintf(transfer, 7, 1, "draft"), "403 procedure policy", ""},
		{anonymous, fmt.Sprintf(transfer, 0, 1, "draft"), "403", ""},
		{admin, fmt.Sprintf(transfer, 7, 7, "draft"), "403", ""},
		{admin, fmt.Sprintf(transfer, 7, 1, "done"), "403", ""},
		{anonymous, `POST /$procs/count {"items":[{}]}`, "403", ""},

		// No rule, no access.
		{admin, "POST /$procs/closed", "403", ""},
		{admin, "POST /$procs/system", "403", ""},
		{admin, "GET /lockeds", "200 []", ""},
		{admin, "GET /lockeds/draft", "404", ""},
		{admin, `POST /lockeds {"id":"draft"}`, "403", ""},
	}, "If-Match", `"3"`)
}

func TestACallerOfAnotherTypeIsNotTakenForAnonymous(t *testing.T) {
	text := framework.WithAuthenticator(func(context.Context, *http.Request) (string, bool, error) { return "me", true, nil })
	serve(t, text).expect([]exchange{{anonymous, "GET /comments/00000000-0000-0000-0000-000000000001", "500", ""}})

	pointer := framework.WithAuthenticator(func(context.Context, *http.Request) (*testapi.Caller, bool, error) {
		return &testapi.Caller{ID: 4}, true, nil
	})
	serve(t, pointer).expect([]exchange{{anonymous, "GET /comments", "200", "ListComments 4"}})
}

func TestInputs(t *testing.T) {
	serve(t).expect([]exchange{
		// For a caller who is signed in, decoding comes before validation, and that before the policy.
		{banned, `POST /notes {}`, "400 field 'title' is required", ""},
		{banned, `POST /notes {"title":""}`, "422 field 'title' length 0 is below minimum 1", ""},
		{member, `POST /notes {"title":null}`, "422 title", ""},
		{member, `POST /notes {"title":"t","id":5,"version":9,"createdAt":"x"}`, `201 "id":2,`, "CreateNote true"},
		{member, `POST /notes {"title":"t","secret":"x"}`, "400 field 'secret' is not a known field", ""},

		{editor, `PATCH /notes/1 {"body":null,"rating":1.5,"version":9}`, `200 "extra":{"body":null,"rating":1.5}`, "GetNote 1"},
		{editor, `PATCH /notes/1 {}`, `200 "extra":{}`, "GetNote 1"},
		{editor, `PATCH /notes/1 {"title":null,"tags":null}`, `422 {"field":"title","message":"must not be null"},{"field":"tags",`, ""},
		{editor, `PATCH /notes/1 {"title":"123456789012345678901"}`, "422 length 21 exceeds maximum 20", ""},
		{editor, `PATCH /notes/1 {"stage":"Draft"}`, "400 CODEC_ERROR", ""},

		{member, "GET /notes/x", "400", ""},
		{member, "GET /lockeds/nope", "400 must be one of draft", ""},
		{member, "GET /prices/1e999999999", "400", ""},
		{member, "GET /notes/1?include=comments", "400 'include' is not supported", ""},
		{member, "GET /notes/1?x=1", "400 unsupported query parameter 'x' for fetch route", ""},
		{member, "GET /notes?secret__startsWith=h", "400 unsupported query filter 'secret__startsWith' for Note\"", ""},
		{member, "GET /notes?sort=secret", "422 unsupported sort field 'secret' for Note", ""},
		{member, `POST /$procs/find {"query":{"where":{"secret":{"eq":"x"}}}}`, "400 query.where.secret", ""},
		{member, `POST /$procs/find {"query":{"orderBy":[{"field":"secret"}]}}`, "400 query.orderBy[0].field", ""},
		{member, `POST /$procs/find {"query":{"where":{"id":{"contains":"1"}}}}`, "400 query.where.id.contains", ""},
		{member, `POST /$procs/find {"query":{},"page":{"offset":-1}}`, "422 page.offset", ""},
		{member, `POST /$procs/find {"query":{"where":{"id":{"in":[1,2],"lt":null},"body":null},"orderBy":null}}`, "200", "ListNotes [{id in [1 2]}] [] 1000 0"},

		{anonymous, "POST /$procs/price", `200 "12.50"`, ""},
		{anonymous, "POST /$procs/maybeId {}", "200 null", ""},
		{anonymous, "POST /$procs/labels", "400", ""},
		{anonymous, "POST /$procs/blobs", "200 []", ""},
		{anonymous, `POST /$procs/blobs {"blobs":[[1,255],[]]}`, "200 [[1,255],[]]", ""},
		{member, `POST /$procs/count {"items":[{},{"count":10}]}`, "422 [1].count", ""},
		{anonymous, "DELETE /labels/a", `500 "internal error"`, ""},
	}, "If-Match", "*")
}

func TestValidatorsReportEveryError(t *testing.T) {
	h := serve(t)
	const good = `{"short":"ééé","blob":[1,2],"count":-1,"price":"10.00","email":" a@b.c","link":"https://a/%","currency":"EUR","quoted":"` + "`" + `a\"1%/"}`
	h.expect([]exchange{{anonymous, `POST /$procs/check {"value":` + good + `,"note":"ab"}`, "200 {}", "Check"}})

	got, _ := h.send(anonymous, `POST /$procs/check {"note":"abc","value":{"short":"é","blob":[1,2,3],"count":10,"price":"10.01",`+
		`"email":"a@b","link":"http://","currency":"eur","quoted":"a","more":[{},{"more":[{"price":"-0.1"}]}]}}`)
	var details []string
	for _, detail := range []string{
		"value.short length 1 is below minimum 2", "value.blob length 3 exceeds maximum 2", "value.count exceeds maximum 9",
		"value.price exceeds maximum 10", "value.email is not a valid email address", "value.link is not a valid URI",
		"value.currency must be a 3-letter uppercase ISO 4217 code", "value.quoted does not match required pattern",
		"value.more[1].more[0].price is below minimum 0", "note length 3 exceeds maximum 2",
	} {
		field, message, _ := strings.Cut(detail, " ")
		details = append(details, fmt.Sprintf(`{"field":%q,"message":%q}`, field, message))
	}
	if want := `"details":[` + strings.Join(details, ",") + "]"; !strings.HasPrefix(got, "422") || !strings.Contains(got, want) {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestVersions(t *testing.T) {
	h := serve(t)
	const patch = `PATCH /notes/1 {"title":"t"}`
	h.expect([]exchange{
		{owner, patch, "412 If-Match header required", "GetNote 1"},
		{owner, "DELETE /notes/1", "412 If-Match header required", "GetNote 1"},
		{owner, "DELETE /notes/2", "404", "GetNote 2"},
		{anonymous, "DELETE /notes/1", "403", ""},
		{anonymous, `PATCH /labels/a {"color":"x"}`, "200", ""},
	})
	h.expect([]exchange{{owner, patch, "400 If-Match", ""}}, "If-Match", "3")
	h.expect([]exchange{
		{owner, patch, "412 version mismatch: expected 2, found 3", "GetNote 1"},
		{owner, "GET /notes/2", "404 Note not found", "GetNote 2"},
		{owner, `PATCH /notes/2 {"title":"t"}`, "404 Note not found", "GetNote 2"},
		{owner, "DELETE /notes/2", "404 Note not found", "GetNote 2"},
	}, "If-Match", `"2"`)
	h.expect([]exchange{{owner, "GET /notes/1", "304", "GetNote 1"}}, "If-None-Match", `"3"`)
}

func TestResponseHeaders(t *testing.T) {
	h := serve(t)
	for _, tc := range [][3]string{
		{"GET /notes/1", "Etag", `"3"`},
		{`PATCH /notes/1 {"title":"t"}`, "Etag", `"4"`},
		{`POST /notes {"title":"t"}`, "Etag", `"0"`},
		{`POST /notes {"title":"t"}`, "Location", "/api/notes/2"},
		{`POST /labels {"name":"a/b é\r\n","color":""}`, "Location", "/api/labels/a%2Fb%20%C3%A9%0D%0A"},
		{`POST /prices {"amount":"1.50"}`, "Location", "/api/prices/1.50"},
		{"GET /labels/a", "Etag", ""},
		{`POST /v2/$procs/transfer {"from":9,"to":1,"stage":"draft"}`, "Deprecation", "true"},
		{`POST /v2/$procs/transfer {"from":9,"to":1,"stage":"draft"}`, "X-Deprecation", "use `move` %s"},
	} {
		if got, header := h.send(owner, tc[0], "If-Match", "*"); header.Get(tc[1]) != tc[2] {
			t.Errorf("%s gives %s with %s: %s, want %s", tc[0], got, tc[1], header.Get(tc[1]), tc[2])
		}
	}
}

func TestLocationsBelowAParameterOutliveTheirRequests(t *testing.T) {
	e := servertest.NewEcho()
	testapi.Register(newAPI(e).Group("/t/{tenant}"), (&fake{}).service())
	locations := map[string]http.Header{}
	for i := range 40 {
		name := strings.Repeat("k", i+1)
		request := httptest.NewRequest(http.MethodPost, "/t/a%2Fb/labels", strings.NewReader(`{"name":"`+name+`","color":""}`))
		request.Header = http.Header{"Caller": {owner}, "Content-Type": {"application/json"}}
		response := httptest.NewRecorder()
		e.ServeHTTP(response, request)
		locations["/t/a%2Fb/labels/"+name] = response.Header()
	}
	for want, header := range locations {
		expect(t, header.Get("Location"), want)
	}
}

func TestLocationFollowsThePathThatMiddlewareLeaves(t *testing.T) {
	e := servertest.NewEcho()
	e.Use(servertest.Around(func(c servertest.Context, next func() error) error {
		c.Request().URL.Path = "/shop" + c.Request().URL.Path
		return next()
	}))
	testapi.Register(newAPI(e), new(fake).service())
	server := httptest.NewServer(e)
	defer server.Close()
	_, header := harness{t: t, url: server.URL}.send(owner, `POST /labels {"name":"k","color":""}`)
	expect(t, header.Get("Location"), "/shop/labels/k")
}

func TestWireForms(t *testing.T) {
	h := serve(t)
	const note = `{"createdAt":"1970-01-01T00:00:00Z","id":1,"title":"one","body":null,"stage":"draft","rating":null,"tags":[],` +
		`"extra":null,"limit":null,"ownerId":0,"tenantId":null,"version":3}`
	for _, tc := range [][3]string{
		{"GET /notes?limit=1", "application/json", `200 {"items":[` + note + `],"totalCount":5,"pageInfo":{"limit":1,"offset":null,"hasNextPage":true,"hasPreviousPage":false}}`},
		{`POST /$procs/labels {"count":2}`, "application/x-ndjson", `200 {"name":"a","color":"red"}` + "\n" + `{"name":"b","color":"blue"}`},
		{`POST /$procs/maybeId {"id":"41414141-4141-4141-4141-414141414141"}`, "application/cbor", "200 \x50AAAAAAAAAAAAAAAA"},
		{`POST /$procs/blobs {"blobs":[[65],[66]]}`, "application/cbor-seq", "200 \x41A\x41B"},
		{`POST /$procs/times {"times":["2024-01-01T01:00:00.5+01:00"]}`, "application/json", `200 ["2024-01-01T00:00:00.500Z"]`},
		{"POST /$procs/forget", "application/json", "204"},
	} {
		if got, _ := h.send(member, tc[0], "Accept", tc[1]); strings.TrimSpace(got) != tc[2] {
			t.Errorf("%s as %s\n got %q\nwant %q", tc[0], tc[1], got, tc[2])
		}
	}
	h.store.taken()
	h.expect([]exchange{{member, "GET /labels", "406", ""}}, "Accept", "application/cbor-seq")
}

func TestDescriptorsAreWhatIsServed(t *testing.T) {
	registry := serve(t).api.Registry()
	for _, want := range testapi.ROUTE_TRANSPORTS {
		want.Path = "/api" + want.Path
		if want.Capabilities.Envelope == "" {
			want.Capabilities.Envelope = capabilities.EnvelopeOptional
		}
		if got, _ := registry.Lookup(want.Method, want.Path); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	if got := len(registry.All()); got != len(testapi.ROUTE_TRANSPORTS) {
		t.Errorf("%d routes are served, and %d listed", got, len(testapi.ROUTE_TRANSPORTS))
	}
	want := capabilities.RouteTransportDescriptor{Name: "Note", Method: "PATCH", Path: "/notes/{id}", Capabilities: capabilities.RouteTransportCapabilities{
		RequestTypes:        []string{"application/cbor", "application/json"},
		ResponseTypes:       []string{"application/cbor", "application/json"},
		DefaultResponseType: "application/cbor",
	}}
	if !reflect.DeepEqual(testapi.MODEL_NOTE_DETAIL_PATCH, want) {
		t.Errorf("got %v", testapi.MODEL_NOTE_DETAIL_PATCH)
	}
}

func TestEnvelopePolicies(t *testing.T) {
	isWrite := func(route capabilities.RouteTransportDescriptor) bool { return route.Method == http.MethodPatch }
	h := serve(t,
		framework.WithEnvelopePolicy(capabilities.EnvelopeOptional), // which cannot undo the schema's @envelope(required)
		framework.When(isWrite, framework.WithEnvelopePolicy(capabilities.EnvelopeRequired)))
	h.expect([]exchange{
		{anonymous, "POST /$procs/sealed", "401", ""},
		{anonymous, `PATCH /labels/a {"color":"x"}`, "401", ""},
		{anonymous, "GET /labels/a", "200", ""},
	})
	signed := client.WithEnvelope(must(cose.NewClient("test", signingKey, trusted)))
	if got, err := h.Sealed(t.Context(), signed); got != "sealed" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if got, err := h.Labels(t.Context(), 2, signed); len(got) != 2 || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestRegisterNamesAMissingStore(t *testing.T) {
	defer func() {
		if got := fmt.Sprint(recover()); !strings.Contains(got, "without Labels") {
			t.Errorf("got %s", got)
		}
	}()
	service := new(fake).service()
	service.Labels = nil
	testapi.Register(newAPI(servertest.NewEcho()), service)
}

// discard is a response writer that allocates nothing.
type discard struct{ header http.Header }

func (d discard) Header() http.Header       { return d.header }
func (discard) WriteHeader(int)             {}
func (discard) Write(p []byte) (int, error) { return len(p), nil }

func TestGeneratedHandlersAddNoAllocations(t *testing.T) {
	e := servertest.NewEcho()
	store := new(fake)
	api := newAPI(e)
	testapi.Register(api, store.service())
	type byID struct {
		ID string `path:"id"`
	}
	framework.Handle(api, "GET /plain/labels/{id}", func(ctx context.Context, in byID) (testapi.Label, error) { return store.GetLabel(ctx, in.ID) })
	framework.Handle(api, "GET /plain/labels", func(context.Context, struct{}) ([]testapi.Label, error) { return labels, nil })
	allocations := func(path string) float64 {
		w := discard{http.Header{}}
		r := httptest.NewRequest(http.MethodGet, path, nil)
		least := 1000.0
		for range 20 { // under the race detector, pools drop things at random
			least = min(least, testing.AllocsPerRun(1, func() {
				clear(w.header)
				e.ServeHTTP(w, r)
			}))
		}
		return least
	}
	for _, path := range []string{"/labels/a", "/labels"} {
		if got, want := allocations(path), allocations("/plain"+path); got > want {
			t.Errorf("%s allocates %v times, and by hand %v", path, got, want)
		}
	}
}

func TestOptionsChangeWhatRoutesSpeak(t *testing.T) {
	h := serve(t, framework.WithDefaultResponseType("application/json"))
	h.expect([]exchange{{anonymous, "GET /labels/a", `200 {"name":"a"`, ""}}, "Accept", "*/*")

	h = serve(t, framework.WithRequestTypes("application/json"), framework.WithResponseTypes("application/json"))
	h.expect([]exchange{{anonymous, "GET /labels/a", "406", ""}, {member, "GET /comments", "406", ""}}, "Accept", "application/cbor")
}

func TestRoutesSpeakWhatTheirGroupChose(t *testing.T) {
	const json, ndjson = "application/json", "application/x-ndjson"
	api := newAPI(servertest.NewEcho())
	testapi.Register(api.Group("/first", framework.WithDefaultResponseType(json)), new(fake).service())
	testapi.Register(api.Group("/only", framework.WithRequestTypes(json), framework.WithResponseTypes(json, ndjson)), new(fake).service())
	for _, route := range api.Registry().All() {
		can := route.Capabilities
		if speaksCBOR := strings.Contains(fmt.Sprint(can), "cbor"); can.DefaultResponseType != json || speaksCBOR != strings.HasPrefix(route.Path, "/first") {
			t.Errorf("%s %s has %v", route.Method, route.Path, can)
		}
	}
}

func TestADenialForLackOfAnAuthenticatorIsLogged(t *testing.T) {
	e := servertest.NewEcho()
	log := &testenv.Log{}
	api := e.NewAPI(framework.WithEnvelope(must(cose.NewServer("test", signingKey, trusted))), framework.WithLogger(slog.New(slog.NewTextHandler(log, nil))))
	testapi.Register(api, new(fake).service())
	server := httptest.NewServer(e)
	defer server.Close()
	got, _ := harness{t: t, url: server.URL}.send(owner, `POST /notes {"title":"t"}`)
	if !strings.HasPrefix(got, "403") || strings.Contains(got, "authenticator") || !strings.Contains(log.String(), "framework.WithAuthenticator") {
		t.Errorf("got %s, and the log has %q", got, log)
	}
}
