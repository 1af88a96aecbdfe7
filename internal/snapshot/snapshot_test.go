package snapshot_test

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/snapshot"
)

func crates() *snapshot.Snapshot {
	descriptors := []capabilities.RouteTransportDescriptor{
		{Name: "Größe 📦", Method: "POST", Path: "/crates", Capabilities: capabilities.RouteTransportCapabilities{
			RequestTypes: []string{"application/cbor", "application/cbor-seq"}, SupportsSequenceRequest: true,
			ResponseTypes: []string{"application/json"}, DefaultResponseType: "application/json", Envelope: "required",
		}},
		{Name: "crate", Method: "GET", Path: "/crates/{id}", Capabilities: capabilities.RouteTransportCapabilities{
			ResponseTypes: []string{"application/cbor", "application/json", "application/x-ndjson"}, SupportsSequenceResponse: true,
			DefaultResponseType: "application/cbor", Envelope: "optional",
		}},
	}
	return &snapshot.Snapshot{Routes: []snapshot.Route{{RouteTransportDescriptor: descriptors[0]}, {RouteTransportDescriptor: descriptors[1]}}}
}

func formatted(tb testing.TB, s *snapshot.Snapshot) []byte {
	tb.Helper()
	text, err := s.Format()
	if err != nil {
		tb.Fatal(err)
	}
	return text
}

