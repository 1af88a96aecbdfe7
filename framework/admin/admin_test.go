package admin_test

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/apierror"
)

func basic(userAndPassword string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(userAndPassword))
}

func TestTokenGuard(t *testing.T) {
	s := newService(t)
	admin.Mount(s.API, admin.TokenGuard(token+"\n"))
	for authorization, status := range map[string]int{
		"Bearer " + token: 200, "bearer  " + token: 200, basic("anyone:" + token): 200, basic(":" + token): 200,
		"": 401, "Bearer": 401, token: 401, "Bearer " + token + "x": 401, "Bearer " + token[:3]: 401, "Token " + token: 401,
		basic(token + ":"): 401, basic("anyone:wrong"): 401, "Basic " + token: 401,
	} {
		for _, line := range []string{"GET /_admin/routes", "HEAD /_admin/routes", "GET /_admin/routes?explain=GET+/_admin/routes", "GET /_admin/openapi.json"} {
			got := s.ask(t, line, "", "Authorization: "+authorization, "X-Forwarded-For: 127.0.0.1").is(t, status)
			if cache := got.Header.Get("Cache-Control"); cache != "no-store" {
				t.Errorf("%s with %q has Cache-Control %q", line, authorization, cache)
			}
			if challenges := strings.Join(got.Header.Values("WWW-Authenticate"), ", "); status == 401 && !strings.HasPrefix(challenges, "Basic realm") {
				t.Errorf("%s with %q has the challenges %q", line, authorization, challenges)
			}
		}
	}
	s.ask(t, "GET /_admin/routes", "").is(t, 401, `"code":"UNAUTHORIZED"`, "token is missing")
}

func TestOwnGuard(t *testing.T) {
	s := newService(t)
	admin.Mount(s.API, func(_ context.Context, request *http.Request) error {
		switch role := request.Header.Get("X-Role"); role {
		case "operator":
			return nil
		case "":
			return errors.New("a secret cause")
		default:
			return apierror.Forbidden("%s may not look", role)
		}
	})
	s.ask(t, "GET /_admin/routes", "", "X-Role: operator").is(t, 200)
	s.ask(t, "GET /_admin/routes", "", "X-Role: <b>", "Accept: text/html").is(t, 403, "<p>&lt;b&gt; may not look</p>")
	if got := s.ask(t, "GET /_admin/routes", "").is(t, 401); strings.Contains(got.body, "secret") {
		t.Errorf("the cause was sent: %s", got.body)
	}
}

func TestCannotBeLeftOpen(t *testing.T) {
	for want, mount := range map[string]func(){
		"needs a guard":  func() { admin.Mount(newService(t).API, nil) },
		"token is empty": func() { admin.TokenGuard("") },
		"is empty":       func() { admin.TokenGuard(" \n") },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got the panic %q, want %q", got, want)
				}
			}()
			mount()
		}()
	}
}

func TestStandsApartFromTheAPI(t *testing.T) {
	always := func(capabilities.RouteTransportDescriptor) bool { return true }
	authenticator := func(err error) framework.Option {
		return framework.WithAuthenticator(func(context.Context, *http.Request) (string, bool, error) { return "someone", true, err })
	}
	requireEnvelope := framework.WithEnvelopePolicy(capabilities.EnvelopeRequired)
	for name, option := range map[string]framework.Option{
		"a required envelope":           requireEnvelope,
		"an envelope by condition":      framework.When(always, requireEnvelope),
		"an authenticator that refuses": authenticator(errors.New("only Bearer")),
		"an authenticator by condition": framework.When(always, framework.When(always, authenticator(nil))),
		"CBOR alone":                    framework.WithResponseTypes(codecs.MediaTypeCBOR),
		"a default type":                framework.WithDefaultResponseType(codecs.MediaTypeCBOR),
		"a status":                      framework.WithStatus(http.StatusAccepted),
	} {
		t.Run(name, func(t *testing.T) {
			s := newService(t, framework.WithEnvelope(lockedEnvelope{}), option)
			admin.Mount(s.Group("/ops"), admin.TokenGuard(token))
			s.ask(t, "GET /ops/_admin/routes", "").is(t, 401)
			s.ask(t, "GET /ops/_admin/routes", "", "Authorization: "+basic(":"+token)).is(t, 200, `"path":"/ops/_admin/routes"`)
			s.ask(t, "GET /ops/_admin/openapi.json", "", asAdmin).is(t, 200, "\n  \"servers\": [\n    {\n      \"url\": \"../..\"\n    }\n  ],\n")
		})
	}
}

