package conjure_test

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/conjure/internal/testapi"
	"github.com/cratewire/cratewire/internal/servertest"
)

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --out internal/testapi --package testapi internal/testapi/kinds.conjure.json

const (
	cborAndJSON = conjure.MediaTypeCBOR + ", " + conjure.MediaTypeJSON
	octets      = "application/octet-stream"
)

// mirror answers with what it is given, and Fail with failure.
type mirror struct{ failure error }

func (mirror) EchoSample(_ context.Context, v testapi.Sample) (testapi.Sample, error) { return v, nil }
func (mirror) EchoBags(_ context.Context, v testapi.Bags) (testapi.Bags, error)       { return v, nil }
func (mirror) EchoShape(_ context.Context, v testapi.Shape) (testapi.Shape, error)    { return v, nil }
func (mirror) EchoCount(_ context.Context, v testapi.MaybeCount) (testapi.MaybeCount, error) {
	return v, nil
}
func (mirror) EchoLabels(_ context.Context, v testapi.Labels) (testapi.Labels, error) { return v, nil }
func (m mirror) Fail(context.Context) error                                           { return m.failure }

// EchoBytes answers no bytes with nil.
func (mirror) EchoBytes(_ context.Context, source io.Reader) (io.ReadCloser, error) {
	data, err := io.ReadAll(source)
	if len(data) == 0 {
		return nil, err
	}
	return io.NopCloser(bytes.NewReader(data)), err
}

func (mirror) EchoMaybeBytes(_ context.Context, source io.Reader) (io.ReadCloser, error) {
	if source == nil {
		return nil, nil
	}
	data, err := io.ReadAll(source)
	return io.NopCloser(bytes.NewReader(data)), err
}

func (mirror) EchoParameters(_ context.Context, flag bool, count testapi.MaybeCount, ratios []testapi.Ratio, labels testapi.Labels,
	at *time.Time, blob *[]byte, color *testapi.Color, long *int64, id *uuid.UUID, name string,
) (testapi.Parameters, error) {
	return testapi.Parameters{Flag: flag, Count: count, Ratios: ratios, Labels: labels, Time: at, Blob: blob, Color: color, Long: long, ID: id, Name: name}, nil
}

func (mirror) HeaderToken(ctx context.Context, _ *string) (conjure.BearerToken, error) {
	return conjure.Token(ctx), nil
}

func (mirror) CookieToken(ctx context.Context) (conjure.BearerToken, error) {
	return conjure.Token(ctx), nil
}

func handlerOf(impl testapi.Kinds, options ...framework.Option) http.Handler {
	e := servertest.NewEcho()
	testapi.RegisterKinds(e.NewAPI(framework.WithLogger(slog.New(slog.DiscardHandler))), impl, options...)
	return e
}

func serve(t *testing.T, handler http.Handler) (url string) {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// canned answers every request alike.
func canned(status int, contentType, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func connect(t *testing.T, handler http.Handler, options ...client.Option) *testapi.KindsClient {
	t.Helper()
	kinds, err := testapi.NewKindsClient(serve(t, handler), options...)
	must(t, err)
	return kinds
}

type reply struct {
	status int
	header http.Header
	body   string
}

// send makes a request such as "POST /bags", as bare JSON unless headers, which
// are names and values, say otherwise.
func send(t *testing.T, url, route, body string, headers ...string) reply {
	t.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, url+path, strings.NewReader(body))
	must(t, err)
	request.Header.Set("Content-Type", conjure.MediaTypeBareJSON)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	must(t, err)
	return reply{response.StatusCode, response.Header, string(data)}
}

// expect checks the status, and that the body holds each of the parts.
func (r reply) expect(t *testing.T, status int, parts ...string) {
	t.Helper()
	for _, part := range append(parts, "") {
		if r.status != status || !strings.Contains(r.body, part) {
			t.Errorf("got %d %s, want %d with %s", r.status, r.body, status, part)
			return
		}
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
