package client_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(servertest.BothEchos{M: m}) }

const (
	typeCBOR    = "application/cbor"
	typeJSON    = "application/json"
	typeCBORSeq = "application/cbor-seq"
	typeNDJSON  = "application/x-ndjson"
)

type none = struct{}

type item struct {
	N int `json:"n"`
}

type itemInput struct{ Body item }

func connect(t *testing.T, s *servertest.Service, options ...client.Option) *client.Client {
	t.Helper()
	address := s.Address()
	return connectTo(t, address, append([]client.Option{client.WithHTTPClient(s.Client())}, options...)...)
}

func connectTo(t *testing.T, address string, options ...client.Option) *client.Client {
	t.Helper()
	c, err := client.New(address, options...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// canned returns a client of a server that always gives the same answer.
func canned(t *testing.T, status int, contentType, body string, options ...client.Option) *client.Client {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}))
	t.Cleanup(server.Close)
	return connectTo(t, server.URL, append(options, client.WithHTTPClient(server.Client()))...)
}

// addTypes adds a route that tells which types a request used.
func addTypes(s *servertest.Service, pattern string, options ...framework.Option) {
	framework.Handle(s.API, pattern, func(ctx context.Context, in itemInput) (string, error) {
		header := framework.Request(ctx).Header
		return fmt.Sprint(in.Body.N, " as ", header.Get("Content-Type"), " for ", header.Get("Accept")), nil
	}, options...)
}

func TestTypesThatAreSentAndAskedFor(t *testing.T) {
	s := servertest.New(t)
	addTypes(s, "POST /types")
	for want, options := range map[string][]client.Option{
		"1 as application/cbor for application/cbor, application/json": nil,
		"1 as application/json for application/json":                   {client.WithRequestType(typeJSON), client.WithAccept(typeJSON)},
		"1 as application/json for application/cbor":                   {client.WithRequestType(typeNDJSON), client.WithAccept(typeCBORSeq)},
	} {
		if got, err := client.Call[string](t.Context(), connect(t, s), "POST /types", itemInput{item{1}}, options...); got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestA415IsRetriedOnceAndRemembered(t *testing.T) {
	s := servertest.New(t)
	addTypes(s, "POST /json", framework.WithRequestTypes(typeJSON))
	addTypes(s, "POST /both")
	var requests int
	s.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests++
		if r.URL.Path == "/never" {
			w.Header().Set("Accept", map[string]string{typeCBOR: typeJSON, typeJSON: typeCBOR}[r.Header.Get("Content-Type")])
			w.WriteHeader(http.StatusUnsupportedMediaType)
			return
		}
		s.Echo.ServeHTTP(w, r)
	})
	c := connect(t, s)
	for _, step := range []struct {
		path, want string
		requests   int
	}{{"/json", "1 as application/json", 2}, {"/json", "1 as application/json", 3}, {"/both", "1 as application/cbor", 4}, {"/never", "", 6}} {
		got, err := client.Call[string](t.Context(), c, "POST "+step.path, itemInput{item{1}})
		if !strings.HasPrefix(got, step.want) || (err != nil) != (step.want == "") || requests != step.requests {
			t.Errorf("%+v: got %q, %v after %d requests", step, got, err, requests)
		}
	}
}

type everyParameter struct {
	ID      string        `path:"id"`
	Text    string        `query:"text"`
	Zero    *int          `query:"zero"`
	Absent  *int          `query:"absent"`
	Tags    []string      `query:"tag"`
	Since   time.Time     `query:"since"`
	Wait    time.Duration `query:"wait"`
	Tenant  string        `header:"X-Tenant"`
	Session string        `cookie:"session"`
}

func TestParametersArriveAsTheyLeft(t *testing.T) {
	s, received := servertest.New(t), make(chan everyParameter, 1)
	framework.Handle(s.API.Group("/base"), "GET /$k/{id}", func(_ context.Context, in everyParameter) (none, error) {
		received <- in
		return none{}, nil
	})
	c := connectTo(t, s.Address()+"/base/", client.WithHTTPClient(s.Client()))
	for _, text := range []string{"a/b", "%41", "é ?#+&=;", "..", "a%2Fb"} {
		want := everyParameter{text, text, new(0), nil, []string{text, ""}, time.Unix(1, 2).UTC(), time.Second, "t", "s"}
		if _, err := client.Call[none](t.Context(), c, "GET /$k/{id}", want); err != nil {
			t.Fatal(err)
		}
		if got := <-received; !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	for cause, in := range map[string]everyParameter{
		`"id" is empty`:    {},
		"X-Tenant":         {ID: "1", Tenant: "a\r\nX-Injected: 1"},
		"cookie 'session'": {ID: "1", Session: "a; admin=1"},
	} {
		if _, err := client.Call[none](t.Context(), c, "GET /$k/{id}", in); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want it to name %s", err, cause)
		}
	}
}

