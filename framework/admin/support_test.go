package admin_test

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestMain(m *testing.M) { os.Exit(servertest.BothEchos{M: m}.Run()) }

const (
	token   = "the-token"
	asAdmin = "Authorization: Bearer " + token
)

// service is an API on a real server. Routes are added before its first request.
type service struct {
	*framework.API
	echo *servertest.Echo
	url  string
}

func newService(t *testing.T, options ...framework.Option) *service {
	t.Helper()
	e := servertest.NewEcho()
	server := httptest.NewServer(e)
	t.Cleanup(server.Close)
	return &service{e.NewAPI(append(options, framework.WithLogger(slog.New(slog.DiscardHandler)))...), e, server.URL}
}

// newMounted is a service with the admin routes, and the route POST /notes.
func newMounted(t *testing.T, options ...framework.Option) *service {
	t.Helper()
	s := newService(t, options...)
	admin.Mount(s.API, admin.TokenGuard(token))
	framework.Handle(s.API, "POST /notes", echoBody[note])
	return s
}

type note struct {
	Text string `json:"text"`
}

func echoBody[T any](ctx context.Context, in struct{ Body T }) (T, error) { return in.Body, ctx.Err() }

func returning[T any](value T) func(context.Context, struct{}) (T, error) {
	return func(context.Context, struct{}) (T, error) { return value, nil }
}

type answer struct {
	*http.Response
	body string
}

// ask makes a request such as "GET /notes", with header lines such as asAdmin.
func (s *service) ask(t *testing.T, line, body string, headerLines ...string) answer {
	t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, s.url+path, strings.NewReader(body))
	must(t, err)
	for _, header := range headerLines {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Add(name, value)
	}
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	must(t, err)
	response.Body = io.NopCloser(strings.NewReader(string(content)))
	return answer{response, string(content)}
}

func (a answer) is(t *testing.T, status int, parts ...string) answer {
	t.Helper()
	if a.StatusCode != status {
		t.Errorf("%s: got %d %.300q, want %d", a.Request.URL, a.StatusCode, a.body, status)
	}
	for _, part := range parts {
		if !strings.Contains(a.body, part) {
			t.Errorf("%s: %.2000s lacks %s", a.Request.URL, a.body, part)
		}
	}
	return a
}

func decoded[T any](t *testing.T, text string) (value T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(text), &value))
	return value
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// lockedEnvelope opens nothing.
type lockedEnvelope struct{}

func (lockedEnvelope) MediaType() string { return "application/x-locked" }

func (lockedEnvelope) Open(context.Context, *envelope.Request) (*envelope.Opened, error) {
	return nil, errors.New("locked")
}

func (lockedEnvelope) Seal(context.Context, *envelope.Opened, *envelope.Response) error { return nil }
