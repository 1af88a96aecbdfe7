package catalog_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/framing"
)

type listedRoute struct {
	capabilities.RouteTransportDescriptor
	Counters routeCounters
}

type routeCounters struct {
	Responses            map[string]int
	NotAcceptable        int `json:"not_acceptable"`
	UnsupportedMediaType int `json:"unsupported_media_type"`
}

func listedRoutes(t *testing.T, s *sample.Service) []listedRoute {
	t.Helper()
	var registry struct{ Routes []listedRoute }
	harness.NoError(t, json.Unmarshal([]byte(s.Send(t, "GET /_admin/routes", "", asOperator).Expect(t, 200).Body), &registry))
	if len(registry.Routes) != 12 {
		t.Fatalf("the registry lists %d routes", len(registry.Routes))
	}
	return registry.Routes
}

var (
	valueFormats = slices.Concat(framing.Formats(codecs.CBOR()), framing.Formats(codecs.JSON()))
	triedTypes   = []string{
		codecs.MediaTypeCBOR, codecs.MediaTypeJSON, framing.MediaTypeCBORSeq, framing.MediaTypeNDJSON,
		"text/html", "text/plain", "application/xml", "application/octet-stream",
	}
)

func valueFormat(mediaType string) (framing.Format, bool) {
	if i := slices.IndexFunc(valueFormats, func(f framing.Format) bool { return f.MediaType == mediaType }); i >= 0 {
		return valueFormats[i], true
	}
	return valueFormats[0], false
}

// trials makes requests that can succeed on any route of the service.
type trials struct {
	*sample.Service
	made int
}

// request has a body if contentType is not empty.
func (r *trials) request(t *testing.T, route listedRoute, contentType, accept string) *http.Request {
	t.Helper()
	r.made++
	id := int64(1)
	if route.Method == http.MethodDelete {
		product, err := operator(t, r.URL).CreateProduct(t.Context(), inputOf(fmt.Sprint("doomed-", r.made)))
		harness.NoError(t, err)
		id = product.ID
	}
	var body []byte
	headerLines := []string{asOperator, "Accept: " + accept, "If-Match: *"}
	if contentType != "" {
		var err error
		format, _ := valueFormat(contentType)
		body, err = format.AppendValue(nil, format.Codec.Append, r.value(route.Path, format))
		harness.NoError(t, err)
		headerLines = append(headerLines, "Content-Type: "+contentType)
	}
	return r.NewRequest(t, route.Method+" "+strings.Replace(route.Path, "{id}", fmt.Sprint(id), 1), string(body), headerLines...)
}

func (r *trials) value(path string, format framing.Format) any {
	draft := draftOf(fmt.Sprint("trial-", r.made))
	switch procedure := strings.TrimPrefix(path, "/$procs/"); {
	case procedure == "publishProduct":
		return map[string]any{"id": 1}
	case procedure == "searchProducts":
		return map[string]any{"text": "crate"}
	case procedure == "exportProducts":
		return map[string]any{"afterId": 20}
	case procedure == "importProducts" && !format.IsSequence():
		return map[string]any{"drafts": []any{draft}}
	}
	return draft
}

// checkEncoding checks that a body is what its Content-Type says.
func checkEncoding(t *testing.T, got harness.Reply) {
	t.Helper()
	format, isValue := valueFormat(got.Header.Get("Content-Type"))
	if !isValue {
		got.Expect(t, got.Status, "<!doctype html>")
		return
	}
	items := []string{got.Body}
	switch format.Framing {
	case framing.Lines:
		items = strings.Split(strings.TrimSuffix(got.Body, "\n"), "\n")
	case framing.CBORSequence:
		items = []string{"\x9f" + got.Body + "\xff"}
	}
	for _, item := range items {
		harness.NoError(t, format.Codec.Decode([]byte(item), new(any), codecs.DecodeOptions{}))
	}
}

func TestTheRegistryIsTrue(t *testing.T) {
	s := &trials{Service: sample.Start(t)}
	for i, route := range listedRoutes(t, s.Service) {
		t.Run(route.Method+" "+route.Path, func(t *testing.T) {
			declared := route.Capabilities
			counted := route.Counters
			for _, contentType := range append([]string{""}, triedTypes...) {
				for _, accept := range append([]string{""}, triedTypes...) {
					got, err := harness.Do(http.DefaultClient, s.request(t, route, contentType, accept))
					harness.NoError(t, err)
					checkEncoding(t, got)
					if accept == "" {
						accept = declared.DefaultResponseType
					}
					if !slices.Contains(declared.ResponseTypes, accept) {
						got.Expect(t, 406)
						counted.NotAcceptable++
						continue
					}
					counted.Responses[accept]++
					switch {
					case got.Header.Get("Content-Type") != accept:
						t.Errorf("asked for %s, got %s", accept, got.Header.Get("Content-Type"))
					case contentType != "" && !slices.Contains(declared.RequestTypes, contentType):
						got.Expect(t, 415)
						counted.UnsupportedMediaType++
					case got.Status > 201 && (contentType != "" || len(declared.RequestTypes) == 0):
						t.Errorf("%q to %q: got %d %q", contentType, accept, got.Status, got.Body)
					}
				}
			}
			if slices.Contains(declared.RequestTypes, framing.MediaTypeCBORSeq) != declared.SupportsSequenceRequest ||
				slices.Contains(declared.ResponseTypes, framing.MediaTypeCBORSeq) != declared.SupportsSequenceResponse {
				t.Errorf("the sequence flags do not fit the types: %+v", declared)
			}
			// The test itself calls these two for other ends.
			if line := route.Method + " " + route.Path; line != "POST /products" && line != "GET /_admin/routes" {
				if got := listedRoutes(t, s.Service)[i].Counters; fmt.Sprint(got) != fmt.Sprint(counted) {
					t.Errorf("got the counters %v, want %v", got, counted)
				}
			}
		})
	}
}

func TestTheListedEnvelopePoliciesAreTrue(t *testing.T) {
	s := &trials{Service: sample.Start(t, append(newKeys(t).flags, "-cose-require")...)}
	seen := map[capabilities.EnvelopePolicy]bool{}
	for _, route := range listedRoutes(t, s.Service) {
		policy := route.Capabilities.Envelope
		line := route.Method + " " + strings.Replace(route.Path, "{id}", "1", 1)
		seen[policy] = true
		plain := s.Send(t, line, "", asOperator)
		forged := s.Send(t, line, "forged", asOperator, "Content-Type: application/cose")
		if (plain.Status == 401) != (policy == capabilities.EnvelopeRequired) || (forged.Status == 415) != (policy == capabilities.EnvelopeForbidden) {
			t.Errorf("%s is listed as %s, but answers %d without an envelope and %d with a bad one", line, policy, plain.Status, forged.Status)
		}
	}
	if len(seen) != 3 {
		t.Errorf("only the policies %v were tried", seen)
	}
}
