package client_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/servertest"
)

func readRaw(t *testing.T, c *client.Client, pattern string) string {
	t.Helper()
	body, err := client.Call[io.ReadCloser](t.Context(), c, pattern, none{})
	if err != nil {
		t.Fatal(err)
	}
	defer body.Close()
	data, err := io.ReadAll(body)
	if err != nil {
		t.Error(err)
	}
	return string(data)
}

func TestGzipThatTheUserAskedFor(t *testing.T) {
	s := servertest.New(t, servertest.With(servertest.Gzip(0)))
	long := strings.Repeat("a", 10_000)
	arrived := make(chan struct{})
	defer close(arrived)
	framework.Handle(s.API, "GET /value", func(context.Context, none) (string, error) { return long, nil })
	framework.Handle(s.API, "GET /raw", func(context.Context, none) (io.Reader, error) { return strings.NewReader(long), nil })
	framework.Handle(s.API, "GET /error", func(context.Context, none) (none, error) { return none{}, apierror.NotFound("gone") })
	framework.HandleSeq(s.API, "GET /feed", func(context.Context, none) (iter.Seq2[int, error], error) {
		return func(yield func(int, error) bool) {
			yield(7, nil)
			<-arrived
		}, nil
	})
	c := connect(t, s, client.WithHeader("Accept-Encoding", "gzip"))

	if got, err := client.Call[string](t.Context(), c, "GET /value", none{}); got != long {
		t.Errorf("a value gave %.20q, %v", got, err)
	}
	if _, err := client.Call[string](t.Context(), c, "GET /value", none{}, client.WithMaxValueBytes(1000)); !strings.Contains(fmt.Sprint(err), "limit of 1000") {
		t.Errorf("a value that inflates past the limit gave %v", err)
	}
	if got := readRaw(t, c, "GET /raw"); !strings.HasPrefix(got, "\x1f\x8b") {
		t.Errorf("a raw result, which is the caller's to inflate, gave %.20q", got)
	}
	if _, err := client.Call[none](t.Context(), c, "GET /error", none{}); apierror.CodeOf(err) != "NOT_FOUND" {
		t.Errorf("an error gave %v", err)
	}
	for got, err := range client.Stream[int](t.Context(), c, "GET /feed", none{}) {
		if got != 7 {
			t.Errorf("a stream that is still open gave %v, %v", got, err)
		}
		break
	}
}

func TestEncodingsThatCannotBeInflated(t *testing.T) {
	encoded := func(status int, encoding, body string) *client.Client {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", typeCBORSeq)
			w.Header().Set("Content-Encoding", encoding)
			w.WriteHeader(status)
			_, _ = io.WriteString(w, body)
		}))
		t.Cleanup(server.Close)
		return connectTo(t, server.URL, client.WithHeader("Accept-Encoding", "gzip, br"))
	}
	var compressed bytes.Buffer
	writer := gzip.NewWriter(&compressed)
	_, _ = writer.Write([]byte{1, 2})
	_ = writer.Flush()
	if got, err := collect(client.Stream[int](t.Context(), encoded(200, "gzip", compressed.String()), "GET /x", none{})); len(got) != 2 || err == nil {
		t.Errorf("gzip that is cut off gave %v, %v", got, err)
	}

	brotli := encoded(200, "br", "\x06")
	_, callErr := client.Call[int](t.Context(), brotli, "GET /x", none{})
	_, streamErr := collect(client.Stream[int](t.Context(), brotli, "GET /x", none{}))
	for _, err := range []error{callErr, streamErr} {
		if !strings.Contains(fmt.Sprint(err), "Content-Encoding br") {
			t.Errorf("brotli gave %v", err)
		}
	}
	expect(t, "raw brotli", readRaw(t, brotli, "GET /x"), "\x06")
	expect(t, "a range of gzip", readRaw(t, encoded(206, "gzip", "part"), "GET /x"), "part")
}
