package conjure_test

import (
	"context"
	"crypto"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/conjure/internal/testapi"
	"github.com/cratewire/cratewire/internal/servertest"
)

// mixedAPI has Conjure routes under /conjure, beside an ordinary one whose
// settings would not suit them.
func mixedAPI(options ...framework.Option) (*framework.API, http.Handler) {
	e := servertest.NewEcho()
	api := e.NewAPI(framework.WithResponseTypes(codecs.MediaTypeCBOR, codecs.MediaTypeJSON),
		framework.WithDefaultResponseType(codecs.MediaTypeCBOR), framework.WithUnknownFieldsAllowed(true), framework.WithStatus(http.StatusAccepted))
	framework.Handle(api, "POST /points", func(_ context.Context, in struct{ Body testapi.Point }) (testapi.Point, error) { return in.Body, nil })
	testapi.RegisterKinds(api.Group("/conjure"), mirror{}, options...)
	admin.Mount(api, admin.TokenGuard("s3cret"))
	return api, e
}

func TestBesideOtherRoutes(t *testing.T) {
	_, handler := mixedAPI()
	url := serve(t, handler)
	send(t, url, "POST /conjure/sample", `{}`).expect(t, 200, "{}")
	send(t, url, "POST /conjure/sample", `{"other":1}`).expect(t, 400, `"errorCode"`)
	send(t, url, "POST /points", `{"x":"NaN","y":1,"other":1}`, "Accept", "application/json").expect(t, 202, `{"x":"NaN","y":1.0,"tags":[]}`)
	apiErr := send(t, url, "PUT /points", "")
	apiErr.expect(t, 405, `"code":"METHOD_NOT_ALLOWED"`)
	equal(t, "Accept on an ordinary route", apiErr.header.Get("Accept"), "")

	kinds, err := testapi.NewKindsClient(url + "/conjure")
	must(t, err)
	must(t, kinds.Fail(t.Context()))
}

func TestErrorsAreNeverProblemDetails(t *testing.T) {
	_, handler := mixedAPI(framework.WithProblemDetails())
	send(t, serve(t, handler), "POST /conjure/sample", `{"other":1}`, "Accept", "application/json, application/problem+json").
		expect(t, 400, `"errorCode"`)
}

func TestRegistryAndAdminPage(t *testing.T) {
	isBags := func(route capabilities.RouteTransportDescriptor) bool { return route.Name == "Kinds.echoBags" }
	api, handler := mixedAPI(framework.When(isBags, framework.WithResponseTypes(conjure.MediaTypeJSON)))
	for path, want := range map[string]string{
		"/conjure/sample": "Kinds.echoSample: " + cborAndJSON + ", application/json",
		"/conjure/bags":   "Kinds.echoBags: " + conjure.MediaTypeJSON + ", application/json",
		"/conjure/bytes":  "Kinds.echoBytes: " + octets,
	} {
		route, _ := api.Registry().Lookup(http.MethodPost, path)
		equal(t, "requests", route.Name+": "+strings.Join(route.Capabilities.RequestTypes, ", "), want)
		equal(t, "responses", route.Name+": "+strings.Join(route.Capabilities.ResponseTypes, ", "), want)
	}
	send(t, serve(t, handler), "GET /_admin/routes", "", "Accept", "text/html", "Authorization", "Bearer s3cret").
		expect(t, 200, "<html", "Kinds.echoSample", "/points", conjure.MediaTypeCBOR)
}

func TestOpenAPI(t *testing.T) {
	_, handler := mixedAPI()
	var document any
	must(t, json.Unmarshal([]byte(send(t, serve(t, handler), "GET /_admin/openapi.json", "", "Authorization", "Bearer s3cret").body), &document))
	for path, want := range map[string]string{
		"paths /conjure/sample post operationId":                     `"Kinds.echoSample"`,
		"paths /conjure/shape post deprecated":                       `true`,
		"paths /conjure/count post responses":                        `"204":`,
		"paths /conjure/cookie-token get parameters":                 `"in":"cookie","name":"session"`,
		"paths /conjure/parameters/{flag}/{name} get parameters":     `"description":"How many.","in":"query","name":"count","schema":{"format":"int32","type":"integer"}`,
		"paths /conjure/sample post responses default content":       `"application/cbor; conjure=1":{"schema":{"$ref"`,
		"components schemas Color enum":                              `["RED","DARK_BLUE"]`,
		"components schemas Point properties y":                      `{"description":"Upwards.","format":"double","type":"number"}`,
		"components schemas Sample properties long maximum":          `9007199254740991`,
		"components schemas Shape properties type enum":              `["point","blob","ratio","maybe","group"]`,
		"components schemas Shape required":                          `["type"]`,
		"components schemas ConjureError properties errorInstanceId": `"format":"uuid"`,
	} {
		part := document
		for key := range strings.FieldsSeq(path) {
			members, _ := part.(map[string]any)
			part = members[key]
		}
		if got := marshal(t, part); !strings.Contains(got, want) {
			t.Errorf("%s is %s, want %s", path, got, want)
		}
	}
}

func TestInAnEnvelope(t *testing.T) {
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	opener, err := cose.NewServer("kinds", private, []crypto.PublicKey{public})
	must(t, err)
	sealer, err := cose.NewClient("kinds", private, []crypto.PublicKey{public})
	must(t, err)
	handler := handlerOf(mirror{&testapi.OutOfPaint{Color: testapi.ColorRed}},
		framework.WithEnvelope(opener), framework.WithEnvelopePolicy(capabilities.EnvelopeRequired))
	send(t, serve(t, handler), "POST /count", "7").expect(t, 403, "PERMISSION_DENIED")

	kinds := connect(t, handler, client.WithEnvelope(sealer), conjure.WithToken("s3cret"))
	for range 2 {
		count, err := kinds.EchoCount(t.Context(), new(int32(7)))
		must(t, err)
		equal(t, "the result", *count, 7)
	}
	token, err := kinds.CookieToken(t.Context())
	must(t, err)
	equal(t, "the token", string(token), "s3cret")
	if err := kinds.Fail(t.Context()); !errors.As(err, new(*testapi.OutOfPaint)) {
		t.Errorf("got %v", err)
	}
}
