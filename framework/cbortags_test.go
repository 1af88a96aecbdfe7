package framework_test

import (
	"context"
	"encoding/hex"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

type compactReading struct {
	Sensor string       `json:"sensor" cbor:"1,keyasint"`
	Place  compactPoint `json:"place" cbor:"p"`
	Tags   []string     `json:"tags" cbor:"2,keyasint"`
}

type compactPoint struct {
	_ struct{} `cbor:",toarray"`
	X int      `json:"x"`
	Y int      `json:"y"`
}

func serveCompactReadings(t *testing.T) string {
	e := servertest.NewEcho()
	api := e.NewAPI()
	echoOne := func(_ context.Context, in struct{ Body compactReading }) (compactReading, error) { return in.Body, nil }
	framework.Handle(api, "POST /one", echoOne)
	framework.Handle(api, "POST /lenient", echoOne, framework.WithUnknownFieldsAllowed(true))
	framework.HandleSeq(api, "POST /many",
		func(_ context.Context, in struct {
			Body iter.Seq2[compactReading, error]
		}) (iter.Seq2[compactReading, error], error) {
			return in.Body, nil
		})
	server := httptest.NewServer(e)
	t.Cleanup(server.Close)
	return server.URL
}

func TestStructsWithCBORTagsOverHTTP(t *testing.T) {
	const (
		cbor, cborSeq = "application/cbor", "application/cbor-seq"
		json, ndjson  = "application/json", "application/x-ndjson"

		asCBOR = "\xa3\x01\x61a\x61p\x82\x03\x04\x02\x80"
		asJSON = `{"sensor":"a","place":{"x":3,"y":4},"tags":[]}`
	)
	url := serveCompactReadings(t)
	for _, test := range []struct {
		path, contentType, body string
		accept                  string
		status                  int
		want                    string
	}{
		{"/one", cbor, asCBOR, json, 200, asJSON},
		{"/one", json, `{"sensor":"a","place":{"x":3,"y":4}}`, cbor, 200, asCBOR},
		{"/many", cborSeq, asCBOR + asCBOR, ndjson, 200, asJSON + "\n" + asJSON + "\n"},
		{"/many", ndjson, asJSON + "\n" + asJSON, cborSeq, 200, asCBOR + asCBOR},
		{"/many", cbor, "\x81" + asCBOR, cbor, 200, "\x81" + asCBOR},
		{"/one", cbor, "\xa1\x61p\x82\x03\xf5", json, 400, `"field":"place.y"`},
		{"/one", cbor, "\xa1\x07\x00", json, 400, "is not a known field"},
		{"/lenient", cbor, "\xa3\x07\x00\x01\x61a\x61p\x82\x03\x04", json, 200, asJSON},
	} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url+test.path, strings.NewReader(test.body))
		if err != nil {
			t.Fatal(err)
		}
		request.Header.Set("Content-Type", test.contentType)
		request.Header.Set("Accept", test.accept)
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		body, err := io.ReadAll(response.Body)
		response.Body.Close()
		matches := string(body) == test.want || test.status != 200 && strings.Contains(string(body), test.want)
		if err != nil || response.StatusCode != test.status || !matches {
			t.Errorf("%s with %s: got %d %q, %v; want %d %q",
				test.path, hex.EncodeToString([]byte(test.body)), response.StatusCode, body, err, test.status, test.want)
		}
	}
}
