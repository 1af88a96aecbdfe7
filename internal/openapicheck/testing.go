package openapicheck

import (
	"errors"
	"flag"
	"io"
	"log"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
)

var documents sync.Map // of *Document by its text, since many tests share one

// New returns a checker that fails the test, at its end, if a response differed from the document.
func New(tb testing.TB, text []byte) *Checker {
	tb.Helper()
	document, isParsed := documents.Load(string(text))
	if !isParsed {
		parsed, err := Parse(text)
		if err != nil {
			tb.Fatal(err)
		}
		document, _ = documents.LoadOrStore(string(text), parsed)
	}
	checker := &Checker{Document: document.(*Document)}
	tb.Cleanup(func() {
		if err := checker.Err(); err != nil {
			tb.Error(err)
		}
	})
	return checker
}

// Handler checks what next answers, and passes it on once it is whole. It is not for a
// response that never ends.
func (c *Checker) Handler(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		recorder := httptest.NewRecorder()
		next.ServeHTTP(recorder, request)
		response := recorder.Result()
		defer response.Body.Close()
		c.Watch(request, response)
		body, _ := io.ReadAll(response.Body) // It is in memory.
		maps.Copy(w.Header(), response.Header)
		w.WriteHeader(response.StatusCode)
		_, _ = w.Write(body) // The client reports its own failure.
	})
}

// Main runs the tests of a package whose Examples call a service with http.DefaultClient, and
// so have no test to fail. It ends the process if a response differed from the document,
// or if all tests ran and there was none. Call it from TestMain.
func Main(m *testing.M, describe func() ([]byte, error)) {
	text, describeErr := describe()
	document, err := Parse(text)
	if err != nil {
		log.Fatal(errors.Join(describeErr, err))
	}
	checker := &Checker{Document: document}
	http.DefaultClient.Transport = checkingTransport{checker}
	m.Run()
	if err := checker.Err(); err != nil {
		log.Fatal(err)
	}
	isSet := func(name string) bool { return flag.Lookup(name).Value.String() != "" }
	if checker.Count() == 0 && !slices.ContainsFunc([]string{"test.run", "test.skip", "test.list"}, isSet) {
		log.Fatal("no response was checked: the tests did not use http.DefaultClient")
	}
}

type checkingTransport struct{ checker *Checker }

func (t checkingTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := http.DefaultTransport.RoundTrip(request)
	if err == nil {
		t.checker.Watch(request, response)
	}
	return response, err
}
