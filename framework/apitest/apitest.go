// Package apitest helps to test a service with no network. [Client] calls it through all of
// its checks, and [Context] lets a test call one handler directly.
package apitest

import (
	"context"
	"log"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// Client returns a client of handler, which may be an Echo. It is made of [HTTPClient], so
// options must not bring another. The test fails if they are not valid.
func Client(tb testing.TB, handler http.Handler, options ...client.Option) *client.Client {
	tb.Helper()
	options = append([]client.Option{client.WithHTTPClient(HTTPClient(tb, handler))}, options...)
	c, err := client.New("http://example.com", options...)
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

// HTTPClient returns a client whose requests for any http URL all reach handler. They pass a
// real server by way of memory, so streams and cancellation work as they do over a network,
// also under testing/synctest. They come from 192.0.2.1, as those of package httptest do.
//
// When the test ends, the connections are closed and the handlers are waited for.
func HTTPClient(tb testing.TB, handler http.Handler) *http.Client {
	var running sync.WaitGroup
	listener := newListener()
	server := &http.Server{Handler: handler, ErrorLog: log.New(tb.Output(), "", 0), ConnState: countConnections(&running)}
	running.Go(func() { _ = server.Serve(listener) }) // It ends with ErrServerClosed.
	transport := &http.Transport{DialContext: listener.dial}
	tb.Cleanup(func() {
		transport.CloseIdleConnections()
		server.Close()
		running.Wait()
	})
	return &http.Client{Transport: transport}
}

// Context returns a context on which framework.Caller finds caller, or nobody for nil.
// framework.ResponseHeader returns what the handler has set. framework.Request is a GET
// for "/", whose method and header a test may change. It ends with the test.
func Context(tb testing.TB, caller any) context.Context {
	s := new(scope.Scope)
	request := httptest.NewRequestWithContext(tb.Context(), http.MethodGet, "/", nil)
	s.Begin(&operation.Operation{Status: http.StatusOK}, request, http.Header{}, nil)
	s.SetIdentity(scope.Identity{Caller: caller})
	return s
}
