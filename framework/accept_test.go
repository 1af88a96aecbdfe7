package framework_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestAccept(t *testing.T) {
	s := servertest.New(t)
	constant(s.API, "GET /one", item{1}, nil)
	bodies := map[string]string{typeCBOR: unhex("a1616e01"), typeJSON: `{"n":1}`}
	send(t, s, "GET /one", "").is(200, bodies[typeCBOR])
	send(t, s, "GET /one", "", "Accept", "text/html", "Accept", typeJSON).is(200, bodies[typeJSON])
	for accept, want := range map[string]string{
		"": typeCBOR, "*/*": typeCBOR, "application/*": typeCBOR,
		"application/json, application/cbor":             typeJSON,
		"application/json;q=0.5, application/cbor;q=0.9": typeCBOR,
		"application/json, text/plain, */*":              typeJSON,
		"*/*, application/json":                          typeJSON,
		"application/cbor;q=0, */*":                      typeJSON,
		"application/cbor;q=0.2, */*":                    typeJSON,
		"text/html, image/gif, *; q=.2, */*; q=.2":       typeCBOR,
		"text/html,application/xml;q=0.9,*/*;q=0.8":      typeCBOR,
		"application/json;charset=utf-8":                 typeJSON,
		"application/json,":                              typeJSON,
		"APPLICATION/JSON":                               typeJSON,
	} {
		t.Run(accept, func(t *testing.T) {
			send(t, s, "GET /one", "", "Accept", accept).is(200, bodies[want]).
				has("Content-Type", want).has("Vary", "Accept").has("X-Content-Type-Options", "nosniff")
		})
	}
}

func TestNotAcceptableComesBeforeTheHandler(t *testing.T) {
	s := servertest.New(t)
	calls := echoBody[item](s, "/echo")
	for _, accept := range []string{"text/html", "application/json;q=0", "json", typeCBORSeq} {
		send(t, s, "POST /echo", `{"n":1}`, "Content-Type", typeJSON, "Accept", accept).
			fails(406, "application/cbor, application/json").has("Content-Type", typeJSON).has("Vary", "Accept")
	}
	if calls.Load() != 0 {
		t.Error("a refused request reached the handler")
	}
}

func TestVaryKeepsOtherValues(t *testing.T) {
	s := servertest.New(t)
	s.Echo.Use(servertest.Around(func(c servertest.Context, next func() error) error {
		servertest.Writer(c).Header().Add("Vary", "Origin")
		return next()
	}))
	framework.Handle(s.API, "GET /one", func(ctx context.Context, _ none) (item, error) {
		framework.ResponseHeader(ctx).Add("Vary", "Accept-Language")
		return item{}, nil
	})
	get(t, s, "/one").has("Vary", "Origin, Accept-Language, Accept")
	get(t, s, "/missing").has("Vary", "Origin, Accept").has("X-Content-Type-Options", "nosniff")
}

func TestAWildcardTakesASequenceOnlyAsALastResort(t *testing.T) {
	s := servertest.New(t)
	produce(s, "/feed", counting(1, nil))
	for accept, want := range map[string]string{
		"*/*":                                typeCBOR,
		"application/json;q=0.1, */*;q=0.05": typeJSON,
		"application/cbor;q=0, application/json;q=0.1, */*": typeJSON,
		"application/cbor;q=0, application/json;q=0, */*":   typeCBORSeq,
		"application/x-ndjson, */*":                         typeNDJSON,
	} {
		send(t, s, "GET /feed", "", "Accept", accept).has("Content-Type", want)
	}
}

func TestDefaultTypesAreInheritedWhereTheyFit(t *testing.T) {
	s := servertest.New(t, framework.WithDefaultResponseType(typeJSON))
	constant(s.API, "GET /both", 1, nil)
	constant(s.API, "GET /cbor", 1, nil, framework.WithResponseTypes(typeCBOR))
	send(t, s, "GET /both", "").is(http.StatusOK, "1")
	send(t, s, "GET /cbor", "").is(http.StatusOK, "\x01")
}
