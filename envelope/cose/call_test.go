package cose_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestSignedCalls(t *testing.T) {
	for _, algorithm := range algorithms {
		keys := newKeys(algorithm.newKey)
		plain := startService(t, keys.server())
		gzipped := startService(t, keys.server(), framework.WithMiddleware(middleware.Gzip()))
		for name, test := range map[string]struct {
			call caller
			want note
		}{
			"a body":             {post, note{"tea,en,north, south", keys.callerID()}},
			"no body":            {get, note{"a/b", keys.callerID()}},
			"no body either way": {remove, note{}},
			"a sequence in":      {importTwo, note{"01", keys.callerID()}},
			"a sequence out":     {readFeed, note{Text: "012"}},
		} {
			t.Run(algorithm.name+"/"+name, func(t *testing.T) {
				for _, c := range []*client.Client{
					dial(plain.url, keys.client()),
					dial(gzipped.url, keys.client()),
					must(client.New(plain.url, client.WithEnvelope(keys.client()), client.WithRequestType("application/json"), client.WithAccept("application/json"))),
				} {
					if got, err := test.call(t.Context(), c); err != nil || got != test.want {
						t.Errorf("the call gave %+v and %v, want %+v", got, err, test.want)
					}
				}
			})
		}
	}
}

func TestOverHTTP2(t *testing.T) {
	keys := newKeys(newEd25519)
	server := httptest.NewUnstartedServer(startService(t, keys.server()).handler)
	server.EnableHTTP2 = true
	server.StartTLS()
	defer server.Close()
	c := must(client.New(server.URL, client.WithEnvelope(keys.client()), client.WithHTTPClient(server.Client())))

	for _, call := range []caller{post, get, remove, importTwo, readFeed} {
		_, err := call(t.Context(), c)
		wantError(t, err, "")
	}
	got, err := client.Call[note](t.Context(), c, "POST /notes", createInput{Session: new("s"), Tenant: new("thé")})
	if err != nil || got.Text != ",thé,s" {
		t.Errorf("with a cookie, the call gave %+v and %v", got, err)
	}
}

func TestResponseHeaders(t *testing.T) {
	keys := newKeys(newEd25519)
	c := dial(startService(t, keys.server()).url, keys.client())
	for _, pattern := range []string{"GET /notes/{id}", "HEAD /notes/{id}"} {
		var header http.Header
		_, err := client.Call[struct{}](t.Context(), c, pattern, byID{"a"}, client.WithHeaderCapture(&header))
		wantError(t, err, "")
		for name, want := range map[string]string{"ETag": `"1"`, "Content-Type": "application/cbor", "Cache-Control": "no-store"} {
			if got := header.Get(name); got != want {
				t.Errorf("%s: %s is %q, want %q", pattern, name, got, want)
			}
		}
	}
	if _, err := client.Call[note](t.Context(), c, "GET /notes/{id}", byID{"a"}, client.WithHeader("If-None-Match", `"1"`)); !errors.Is(err, client.ErrNotModified) {
		t.Errorf("the error is %v, want ErrNotModified", err)
	}
}

// wantSigned checks for an error from the service that the client has verified.
func wantSigned(t *testing.T, err error, status int, message string) {
	t.Helper()
	var got *apierror.Error
	if errors.Is(err, client.ErrUnverified) || !errors.As(err, &got) || got.Status != status || !strings.Contains(got.Message, message) {
		t.Errorf("the error is %v, want a signed %d with %q", err, status, message)
	}
}

func TestErrorsAreSigned(t *testing.T) {
	keys := newKeys(newEd25519)
	s := startService(t, keys.server(), framework.WithLimits(framework.Limits{SealedBytes: 4096}),
		framework.WithAuthenticator(func(_ context.Context, r *http.Request) (string, bool, error) {
			if r.Header.Get("Authorization") == "Bearer expired" {
				return "", false, apierror.Unauthorized("the token has expired")
			}
			return "", false, nil
		}))
	c := dial(s.url, keys.client())
	ctx := t.Context()

	_, err := client.Call[note](ctx, c, "GET /notes/{id}", byID{"missing"})
	wantSigned(t, err, http.StatusNotFound, "no such note")
	_, err = client.Call[note](ctx, c, "GET /notes/{id}", byID{"panic"})
	wantSigned(t, err, http.StatusInternalServerError, "")
	_, err = client.Call[note](ctx, c, "GET /notes/{id}", byID{"a"}, client.WithHeader("Authorization", "Bearer expired"))
	wantSigned(t, err, http.StatusUnauthorized, "expired")
	_, err = client.Call[note](ctx, c, "POST /notes", struct{ Body int }{1})
	wantSigned(t, err, http.StatusBadRequest, "")
	_, err = client.Call[note](ctx, c, "POST /notes", struct{ Body io.Reader }{strings.NewReader("tea")}, client.WithRequestType("text/plain"))
	wantSigned(t, err, http.StatusUnsupportedMediaType, "application/cbor")

	for _, accept := range []string{"application/cbor-seq", "application/x-ndjson", "application/json"} {
		texts, err := collect(client.Stream[note](ctx, c, "GET /feed", feedInput{Count: 1000}, client.WithAccept(accept)))
		wantSigned(t, err, http.StatusRequestEntityTooLarge, "4096")
		if texts != "" {
			t.Errorf("part of a sequence past the limit came through as %s", accept)
		}
		_, err = collect(client.Stream[note](ctx, c, "GET /feed", feedInput{Count: 2, Fail: true}, client.WithAccept(accept)))
		wantSigned(t, err, http.StatusConflict, "the feed broke")
	}
}

