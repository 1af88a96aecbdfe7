package framework_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

const typeWrapped = "application/x-wrapped"

// wrapper is a toy envelope: "signer|inner type|body", or the signer alone in the header.
type wrapper struct{}

func (wrapper) MediaType() string { return typeWrapped }

func (wrapper) Open(_ context.Context, request *envelope.Request) (*envelope.Opened, error) {
	parts := strings.SplitN(string(request.Body), "|", 3)
	if signer := request.Header.Get(envelope.Header); signer != "" {
		parts = []string{signer, "", ""}
	}
	switch {
	case parts[0] == "busy":
		return nil, fmt.Errorf("the store is full: %w", envelope.ErrUnavailable)
	case len(parts) < 3 || parts[0] == "stranger":
		return nil, errors.New("an unknown key")
	}
	return &envelope.Opened{Signer: parts[0], ContentType: parts[1], Body: []byte(parts[2])}, nil
}

func (wrapper) Seal(_ context.Context, opened *envelope.Opened, response *envelope.Response) error {
	if opened.Signer == "unsealable" {
		return errors.New("the key is offline")
	}
	if response.Bodiless {
		response.Header.Set(envelope.Header, fmt.Sprint(response.Status))
		return nil
	}
	response.Body = fmt.Appendf(nil, "%d|%s|%s", response.Status, response.Header.Get("Content-Type"), response.Body)
	response.Header.Set("Content-Type", typeWrapped)
	return nil
}

func wrapped(t *testing.T, s *service, path, body string) reply {
	t.Helper()
	return send(t, s, "POST "+path, body, "Content-Type", typeWrapped, "Accept", typeJSON)
}

func (r reply) isSealed(status int, start string) {
	r.Helper()
	if want := fmt.Sprint(status, "|", start); r.has("Content-Type", typeWrapped).status != status || !strings.HasPrefix(r.body, want) {
		r.Errorf("got %d %.200q, want it to start %q", r.status, r.body, want)
	}
}

func TestWithoutAnEnvelope(t *testing.T) {
	s := servertest.New(t, framework.WithEnvelopePolicy(capabilities.EnvelopeOptional))
	echoBody[item](s, "/echo")
	constant(s.API, "GET /one", 1, nil)
	wrapped(t, s, "/echo", `me|application/json|{"n":1}`).fails(415)
	get(t, s, "/one", envelope.Header, "me").fails(415, "no envelope")
	if route, _ := s.API.Registry().Lookup("GET", "/one"); route.Capabilities.Envelope != capabilities.EnvelopeForbidden {
		t.Errorf("the route is listed as %s", route.Capabilities.Envelope)
	}
}

func TestEnvelopePolicies(t *testing.T) {
	s := servertest.New(t, framework.WithEnvelope(wrapper{}))
	echoBody[item](s, "/optional")
	echoBody[item](s, "/forbidden", framework.WithEnvelopePolicy(capabilities.EnvelopeForbidden))
	calls := echoBody[item](s, "/required", framework.WithEnvelopePolicy(capabilities.EnvelopeRequired))
	const sealed = `me|application/json|{"n":1}`

	post(t, s, "/optional", `{"n":1}`).is(200, `{"n":1}`)
	wrapped(t, s, "/optional", sealed).has("Cache-Control", "no-store").isSealed(200, `application/json|{"n":1}`)
	wrapped(t, s, "/forbidden", sealed).fails(415)
	plain := post(t, s, "/required", `{"n":1}`).fails(401)
	wrapped(t, s, "/required", `stranger|application/json|{"n":1}`).is(401, plain.body)
	wrapped(t, s, "/required", "busy||").fails(503)
	wrapped(t, s, "/required", `me|application/json|{"n":-1}`).isSealed(422, `application/json|{"code":"VALIDATION_ERROR"`)
	wrapped(t, s, "/required", `me|text/plain|1`).isSealed(415, typeJSON)
	wrapped(t, s, "/required", "me|application/json|"+text(bodyLimit+1)).isSealed(413, typeJSON)
	if log := s.Log.String(); calls.Load() != 0 || !strings.Contains(log, "an unknown key") {
		t.Errorf("the handler ran %d times; log:\n%s", calls.Load(), log)
	}
	wrapped(t, s, "/required", `unsealable|application/json|{"n":1}`).is(500, internalError).has("Content-Type", typeJSON)
	send(t, s, "POST /required", sealed, "Content-Type", typeWrapped, "Accept", typeWrapped).isSealed(200, typeCBOR)
}

