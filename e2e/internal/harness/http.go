package harness

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
)

// Endpoint sends plain HTTP requests to one server.
type Endpoint struct {
	// URL is as in "http://127.0.0.1:41234".
	URL string
}

// NewRequest builds a request such as "GET /products", with header lines such as
// "Accept: application/json". A later line replaces an earlier one of the same name.
func (e Endpoint) NewRequest(tb testing.TB, methodAndPath, body string, headerLines ...string) *http.Request {
	tb.Helper()
	method, path, _ := strings.Cut(methodAndPath, " ")
	request, err := http.NewRequestWithContext(tb.Context(), method, e.URL+path, strings.NewReader(body))
	NoError(tb, err)
	for _, line := range headerLines {
		name, value, _ := strings.Cut(line, ": ")
		request.Header.Set(name, value)
	}
	return request
}

// Send makes the request that [Endpoint.NewRequest] builds, and reads the response.
func (e Endpoint) Send(tb testing.TB, methodAndPath, body string, headerLines ...string) Reply {
	tb.Helper()
	reply, err := Do(http.DefaultClient, e.NewRequest(tb, methodAndPath, body, headerLines...))
	if err != nil {
		tb.Fatalf("%s: %v", methodAndPath, err)
	}
	return reply
}

// Reply is a response that has been read to its end.
type Reply struct {
	Request *http.Request
	Status  int
	Header  http.Header
	Body    string
}

// Do makes a request, and reads the response.
func Do(client *http.Client, request *http.Request) (Reply, error) {
	response, err := client.Do(request)
	if err != nil {
		return Reply{}, err
	}
	defer response.Body.Close()
	return ReadReply(response)
}

// ReadReply reads a response to its end.
func ReadReply(response *http.Response) (Reply, error) {
	body, err := io.ReadAll(response.Body)
	return Reply{Request: response.Request, Status: response.StatusCode, Header: response.Header, Body: string(body)}, err
}

// Expect checks the status, and that the body has each of the parts.
func (r Reply) Expect(tb testing.TB, status int, parts ...string) Reply {
	tb.Helper()
	if r.Status != status {
		tb.Errorf("got %d %.300q, want %d", r.Status, r.Body, status)
	}
	for _, part := range parts {
		if !strings.Contains(r.Body, part) {
			tb.Errorf("the body %.300q lacks %q", r.Body, part)
		}
	}
	return r
}

// Stall makes a request on count connections, and reads no more than the headers of
// each 200. It returns a function that reads one of them to its end, and drops the others.
func (e Endpoint) Stall(tb testing.TB, count int, methodAndPath, body string, headerLines ...string) (finish func() Reply) {
	tb.Helper()
	responses := make([]*http.Response, count)
	failures := make([]error, count)
	var calls sync.WaitGroup
	for i := range count {
		request := e.NewRequest(tb, methodAndPath, body, headerLines...)
		calls.Go(func() { responses[i], failures[i] = http.DefaultClient.Do(request) }) //nolint:bodyclose // The test's context ends it.
	}
	calls.Wait()
	NoError(tb, errors.Join(failures...))
	for _, response := range responses {
		if response.StatusCode != http.StatusOK {
			tb.Fatalf("%s: got %s", methodAndPath, response.Status)
		}
	}
	return func() Reply {
		tb.Helper()
		for _, response := range responses[1:] {
			_ = response.Body.Close()
		}
		reply, err := ReadReply(responses[0])
		NoError(tb, err)
		return reply
	}
}
