package harness

import (
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/testenv"
)

// Server is an API that the test's own process serves.
type Server struct {
	// Endpoint is where it listens.
	Endpoint
	// API takes the routes. Add them before the first request.
	API *framework.API
	// Handler is the API's router, for a test that puts something in front of it.
	Handler http.Handler
}

// Serve starts an API with no routes. Its log is shown if the test fails, and the
// test fails if a panic reaches net/http.
func Serve(tb testing.TB, options ...framework.Option) *Server {
	tb.Helper()
	output := new(testenv.Log)
	logger := framework.WithLogger(slog.New(slog.NewTextHandler(output, nil)))
	e := echo.New()
	api := framework.New(e, append([]framework.Option{logger}, options...)...)

	server := httptest.NewUnstartedServer(e)
	server.Config.ErrorLog = log.New(output, "net/http: ", 0)
	server.Start()
	tb.Cleanup(func() {
		server.Close()
		if strings.Contains(output.String(), "panic serving") {
			tb.Error("a panic reached net/http")
		}
		if tb.Failed() {
			tb.Logf("the server's log:\n%s", output)
		}
	})
	return &Server{Endpoint: Endpoint{URL: server.URL}, API: api, Handler: e}
}