func TestEveryKindOfResponseIsSealed(t *testing.T) {
	s := servertest.New(t, framework.WithEnvelope(wrapper{}), framework.WithLimits(framework.Limits{SealedBytes: 100}))
	framework.Handle(s.API, "GET /signer", func(ctx context.Context, _ none) (string, error) {
		signer, _ := framework.Signer(ctx)
		return signer, nil
	})
	constant(s.API, "GET /nothing", none{}, nil)
	produce(s, "/short", counting(1, errors.New("swordfish")))
	produce(s, "/long", counting(100, nil))
	addSum(s, "/sum")
	echoBody[io.Reader](s, "/raw")
	servertest.Add(s.API, capabilities.RouteTransportDescriptor{Method: "GET", Path: "/direct/{size}"}, func(c servertest.Context) error {
		return c.String(202, strings.Repeat("a", len(c.Param("size"))*50))
	})
	signed := func(line, accept string) reply { return send(t, s, line, "", envelope.Header, "me", "Accept", accept) }

	signed("GET /signer", typeJSON).isSealed(200, `application/json|"me"`)
	signed("HEAD /signer", typeJSON).is(200, "").has(envelope.Header, "200")
	signed("GET /nothing", typeJSON).is(204, "").has(envelope.Header, "204")
	signed("GET /short", typeNDJSON).isSealed(200, typeNDJSON+"|{\"n\":0}\n{\"$error\":")
	signed("GET /long", typeNDJSON).isSealed(413, typeNDJSON+`|{"code":"PAYLOAD_TOO_LARGE","message":"the response is larger than the limit of 100 bytes`)
	signed("GET /direct/1", typeJSON).isSealed(202, "text/plain; charset=UTF-8|aaa")
	signed("GET /direct/123", typeJSON).isSealed(413, typeJSON)
	wrapped(t, s, "/sum", "me|application/x-ndjson|{\"n\":1}\n{\"n\":2}").isSealed(200, "application/json|3")
	send(t, s, "POST /raw", "me|application/octet-stream|abc", "Content-Type", typeWrapped).isSealed(200, "application/octet-stream|abc")
}

func TestAHandlersLengthAndCodingDoNotDescribeTheEnvelope(t *testing.T) {
	s := servertest.New(t, framework.WithEnvelope(wrapper{}))
	framework.Handle(s.API, "GET /file", func(ctx context.Context, in struct {
		Always bool   `query:"always"`
		Takes  string `header:"Accept-Encoding"`
	}) (io.Reader, error) {
		content := "abc"
		if in.Always || in.Takes == "gzip" {
			content = gzipped(content)
			framework.ResponseHeader(ctx).Set("Content-Encoding", "gzip")
		}
		framework.ResponseHeader(ctx).Set("Content-Length", fmt.Sprint(len(content)))
		return strings.NewReader(content), nil
	})
	send(t, s, "GET /file", "").is(200, "abc")
	send(t, s, "GET /file", "", envelope.Header, "me", "Accept-Encoding", "identity").isSealed(200, "application/octet-stream|abc")
	send(t, s, "GET /file", "", envelope.Header, "me").isSealed(200, "application/octet-stream|abc")
	send(t, s, "GET /file?always=1", "", envelope.Header, "me").isSealed(500, typeJSON)
	if log := s.Log.String(); !strings.Contains(log, "Content-Encoding") {
		t.Errorf("the log lacks the cause:\n%s", log)
	}
}
