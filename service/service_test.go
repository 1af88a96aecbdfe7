// Main, the flags, the log and the steps of a shutdown are tested on real processes, in e2e.
package service_test

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/service"
)

func newAPI(check func(context.Context) error) (*echo.Echo, *framework.API) {
	e := echo.New()
	api := framework.New(e, framework.WithLogger(slog.New(slog.DiscardHandler)))
	service.HandleHealth(api, check)
	return e, api
}

func healthy(context.Context) error { return nil }

func send(e *echo.Echo, method string, header http.Header) *httptest.ResponseRecorder {
	request := httptest.NewRequest(method, "/healthz", nil)
	request.Header = header
	response := httptest.NewRecorder()
	e.ServeHTTP(response, request)
	return response
}

func TestAFailedCheckIsUnavailableAndKeepsItsCause(t *testing.T) {
	e, _ := newAPI(func(context.Context) error { return errors.New("a private cause") })
	if got := send(e, http.MethodGet, http.Header{}); got.Code != 503 || strings.Contains(got.Body.String(), "private") {
		t.Errorf("got %d %s", got.Code, got.Body)
	}
}

func TestCORS(t *testing.T) {
	for _, test := range []struct {
		list, origin string
		allowed      bool
	}{
		{"", "https://app.example", false},
		{"https://App.example/, http://localhost:*", "https://app.example", true},
		{"https://app.example,http://localhost:*", "http://localhost:5173", true},
		{"https://app.example", "https://app.example.test", false},
		{"https://*.example", "https://app.example", true},
		{"*", "https://app.example", true},
	} {
		var origins service.Origins
		if err := origins.Set(test.list); err != nil {
			t.Fatal(err)
		}
		e, _ := newAPI(healthy)
		e.Use(service.CORS(origins))
		preflight := send(e, http.MethodOptions, http.Header{
			"Origin": {test.origin}, "Access-Control-Request-Method": {"GET"}, "Access-Control-Request-Headers": {"if-match"},
		}).Header()
		answer := send(e, http.MethodGet, http.Header{"Origin": {test.origin}}).Header()
		for what, got := range map[string]bool{
			"the origin":  answer.Get("Access-Control-Allow-Origin") != "",
			"If-Match":    preflight.Get("Access-Control-Allow-Headers") == "if-match",
			"reading tag": strings.Contains(answer.Get("Access-Control-Expose-Headers"), "ETag"),
		} {
			if got != test.allowed {
				t.Errorf("%q for %s: %s is allowed: %t", test.list, test.origin, what, got)
			}
		}
		if got := send(e, http.MethodOptions, http.Header{}).Header().Get("Allow"); !strings.Contains(got, "GET") {
			t.Errorf("%q: a plain OPTIONS allows %q", test.list, got)
		}
	}
	for _, list := range []string{"localhost:5173", "app.example", "https://app.example/page", "https://a@app.example", "null"} {
		if err := new(service.Origins).Set(list); err == nil {
			t.Errorf("%q was taken for an origin", list)
		}
	}
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := service.Listen(t.Context(), "-addr", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	return listener
}

func TestServeWithTLSUntilAListenerFails(t *testing.T) {
	source := httptest.NewUnstartedServer(nil) // For its certificate, and a client that trusts it.
	source.EnableHTTP2 = true
	source.StartTLS()
	defer source.Close()
	certificate := source.TLS.Certificates[0]

	e, api := newAPI(healthy)
	plain := listen(t)
	listener := listen(t)
	listener = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{certificate}, NextProtos: []string{"h2", "http/1.1"}})
	stopped := make(chan error)
	go func() {
		stopped <- service.Serve(t.Context(), api,
			service.Endpoint{Listener: listener, Server: service.NewHTTPServer(e)},
			service.Endpoint{Listener: plain, Server: service.NewHTTPServer(e)})
	}()
	response, err := source.Client().Get("https://" + service.Addr(listener) + "/healthz")
	if err != nil {
		t.Fatal(err)
	}
	_ = response.Body.Close()
	if response.StatusCode != http.StatusOK || response.ProtoMajor != 2 {
		t.Errorf("got %s over %s", response.Status, response.Proto)
	}

	_ = plain.Close()
	if err := <-stopped; !errors.Is(err, net.ErrClosed) {
		t.Errorf("Serve returned %v", err)
	}
}