func TestHeadersPerClientAndPerCall(t *testing.T) {
	s := servertest.New(t)
	framework.Handle(s.API, "GET /h", func(ctx context.Context, in struct {
		A string `header:"A"`
		B string `header:"B"`
	}) (string, error) {
		framework.ResponseHeader(ctx).Set("ETag", `"1"`)
		return in.A + in.B, nil
	})
	c := connect(t, s, client.WithHeader("A", "a"), client.WithHeader("B", "b"))
	var header http.Header
	first, _ := client.Call[string](t.Context(), c, "GET /h", none{}, client.WithHeader("b", "call"), client.WithHeaderCapture(&header))
	second, _ := client.Call[string](t.Context(), c, "GET /h", none{})
	if first != "acall" || second != "ab" {
		t.Errorf("got %q and then %q", first, second)
	}
	if _, err := client.Call[string](t.Context(), c, "GET /h", none{}, client.WithHeader("If-None-Match", header.Get("ETag"))); !errors.Is(err, client.ErrNotModified) {
		t.Errorf("a conditional call gave %v", err)
	}
}

func TestAServersErrorIsAnAPIError(t *testing.T) {
	s, want := servertest.New(t), apierror.Invalid(apierror.Detail{Field: "tags[2]", Message: "is empty"})
	framework.Handle(s.API, "GET /x", func(context.Context, none) ([]item, error) { return nil, want },
		framework.WithResponseTypes(typeCBOR, typeJSON, typeCBORSeq, typeNDJSON))
	for _, accept := range []string{typeCBOR, typeJSON, typeCBORSeq, typeNDJSON} {
		c := connect(t, s, client.WithAccept(accept))
		_, callErr := client.Call[[]item](t.Context(), c, "GET /x", none{})
		_, streamErr := collect(client.Stream[item](t.Context(), c, "GET /x", none{}))
		for _, err := range []error{callErr, streamErr} {
			if got, _ := errors.AsType[*apierror.Error](err); !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %v", accept, err)
			}
		}
	}
}

func TestForeignResponses(t *testing.T) {
	for _, c := range []struct {
		status            int
		contentType, body string
	}{
		{502, "text/html", "<h1>Bad Gateway</h1>" + strings.Repeat(".", 5000)},
		{200, "text/html", "<h1>Sign in</h1>"},
		{403, typeJSON, `{"error":"blocked"}`},
		{429, typeJSON, `{"code":"quota","message":"slow down"}`},
		{200, typeJSON, `["not an item"]`},
		{200, typeCBOR, ""},
	} {
		_, err := client.Call[item](t.Context(), canned(t, c.status, c.contentType, c.body), "GET /x", none{})
		got, ok := errors.AsType[*client.ResponseError](err)
		if !ok || got.Status != c.status || got.ContentType != c.contentType || string(got.Body) != c.body[:min(len(c.body), 1024)] || apierror.CodeOf(err) != "" {
			t.Errorf("%d %.30s: got %v", c.status, c.body, err)
		}
	}
}

func TestAResponseIsReadByItsRealTypeAndMayHaveMoreFields(t *testing.T) {
	c := canned(t, 200, "Application/JSON; charset=ISO-8859-1", "{\"n\":1,\"new\":\"\xe9\"}", client.WithAccept(typeCBOR))
	if got, err := client.Call[item](t.Context(), c, "GET /x", none{}); got.N != 1 || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestTheLimitOnAValue(t *testing.T) {
	text := func(size int) string { return `"` + strings.Repeat("a", size-2) + `"` }
	const limit = 64 << 20
	if got, err := client.Call[string](t.Context(), canned(t, 200, typeJSON, text(limit)), "GET /x", none{}); len(got) != limit-2 {
		t.Errorf("a value at the limit gave %v", err)
	}
	if _, err := client.Call[string](t.Context(), canned(t, 200, typeJSON, text(limit+1)), "GET /x", none{}); err == nil || !strings.Contains(err.Error(), "67108864") {
		t.Errorf("a value past the limit gave %v", err)
	}
	c := canned(t, 200, typeNDJSON, text(10)+"\n"+text(10)+"\n"+text(11), client.WithMaxValueBytes(10))
	if got, err := collect(client.Stream[string](t.Context(), c, "GET /x", none{})); len(got) != 2 || err == nil || !strings.Contains(err.Error(), "item 2") {
		t.Errorf("an item past the limit gave %q, %v", got, err)
	}
}

func TestRawBodies(t *testing.T) {
	type raw struct{ Body io.Reader }
	s := servertest.New(t)
	framework.Handle(s.API, "PUT /raw", func(_ context.Context, in raw) (io.Reader, error) { return in.Body, nil })
	body, err := client.Call[io.ReadCloser](t.Context(), connect(t, s), "PUT /raw", raw{strings.NewReader("abc")})
	if err != nil {
		t.Fatal(err)
	}
	defer body.Close()
	if got, err := io.ReadAll(body); string(got) != "abc" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestBadBaseURLs(t *testing.T) {
	for _, address := range []string{"", "localhost:8080", "/api", "http://user:swordfish@host/?q=1"} {
		if _, err := client.New(address); err == nil || strings.Contains(err.Error(), "swordfish") {
			t.Errorf("%q gave %v", address, err)
		}
	}
}