// fixture is a file of the first release. Never change it: every release must read it.
func fixture(tb testing.TB) string {
	tb.Helper()
	data, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		tb.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func TestFormat(t *testing.T) {
	if got := string(formatted(t, crates())); got != fixture(t) {
		t.Errorf("got %s", got)
	}
}

func TestParseTakesWhatPeopleSave(t *testing.T) {
	text := fixture(t)
	reversed := crates()
	slices.Reverse(reversed.Routes)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
	cbor, _ := codecs.CBOR().Append(nil, map[string]any{"routes": crates().Routes})
	for name, saved := range map[string]string{
		"version 1":         text,
		"a byte-order mark": "\ufeff" + text,
		"UTF-16":            utf16,
		"another order":     string(formatted(t, reversed)),
		"an answer":         strings.NewReplacer(`"snapshot_version": 1,`, "", `"method"`, `"counters": {"responses": {}}, "method"`).Replace(text),
		"an answer in CBOR": string(cbor),
	} {
		if got, err := snapshot.Parse([]byte(saved)); err != nil || fmt.Sprint(got) != fmt.Sprint(crates()) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestRoutesThatDifferInAnEndingAreKeptApart(t *testing.T) {
	routes := &snapshot.Snapshot{Routes: append(crates().Routes, crates().Routes[1])}
	routes.Routes[2].Path = "/crates/{id}.pdf"
	if got, err := snapshot.Parse(formatted(t, routes)); err != nil || fmt.Sprint(got) != fmt.Sprint(routes) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestParseRefuses(t *testing.T) {
	edited := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(fixture(t)) }
	for _, c := range [][2]string{
		{" \n", "it is empty"},
		{"<!doctype html>", "it is not valid JSON"},
		{fixture(t)[:200], "is not valid JSON"},
		{`[]`, "it must be"},
		{`{"openapi": "3.1.0"}`, `no list under "routes"`},
		{`{"routes": null}`, `no list under "routes"`},
		{`{"routes": 1}`, "routes must be"},
		{`{"routes": ["/a"]}`, "routes[0] must be"},
		{`{"routes": [{"method": "GET", "path": "/a"}]}`, "routes[0] lacks capabilities."},
		{`{"snapshot_version": 3, "routes": {}}`, "upgrade cratewire"},
		{`{"snapshot_version": 2, "routes": []}`, `nothing under "schemas"`},
		{`{"routes": [], "schemas": {"A": {"items": {"$ref": "#/schemas/B"}}}}`, `the schema "A" refers to "#/schemas/B"`},
		{`{"routes": [], "schemas": {"A": {"properties": {"a": null}}}}`, `the schema "A" lacks a schema`},
		{edited(`"method"`, `"parameters": [{"name": "a", "in": "query"}], "method"`), "routes[0] lacks a schema"},
		{edited(`"GET"`, `"get"`), `routes[1] has the method "get"`},
		{edited(`"GET"`, `"GET /a"`), `routes[1] has the method "GET /a"`},
		{edited(`"/crates"`, `"crates"`), `routes[0] has the path "crates"`},
		{edited(`"optional"`, `"maybe"`), `routes[1] has the envelope "maybe"`},
		{edited(`"request_types"`, `"requestTypes"`), "routes[0] lacks capabilities.request_types"},
		{edited(`"response_types"`, `"responseTypes"`), "routes[0] lacks capabilities.response_types"},
		{edited(`"GET"`, `"POST"`, `"/crates"`, `"/crates/{sku}"`), "routes[0] and routes[1] are both POST /crates/{id}"},
	} {
		if _, err := snapshot.Parse([]byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.60q: got %v, want %q", c[0], err, c[1])
		}
	}
}

// describe has a line for each change, with "!" before a breaking one.
func describe(changes []snapshot.Change) string {
	var lines []string
	for _, change := range changes {
		lines = append(lines, map[bool]string{true: "!"}[change.Breaking]+change.Route.Method+" "+change.What)
	}
	return strings.Join(lines, "\n")
}

func TestDiff(t *testing.T) {
	for _, c := range []struct {
		edit           func(post, get *snapshot.Route)
		forth, andBack string
	}{
		{func(_, _ *snapshot.Route) {}, "", ""},
		{func(post, _ *snapshot.Route) { post.Method = "PUT" }, "!POST route removed\nPUT route added", "POST route added\n!PUT route removed"},
		{func(_, get *snapshot.Route) { get.Path = "/crates/{sku}" }, "GET path was written /crates/{id}", "GET path was written /crates/{sku}"},
		{func(_, get *snapshot.Route) { get.Name = "one" }, `GET name changed from "crate" to "one"`, `GET name changed from "one" to "crate"`},
		{
			func(post, _ *snapshot.Route) {
				post.Capabilities.RequestTypes = []string{"application/cbor"}
				post.Capabilities.SupportsSequenceRequest = false
			},
			"!POST request type application/cbor-seq removed\n!POST request sequences removed",
			"POST request type application/cbor-seq added\nPOST request sequences added",
		},
		{
			func(_, get *snapshot.Route) {
				get.Capabilities.ResponseTypes = []string{"application/x-ndjson", "application/cbor"}
			},
			"!GET response type application/json removed\nGET response types reordered to application/x-ndjson, application/cbor",
			"GET response type application/json added\nGET response types reordered to application/cbor, application/json, application/x-ndjson",
		},
		{
			func(_, get *snapshot.Route) { get.Capabilities.DefaultResponseType = "application/json" },
			"!GET default response type changed from application/cbor to application/json",
			"!GET default response type changed from application/json to application/cbor",
		},
		{
			func(_, get *snapshot.Route) { get.Capabilities.Envelope = "required" },
			"!GET envelope changed from optional to required", "GET envelope changed from required to optional",
		},
		{
			func(_, get *snapshot.Route) { get.Capabilities.Envelope = "forbidden" },
			"!GET envelope changed from optional to forbidden", "GET envelope changed from forbidden to optional",
		},
		{
			func(post, _ *snapshot.Route) { post.Capabilities.Envelope = "forbidden" },
			"!POST envelope changed from required to forbidden", "!POST envelope changed from forbidden to required",
		},
	} {
		edited := crates()
		c.edit(&edited.Routes[0], &edited.Routes[1])
		if forth, back := describe(snapshot.Diff(crates(), edited)), describe(snapshot.Diff(edited, crates())); forth != c.forth || back != c.andBack {
			t.Errorf("got %q and %q, want %q and %q", forth, back, c.forth, c.andBack)
		}
	}
}

// Whatever is read can be written, reads back the same, and differs in nothing.
func FuzzParse(f *testing.F) {
	f.Add([]byte(fixture(f)))
	f.Add([]byte("\xa1\x66routes\x80"))
	f.Add([]byte(`{"routes":[],"schemas":{"A":{"$ref":"#/schemas/A"}}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := snapshot.Parse(data)
		if err != nil {
			return
		}
		second, err := snapshot.Parse(formatted(t, first))
		if err != nil || !bytes.Equal(formatted(t, first), formatted(t, second)) || len(snapshot.Diff(first, second)) > 0 {
			t.Errorf("%v reads back as %v, %v", first, second, err)
		}
	})
}

// The catalog sample's registry, as the first release with version 2 saved it. Never change it.
func TestVersion2StillOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/version2.json")
	if err != nil {
		t.Fatal(err)
	}
	text := strings.ReplaceAll(string(data), "\r\n", "\n")
	saved, err := snapshot.Parse([]byte(text))
	if err != nil || string(formatted(t, saved)) != text {
		t.Fatalf("it does not read back as it was written: %v", err)
	}
	edited, err := snapshot.Parse([]byte(strings.ReplaceAll(text, `"maxLength": 64`, `"maxLength": 32`)))
	if err != nil {
		t.Fatal(err)
	}
	if got := describe(snapshot.Diff(saved, edited)); !strings.Contains(got, "!POST request body: sku has a tighter maximum length: 32, was 64") {
		t.Errorf("got %s", got)
	}
}
