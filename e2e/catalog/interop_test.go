package catalog_test

import (
	"net/http"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/jsontp"
)

func TestNodeWithCBORX(t *testing.T) {
	t.Parallel()
	s := sample.Start(t)
	harness.RunNode(t, "catalog.mjs", s.TappedURL(t), sample.Token)
	// Go reads what Node wrote.
	s.Send(t, "GET /products/26", "", wantsJSON).Expect(t, 200, `"name":"Größe 📦","description":null,"priceCents":4294967296,"tags":["küche"]`)
}

func startWithJSONTP(t *testing.T) (s *sample.Service, addr string) {
	t.Helper()
	s = sample.Start(t, "-jsontp-addr", "127.0.0.1:0")
	return s, s.Printed(t, `jsontp://(\S+)\n`)
}

func TestNodeOverJSONTP(t *testing.T) {
	t.Parallel()
	s, addr := startWithJSONTP(t)
	harness.RunNode(t, "jsontp.mjs", addr, sample.Token)
	s.Logged(t, "method=POST path=/products status=201")
}

func TestGeneratedClientOverJSONTP(t *testing.T) {
	t.Parallel()
	s, addr := startWithJSONTP(t)
	openapitest.Watch(t, "jsontp://"+addr, s.Checker)
	for _, format := range []string{codecs.MediaTypeCBOR, codecs.MediaTypeJSON} {
		c := operator(t, "jsontp://"+addr, client.WithHTTPClient(&http.Client{Transport: openapitest.Transport(&jsontp.Transport{})}),
			client.WithRequestType(format), client.WithAccept(format))
		tryOneProduct(t, c, format)
		tryManyProducts(t, c, format, format)
	}
	s.Stop(t)
}
