package client_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/conjure-service/notes"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/reframe"
)

// moved returns the URL of an nginx that redirects every request to the server.
func moved(t *testing.T, status int, s *harness.Server) string {
	return harness.Nginx(t, "", fmt.Sprintf("return %d %s$request_uri;", status, s.URL))
}

func TestWritesBehindARedirectingNginx(t *testing.T) {
	s := harness.Serve(t)
	framework.Handle(s.API, "GET /row", func(context.Context, struct{}) (string, error) { return "read", nil })
	framework.Handle(s.API, "PUT /row", func(_ context.Context, in struct{ Body string }) (string, error) { return in.Body, nil })
	for status, isFollowed := range map[int]bool{301: false, 302: false, 303: false, 307: true, 308: true} {
		c, err := client.New(moved(t, status, s))
		harness.NoError(t, err)
		if got, err := client.Call[string](t.Context(), c, "GET /row", struct{}{}); got != "read" {
			t.Errorf("%d: GET gave %q, %v", status, got, err)
		}
		got, err := client.Call[string](t.Context(), c, "PUT /row", struct{ Body string }{"written"})
		if isFollowed && got != "written" || !isFollowed && !strings.Contains(fmt.Sprint(err), s.URL+"/row") {
			t.Errorf("%d: PUT gave %q, %v", status, got, err)
		}
	}
}

func TestEveryClientNamesTheNewAddress(t *testing.T) {
	s := harness.Serve(t)
	address := moved(t, 301, s)
	products, err := catalog.NewClient(address)
	harness.NoError(t, err)
	notebook, err := notes.NewNoteServiceClient(address)
	harness.NoError(t, err)
	router, err := reframe.NewClient(address + "/reframe")
	harness.NoError(t, err)

	_, generatedErr := products.DeleteProduct(t.Context(), 1, cstack.Precondition{})
	conjureErr := notebook.DeleteNote(t.Context(), "a")
	_, reframeErr := reframe.Call(t.Context(), router, reframe.Method[int, int]{Name: "Put"}, 1)
	for path, err := range map[string]error{"/products/1": generatedErr, "/notes/a": conjureErr, "/reframe": reframeErr} {
		if !strings.Contains(fmt.Sprint(err), "301 Moved Permanently to \""+s.URL+path) {
			t.Errorf("%s gave %v", path, err)
		}
	}
}

func TestGzipFromNginx(t *testing.T) {
	s := harness.Serve(t)
	want := strings.Repeat("a", 1000)
	framework.Handle(s.API, "GET /text", func(context.Context, struct{}) (string, error) { return want, nil })
	c, err := client.New(harness.Nginx(t, "gzip on; gzip_types *;", "proxy_pass "+s.URL+";"), client.WithHeader("Accept-Encoding", "gzip"))
	harness.NoError(t, err)
	if got, err := client.Call[string](t.Context(), c, "GET /text", struct{}{}); got != want {
		t.Errorf("got %.20q, %v", got, err)
	}
}
