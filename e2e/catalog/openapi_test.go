package catalog_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/openapicheck"
)

func openAPIText(t *testing.T, s *sample.Service) []byte {
	t.Helper()
	return []byte(s.Send(t, "GET /_admin/openapi.json?all=true", "", asOperator).Expect(t, 200).Body)
}

func TestOpenAPIFitsTheRealExchanges(t *testing.T) {
	s := &trials{Service: sample.Start(t)}
	document := openapitest.Read(t, openAPIText(t, s.Service))
	exchange := func(request *http.Request) harness.Reply {
		got, err := harness.Do(http.DefaultClient, request)
		harness.NoError(t, err)
		if err := document.CheckResponse(got); err != nil {
			t.Errorf("%s %s: %v", request.Method, request.URL, err)
		}
		return got
	}
	for _, route := range listedRoutes(t, s.Service) {
		contentType := ""
		if len(route.Capabilities.RequestTypes) > 0 {
			contentType = codecs.MediaTypeJSON
		}
		request := s.request(t, route, contentType, codecs.MediaTypeJSON)
		harness.NoError(t, document.CheckRequest(request))
		if got := exchange(request); got.Status > 201 {
			t.Errorf("%s %s: got %d %s", route.Method, route.Path, got.Status, got.Body)
		}
	}

	ask := func(line, body string, headerLines ...string) *http.Request {
		return s.NewRequest(t, line, body, append([]string{wantsJSON, sendsJSON}, headerLines...)...)
	}
	const invalid = `{"sku": "", "name": "Crate", "priceCents": -1}`
	for status, request := range map[int]*http.Request{
		200: ask("GET /_admin/routes?explain=GET+/products&accept=text/*", "", asOperator),
		304: ask("GET /products/2", "", "If-None-Match: *"),
		400: ask("GET /products?limit=many", ""),
		401: ask("GET /_admin/routes", ""),
		403: ask("POST /$procs/publishProduct", `{"id": 1}`),
		404: ask("GET /products/9999", ""),
		406: ask("GET /products/1", "", "Accept: text/xml"),
		412: ask("DELETE /products/1", "", asOperator),
		415: ask("POST /products", "sku", asOperator, "Content-Type: text/plain"),
		422: ask("POST /products", invalid, asOperator),
	} {
		exchange(request).Expect(t, status)
	}

	// The document is strict enough to refuse something.
	if err := document.CheckRequest(ask("POST /products", invalid, asOperator)); err == nil || !strings.Contains(err.Error(), "minimum") {
		t.Errorf("a negative price: %v", err)
	}
	product := exchange(ask("POST /$procs/publishProduct", `{"id":2}`, asOperator)) // A get may leave fields out.
	product.Body = strings.Replace(product.Body, `"sku"`, `"code"`, 1)
	if document.CheckResponse(product) == nil {
		t.Error("a product with no sku fits the document")
	}
}

func TestOpenAPIListsWhatTheRegistryDoes(t *testing.T) {
	type body struct{ Content map[string]any }
	var document struct {
		Paths map[string]map[string]struct {
			RequestBody body
			Responses   map[string]body
		}
	}
	s := sample.Start(t)
	harness.NoError(t, json.Unmarshal(openAPIText(t, s), &document))
	same := func(described body, listed []string) bool {
		return slices.Equal(slices.Sorted(maps.Keys(described.Content)), slices.Sorted(slices.Values(listed)))
	}
	for _, route := range listedRoutes(t, s) {
		operation := document.Paths[route.Path][strings.ToLower(route.Method)]
		success, isOK := operation.Responses["200"]
		if !isOK {
			success = operation.Responses["201"]
		}
		if !same(operation.RequestBody, route.Capabilities.RequestTypes) || !same(success, route.Capabilities.ResponseTypes) {
			t.Errorf("%s %s is listed as %+v, and described as %+v", route.Method, route.Path, route.Capabilities, operation)
		}
	}
}

func TestOpenAPIBecomesTypeScript(t *testing.T) {
	types := openapitest.Read(t, openAPIText(t, sample.Start(t))).TypeScript(t)
	for _, want := range []string{
		`"/products/{id}": {`, `operations["publishProduct"]`, `operations["patchProductsById"]`, "Something that the shop sells.",
		"priceCents: number;", "description: string | null;", "sku?: string;", `"application/cbor-seq": components["schemas"]["Product"][];`,
	} {
		if !strings.Contains(types, want) {
			t.Errorf("the types lack %s", want)
		}
	}
}

// publishedDocument is the one for customers, without the admin routes.
func publishedDocument(t *testing.T, s *sample.Service) *openapitest.Document {
	t.Helper()
	text := s.Send(t, "GET /_admin/openapi.json", "", asOperator).Expect(t, 200).Body
	if strings.Contains(strings.ToLower(text), "admin") {
		t.Error("the document mentions the admin routes")
	}
	return openapitest.Read(t, []byte(text))
}

func TestOpenAPIPassesRedocly(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{nil, newKeys(t).flags} {
		if warnings := publishedDocument(t, sample.Start(t, flags...)).Lint(t); !slices.Equal(warnings, []string{"info-license"}) {
			t.Errorf("with the flags %q, got the warnings %q", flags, warnings)
		}
	}
}

func TestOpenAPIClientsReadHeadersStatusesAndErrors(t *testing.T) {
	const want = `201 /products/26 "0"
201 true
304
200 "1" 3900
412 PRECONDITION_FAILED
403 FORBIDDEN
`
	t.Run("openapi-typescript", func(t *testing.T) {
		t.Parallel()
		s := sample.Start(t)
		if got := publishedDocument(t, s).RunTypeScript(t, "testdata/client.mts", s.TappedURL(t)); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	})
	t.Run("oapi-codegen", func(t *testing.T) {
		t.Parallel()
		s := sample.Start(t)
		if got := publishedDocument(t, s).RunGo(t, "testdata/client.go", s.TappedURL(t)); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	})
}

// Every test of this package relies on sample.Start to check what it receives.
func TestOpenAPIIsCheckedOnEachWayToTheService(t *testing.T) {
	t.Parallel()
	s := sample.Start(t)
	s.Send(t, "GET /products/1", "", wantsJSON).Expect(t, 200)
	_, err := visitor(t, s.URL).GetProduct(t.Context(), 1)
	harness.NoError(t, err)
	harness.Endpoint{URL: s.TappedURL(t)}.Send(t, "GET /products/1", "").Expect(t, 200)
	harness.Eventually(t, "three responses are checked", func() bool { return s.Checker.Count() == 3 })

	wrong, err := openapicheck.Parse(bytes.ReplaceAll(openAPIText(t, s), []byte(`"priceCents"`), []byte(`"price"`)))
	harness.NoError(t, err)
	for _, accept := range []string{codecs.MediaTypeJSON, codecs.MediaTypeCBOR, framing.MediaTypeCBORSeq, framing.MediaTypeNDJSON} {
		checker := &openapicheck.Checker{Document: wrong}
		harness.Endpoint{URL: openapitest.Tap(t, s.URL, checker)}.Send(t, "GET /products", "", "Accept: "+accept).Expect(t, 200)
		harness.Eventually(t, "a renamed field is noticed in "+accept, func() bool { return strings.Contains(fmt.Sprint(checker.Err()), "priceCents") })
	}
}
