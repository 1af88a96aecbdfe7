package main_test

import (
	"net/http"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/jsontp"
	"github.com/cratewire/cratewire/internal/testenv"
)

func runNode(t *testing.T, script string, args ...string) {
	t.Helper()
	if output, err := testenv.Node(t, script, args...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, output)
	}
}

func TestNodeWithCBORX(t *testing.T) {
	t.Parallel()
	s := start(t)
	runNode(t, "catalog.mjs", s.URL, token)
	// Go reads what Node wrote.
	s.send(t, "GET /products/26", "", wantsJSON).expect(t, 200, `"name":"Größe 📦","description":null,"priceCents":4294967296,"tags":["küche"]`)
}

func startWithJSONTP(t *testing.T) (s *service, addr string) {
	t.Helper()
	s = start(t, "-jsontp-addr", "127.0.0.1:0")
	return s, s.printed(t, `jsontp://(\S+)\n`)
}

func TestNodeOverJSONTP(t *testing.T) {
	t.Parallel()
	s, addr := startWithJSONTP(t)
	runNode(t, "jsontp.mjs", addr, token)
	s.logged(t, "method=POST path=/products status=201")
}

func TestGeneratedClientOverJSONTP(t *testing.T) {
	t.Parallel()
	s, addr := startWithJSONTP(t)
	for _, format := range []string{codecs.MediaTypeCBOR, codecs.MediaTypeJSON} {
		c := operator(t, "jsontp://"+addr, client.WithHTTPClient(&http.Client{Transport: &jsontp.Transport{}}),
			client.WithRequestType(format), client.WithAccept(format))
		tryOneProduct(t, c, format)
		tryManyProducts(t, c, format, format)
	}
	s.stop(t)
}