func TestEmptySequences(t *testing.T) {
	keys := newKeys(newEd25519)
	c := dial(startService(t, keys.server()).url, keys.client())
	if texts, err := collect(client.Stream[note](t.Context(), c, "GET /feed", feedInput{})); err != nil || texts != "" {
		t.Errorf("the feed gave %q and %v", texts, err)
	}
	if got, err := client.Call[note](t.Context(), c, "POST /$procs/import", importInput{notes(0, false)}); err != nil || got.Text != "" {
		t.Errorf("the import gave %+v and %v", got, err)
	}
}

func TestPolicies(t *testing.T) {
	keys := newKeys(newEd25519)
	s := startService(t, keys.server())
	signed, unsigned := dial(s.url, keys.client()), must(client.New(s.url))

	for c, signer := range map[*client.Client]string{signed: keys.callerID(), unsigned: ""} {
		if got, err := posting("POST /optional")(t.Context(), c); err != nil || got.Signer != signer {
			t.Errorf("optional: the call gave %+v and %v, want the signer %q", got, err, signer)
		}
	}
	if _, err := post(t.Context(), unsigned); apierror.CodeOf(err) != apierror.Unauthorized("").Code {
		t.Errorf("required: the error is %v, want 401", err)
	}
	got, err := client.Call[note](t.Context(), signed, "GET /forbidden/{id}", byID{"a"})
	wantUnverified(t, got, err)
	wantError(t, err, "415")
	must(client.Call[note](t.Context(), unsigned, "GET /forbidden/{id}", byID{"a"}))
	if s.handled.Load() != 3 {
		t.Errorf("handlers ran %d times, want 3", s.handled.Load())
	}
}

func TestFullOrUnreachableStore(t *testing.T) {
	keys := newKeys(newEd25519)
	full := cose.NewMemoryNonceStore(1)
	must(full.Add(t.Context(), "earlier", time.Now().Add(time.Hour)))
	down := storeFunc(func(string, time.Time) (bool, error) { return false, errors.New("connection refused") })
	for cause, store := range map[string]cose.NonceStore{"is full": full, "connection refused": down} {
		s := startService(t, keys.server(cose.WithNonceStore(store)))
		url, answer := s.changingRequests(t, leaveAlone)
		got, err := post(t.Context(), dial(url, keys.client()))
		wantUnverified(t, got, err)
		wantUnsigned(t, <-answer, http.StatusServiceUnavailable)
		if s.handled.Load() != 0 || !strings.Contains(s.log.String(), cause) {
			t.Errorf("the handler ran %d times; want none, and %q in the log:\n%s", s.handled.Load(), cause, &s.log)
		}
	}
}

func TestPlainEchoHandler(t *testing.T) {
	keys := newKeys(newEd25519)
	s := startService(t, keys.server(cose.WithSignedHeaders("X-Total")))
	types := []string{"application/cbor", "application/json"}
	s.api.Add(capabilities.RouteTransportDescriptor{
		Name: "echo", Method: http.MethodPost, Path: "/echo",
		Capabilities: capabilities.RouteTransportCapabilities{RequestTypes: types, ResponseTypes: types},
	}, func(c echo.Context) error {
		var n note
		if err := framework.Bind(c, &n); err != nil {
			return err
		}
		n.Signer, _ = framework.Signer(c.Request().Context())
		c.Response().Header().Set("X-Total", "1")
		return framework.Respond(c, http.StatusOK, n)
	})
	got, err := posting("POST /echo")(t.Context(), dial(s.url, keys.client(cose.WithSignedHeaders("X-Total"))))
	if want := (note{"tea", keys.callerID()}); err != nil || got != want {
		t.Errorf("the call gave %+v and %v, want %+v", got, err, want)
	}
	got, err = posting("POST /echo")(t.Context(), dial(s.changingResponses(t, setHeader("X-Total", "2")), keys.client()))
	wantUnverified(t, got, err)
}

func TestOnlyThoseWhoAskLinkCOSE(t *testing.T) {
	list := exec.CommandContext(t.Context(), testenv.Tool(t, "go"), "list", "-deps", "./framework", "./framework/client")
	list.Dir = testenv.Root()
	packages := string(must(list.Output()))
	if !strings.Contains(packages, "cratewire/envelope\n") || strings.Contains(packages, "cose") {
		t.Errorf("want the seam, but no COSE, among:\n%s", packages)
	}
}
