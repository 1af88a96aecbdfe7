package framework_test

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

type clerk struct{ scopes []string }

func (c *clerk) Scopes() []string { return c.scopes }

// clerksAs takes the header X-Scopes for credentials.
func clerksAs[C any](convert func(clerk) C) framework.Option {
	return framework.WithAuthenticator(func(_ context.Context, r *http.Request) (caller C, ok bool, err error) {
		if r.Header.Get("X-Scopes") == "forged" {
			return caller, false, errors.New("forged")
		}
		return convert(clerk{strings.Fields(r.Header.Get("X-Scopes"))}), r.Header["X-Scopes"] != nil, nil
	})
}

func TestARequiredCallerAndItsScopes(t *testing.T) {
	for name, authenticator := range map[string]framework.Option{
		"value":     clerksAs(func(c clerk) clerk { return c }),
		"pointer":   clerksAs(func(c clerk) *clerk { return &c }),
		"interface": clerksAs(func(c clerk) any { return &c }),
	} {
		t.Run(name, func(t *testing.T) {
			s := servertest.New(t, authenticator, framework.WithCallerRequired())
			orders := s.API.Group("/orders", framework.WithCallerRequired("read"))
			constant(s.API, "GET /me", 1, nil)
			constant(orders, "GET /write", 1, nil, framework.WithCallerRequired("write", "read"))
			constant(orders, "GET /read", 1, nil)
			constant(orders, "GET /open", 1, nil, framework.WithAnonymousAllowed())
			constant(orders, "GET /other", 1, nil, framework.WithAnonymousAllowed(), framework.WithCallerRequired("other"))

			get(t, s, "/me").fails(401, "no credentials").has("WWW-Authenticate", "Bearer")
			send(t, s, "HEAD /me", "").is(401, "")
			get(t, s, "/me", "X-Scopes", "").is(200, "1")
			get(t, s, "/orders/read", "X-Scopes", "read").is(200, "1")
			get(t, s, "/orders/write", "X-Scopes", "read").fails(403, "lacks the scope write")
			get(t, s, "/orders/write", "X-Scopes", "write").fails(403, "lacks the scope read")
			get(t, s, "/orders/write", "X-Scopes", "READ").fails(403, "lacks the scopes read, write")
			get(t, s, "/orders/write", "X-Scopes", "write more read").is(200, "1")
			get(t, s, "/orders/open").is(200, "1")
			get(t, s, "/orders/open", "X-Scopes", "forged").fails(401)
			get(t, s, "/orders/other", "X-Scopes", "other").is(200, "1")
			send(t, s, "OPTIONS /me", "").is(204, "")
			get(t, s, "/nowhere").fails(404)
		})
	}
}

func TestANilCallerIsAnonymous(t *testing.T) {
	s := servertest.New(t, clerksAs(func(clerk) *clerk { return nil }))
	constant(s.API, "GET /", 1, nil, framework.WithCallerRequired("read"))
	get(t, s, "/", "X-Scopes", "read").fails(401)
}

func TestACallerIsRefusedBeforeTheBodyIsRead(t *testing.T) {
	s := servertest.New(t, clerksAs(func(c clerk) clerk { return c }))
	calls := echoBody[item](s, "/", framework.WithCallerRequired("write"))
	dial(t, s, head("/", typeJSON, "Content-Length: 100")+"{").reply().fails(401)
	dial(t, s, head("/", typeJSON, "Content-Length: 100", "X-Scopes: read", "Expect: 100-continue")).reply().fails(403)
	post(t, s, "/", "not JSON").fails(401)
	send(t, s, "POST /", `{"n":1}`, "Content-Type", typeJSON, "Accept", typeJSON, "X-Scopes", "write").is(200, `{"n":1}`)
	if calls.Load() != 1 {
		t.Errorf("the handler ran %d times", calls.Load())
	}
}

func TestARouteThatNobodyCouldCallPanics(t *testing.T) {
	expectPanic(t, "add framework.WithAuthenticator", func(api *framework.API) {
		constant(api, "GET /", 1, nil, framework.WithCallerRequired())
	})
	expectPanic(t, "the method Scopes() []string", func(api *framework.API) {
		constant(api, "GET /", 1, nil, framework.WithCallerRequired("read"), clerksAs(func(clerk) string { return "" }))
	})
	expectPanic(t, "an empty scope", func(*framework.API) { framework.WithCallerRequired("") })
}