func TestRegistry(t *testing.T) {
	s := newMounted(t)
	framework.Handle(newService(t).API, "GET /of-another-api", returning(1))
	for range 2 {
		s.ask(t, "POST /notes", "{}", "Content-Type: application/json", "Accept: application/json").is(t, 200)
	}
	s.ask(t, "POST /notes", "{}", "Content-Type: application/json", "Accept: text/xml").is(t, 406)
	s.ask(t, "POST /notes", "{}", "Content-Type: text/xml").is(t, 415)
	s.ask(t, "GET /_admin/routes?explain=POST+/notes&accept=text/xml&content_type=text/xml", "", asAdmin).is(t, 200)

	type registry struct {
		Routes  []map[string]any `json:"routes"`
		Schemas map[string]any   `json:"schemas"`
	}
	got := s.ask(t, "GET /_admin/routes", "", asAdmin).is(t, 200, `"request_types":[],`,
		`{"name":"POST /notes","method":"POST","path":"/notes","capabilities":{"request_types":["application/cbor","application/json"],`+
			`"response_types":["application/cbor","application/json"],"default_response_type":"application/cbor",`+
			`"supports_sequence_response":false,"supports_sequence_request":false,"envelope":"forbidden"},`,
		`"body":{"required":true,"schema":{"$ref":"#/schemas/`, `"result":{"statuses":[200],"schema":{`,
		`"counters":{"responses":{"application/cbor":1,"application/json":2},"not_acceptable":1,"unsupported_media_type":1,`+
			`"successes":2,"errors":{"406":1,"415":1}}}],"schemas":{"`)
	fromJSON := decoded[registry](t, got.body).Routes
	if len(fromJSON) != 3 || fromJSON[0]["path"] != "/_admin/openapi.json" {
		t.Fatalf("got the routes %v", fromJSON)
	}
	var fromCBOR registry
	must(t, codecs.CBOR().Decode([]byte(s.ask(t, "GET /_admin/routes", "", asAdmin, "Accept: application/cbor").body), &fromCBOR, codecs.DecodeOptions{}))
	if !reflect.DeepEqual(fromCBOR.Routes[2]["capabilities"], fromJSON[2]["capabilities"]) {
		t.Errorf("CBOR has %v, and JSON %v", fromCBOR.Routes[2], fromJSON[2])
	}
}

func TestTheFolderLeadsToThePage(t *testing.T) {
	s := newService(t)
	admin.Mount(s.Group("/t/{tenant}"), admin.TokenGuard(token))
	for _, path := range []string{"/t/a/_admin", "/t/a/_admin/"} {
		s.ask(t, "GET "+path, "", "Authorization: Bearer "+token).is(t, 200, `"admin.routes"`)
		s.ask(t, "HEAD "+path, "", "Authorization: none").is(t, 401)
		s.ask(t, "POST "+path, "").is(t, 405, "METHOD_NOT_ALLOWED")
		if _, listed := s.Registry().Lookup("GET", strings.Replace(path, "/a/", "/{tenant}/", 1)); listed {
			t.Errorf("%s is in the registry", path)
		}
	}
}

func TestTheFolderYieldsToTheServicesOwnRoute(t *testing.T) {
	s, own := newService(t), func(context.Context, struct{}) (string, error) { return "own", nil }
	framework.Handle(s.API, "GET /before/_admin", own)
	admin.Mount(s.Group("/before"), admin.TokenGuard(token))
	admin.Mount(s.Group("/after"), admin.TokenGuard(token))
	framework.Handle(s.API, "GET /after/_admin", own)
	for _, path := range []string{"/before/_admin", "/after/_admin"} {
		s.ask(t, "GET "+path, "", "Accept: application/json").is(t, 200, "own")
		s.ask(t, "HEAD "+path, "", "Authorization: none").is(t, 200)
	}
}
