// Package apitest tests a service without opening a port. Start with [Client], which calls
// the service as a real client would, through its middleware, authentication and
// validation. [Context] is for calling one handler directly.
//
//	func TestGreet(t *testing.T) {
//		e := echo.New()
//		framework.Handle(framework.New(e), "GET /greeting", greet)
//		c := apitest.Client(t, e)
//
//		got, err := client.Call[string](t.Context(), c, "GET /greeting", greetInput{Name: "Ada"})
//		if err != nil || got != "Hello, Ada" {
//			t.Errorf("got %q, %v", got, err)
//		}
//	}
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

// Client returns a client whose calls go to handler, which is usually an Echo. It sends
// them through [HTTPClient], so do not pass client.WithHTTPClient. The test fails if the
// options are not valid.
func Client(tb testing.TB, handler http.Handler, options ...client.Option) *client.Client {
	tb.Helper()
	options = append([]client.Option{client.WithHTTPClient(HTTPClient(tb, handler))}, options...)
	c, err := client.New("http://example.com", options...)
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

// HTTPClient returns a client that sends every request for an http URL to handler. A real
// server answers them over connections in memory, so streams and cancellation work as they
// do over a network, also under testing/synctest. Requests come from 192.0.2.1, as those of
// package httptest do.
//
// When the test ends, it closes the connections and waits for the handlers to return.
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

// Context returns a context for calling a handler directly, which runs no validation or
// interceptor. It ends with the test.
//
// On it, framework.Caller returns caller, or reports false if that is nil.
// framework.ResponseHeader returns what the handler has set. framework.Request returns a
// GET for "/", whose method and header the test may change.
func Context(tb testing.TB, caller any) context.Context {
	s := new(scope.Scope)
	request := httptest.NewRequestWithContext(tb.Context(), http.MethodGet, "/", nil)
	s.Begin(&operation.Operation{Status: http.StatusOK}, request, http.Header{}, nil)
	s.SetIdentity(scope.Identity{Caller: caller})
	return s
}
