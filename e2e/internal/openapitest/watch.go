package openapitest

import (
	"net/http"
	"net/url"
	"sync"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/internal/openapicheck"
)

var checkers sync.Map // of *openapicheck.Checker by host and port

// The harness and package client use the default client, so no test has to ask for the check.
func init() { http.DefaultClient.Transport = Transport(http.DefaultTransport) }

// Watch gives a checker what http.DefaultClient receives from a URL, until the test ends.
// Another Go client needs [Transport], and one in another process needs [Tap].
func Watch(tb testing.TB, baseURL string, checker *openapicheck.Checker) {
	tb.Helper()
	parsed, err := url.Parse(baseURL)
	harness.NoError(tb, err)
	checkers.Store(parsed.Host, checker)
	tb.Cleanup(func() { checkers.CompareAndDelete(parsed.Host, checker) })
}

// Transport is next, with the checks of [Watch].
func Transport(next http.RoundTripper) http.RoundTripper { return watchingTransport{next} }

type watchingTransport struct{ next http.RoundTripper }

func (t watchingTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.next.RoundTrip(request)
	if checker, isWatched := checkers.Load(request.URL.Host); isWatched && err == nil && !isFromProxy(response) {
		checker.(*openapicheck.Checker).Watch(request, response)
	}
	return response, err
}

// isFromProxy reports whether a response is the page that nginx sends when a service is down.
func isFromProxy(response *http.Response) bool {
	return response.StatusCode == http.StatusBadGateway && response.Header.Get("Content-Type") == "text/html"
}

// CloseIdleConnections lets http.Client's method of that name reach next.
func (t watchingTransport) CloseIdleConnections() {
	(&http.Client{Transport: t.next}).CloseIdleConnections()
}
