package openapicheck_test

import (
	"context"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/openapicheck"
)

type note struct {
	Stars int `json:"stars"`
}

type savedNote struct {
	framework.Response
	Revision int       `header:"X-Revision,required"`
	Modified time.Time `header:"Last-Modified"`
	Body     note
}

var errLocked = apierror.Define[note](http.StatusConflict, "LOCKED")

// notesAPI has an answer of each kind.
func notesAPI(t *testing.T) (http.Handler, *openapicheck.Document) {
	e := echo.New()
	api := framework.New(e, framework.WithErrors(errLocked), framework.WithEventStream())
	framework.Handle(api, "GET /notes/{id}", func(context.Context, struct{}) (savedNote, error) {
		return savedNote{Revision: 3, Modified: time.Now(), Body: note{Stars: 5}}, nil
	})
	framework.Handle(api, "GET /notes/locked", func(context.Context, struct{}) (note, error) {
		return note{}, errLocked.New(note{Stars: 5}, "it is locked")
	})
	framework.HandleSeq(api, "GET /notes", func(context.Context, struct{}) (iter.Seq2[note, error], error) {
		return func(yield func(note, error) bool) {
			_ = yield(note{Stars: 4}, nil) && yield(note{}, errLocked.New(note{Stars: 5}, "it is locked"))
		}, nil
	})
	text, err := admin.OpenAPI(api)
	if err != nil {
		t.Fatal(err)
	}
	document, err := openapicheck.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return e, document
}

// change makes a true response a false one.
type change func(*http.Response)

func inBody(old, replacement string) change {
	return func(response *http.Response) {
		body, _ := io.ReadAll(response.Body)
		response.Body = io.NopCloser(strings.NewReader(strings.Replace(string(body), old, replacement, 1)))
	}
}

func withHeader(name string, lines ...string) change {
	return func(response *http.Response) { response.Header[name] = lines }
}

func withStatus(status int) change {
	return func(response *http.Response) { response.StatusCode = status }
}

func TestEachDifferenceIsAnError(t *testing.T) {
	handler, document := notesAPI(t)
	check := func(path, accept string, change change) error {
		request := httptest.NewRequest(http.MethodGet, path, nil)
		request.Header.Set("Accept", accept)
		recorder := httptest.NewRecorder()
		handler.ServeHTTP(recorder, request)
		response := recorder.Result()
		defer response.Body.Close()
		change(response)
		checker := &openapicheck.Checker{Document: document, ListsClientErrors: true}
		checker.Watch(request, response)
		_, _ = io.Copy(io.Discard, response.Body)
		return checker.Err()
	}
	const json, cbor = "application/json", "application/cbor"
	for _, test := range []struct {
		path, accept string
		change       change
		want         string
	}{
		{"/notes/1", json, withStatus(201), "status is not described"},
		{"/notes/1", json, withStatus(404), "status is not described"},
		{"/nothing", json, withStatus(200), "operation is not described"},
		{"/notes/1", json, withHeader("X-Revision"), "X-Revision is missing"},
		{"/notes/1", json, withHeader("X-Revision", "1.5"), "X-Revision"},
		{"/notes/1", json, withHeader("Last-Modified", "2030-01-01T00:00:00Z"), "Last-Modified"},
		{"/notes/1", json, withHeader("Location", "/"), "Location is not described"},
		{"/notes/1", json, withHeader("Content-Type", "text/xml"), "text/xml"},
		{"/notes/1", json, inBody("5", `"5"`), "integer"},
		{"/notes/1", json, inBody(`"stars":5`, ""), "stars"},
		{"/notes/1", json, inBody("5", `5,"secret":1`), "secret"},
		{"/notes/1", cbor, inBody("\x05", "\xf5"), "integer"},
		{"/notes/locked", json, inBody("5", "null"), "anyOf"},
		{"/notes/locked", cbor, inBody("LOCKED", "LICKED"), "anyOf"},
		{"/notes", "application/cbor-seq", inBody("\x04", "\xf5"), "item 0"},
		{"/notes", "application/cbor-seq", inBody("stars\x05", "stars\xf5"), "item 1"},
		{"/notes", "application/x-ndjson", inBody("4", "true"), "item 0"},
		{"/notes", "application/x-ndjson", inBody("409", "410"), "item 1"},
		{"/notes", "application/x-ndjson", inBody("}}}\n", "}}}"), "inside an item"},
		{"/notes", "text/event-stream", inBody("4", "true"), "item 0"},
		{"/notes", "text/event-stream", inBody("409", "410"), "item 1"},
	} {
		if err := check(test.path, test.accept, func(*http.Response) {}); err != nil {
			t.Errorf("the true %s in %s: %v", test.path, test.accept, err)
		}
		if err := check(test.path, test.accept, test.change); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("a false %s in %s: got %v, want %q", test.path, test.accept, err, test.want)
		}
	}
}
