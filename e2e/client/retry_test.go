package client_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/framework/route"
)

type orderInput struct {
	ID string `path:"id"`
}

// nginx turns an answer that is lost into a 502, and one that is cut into a cut of its own.
func TestRetriesThroughNginxRunAWriteOnce(t *testing.T) {
	e := echo.New()
	api := framework.New(e, framework.WithIdempotency(idempotency.InMemory()))
	var runs, requests atomic.Int32
	padding := strings.Repeat(" ", 100<<10)
	for _, pattern := range []string{"POST /orders/{id}", "POST /orders/{id}:cancel"} {
		framework.Handle(api, pattern, func(_ context.Context, in orderInput) (string, error) {
			return fmt.Sprint(pattern, " ", in.ID, " ", runs.Add(1), padding), nil
		})
	}
	upstream := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch requests.Add(1) % 3 {
		case 1:
			e.ServeHTTP(httptest.NewRecorder(), r)
			panic(http.ErrAbortHandler)
		case 2:
			e.ServeHTTP(halfWriter{w}, r)
			panic(http.ErrAbortHandler)
		}
		e.ServeHTTP(w, r)
	}))
	defer upstream.Close()
	c, err := client.New(harness.Nginx(t, "", "proxy_pass "+upstream.URL+"; proxy_http_version 1.1;"), client.WithRetry(3), client.WithIdempotencyKeys())
	harness.NoError(t, err)

	for i, pattern := range []string{"POST /orders/{id}", "POST /orders/{id}:cancel"} {
		got, err := client.CallRoute(t.Context(), c, route.New[orderInput, string](pattern), orderInput{"7:cancel"})
		if want := fmt.Sprint(pattern, " 7:cancel ", i+1); got != want+padding || err != nil {
			t.Errorf("got %.60q, %v, want %q", got, err, want)
		}
	}
	if requests.Load() != 6 {
		t.Errorf("the service got %d requests, want three for each call", requests.Load())
	}
}

type halfWriter struct{ http.ResponseWriter }

func (w halfWriter) Write(p []byte) (int, error) { return w.ResponseWriter.Write(p[:len(p)/2]) }
