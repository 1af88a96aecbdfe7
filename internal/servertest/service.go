// Package servertest serves an API on loopback for the project's own tests, on either
// version of Echo.
package servertest

import (
	"bytes"
	"io"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/testenv"
)

// Patience is how long a test waits for what should happen at once.
const Patience = 20 * time.Second

// Service is an API with its Echo, its server and its log.
type Service struct {
	*httptest.Server
	Echo *Echo
	API  *framework.API
	Log  *testenv.Log

	start sync.Once
}

// New returns a service that starts when [Service.Address] is first called.
func New(tb testing.TB, options ...framework.Option) *Service {
	return On(tb, NewEcho(), options...)
}

// On is [New] on an Echo that the test has prepared.
func On(tb testing.TB, e *Echo, options ...framework.Option) *Service {
	s := &Service{Server: httptest.NewUnstartedServer(e), Echo: e, Log: &testenv.Log{}}
	logger := framework.WithLogger(slog.New(slog.NewTextHandler(s.Log, nil)))
	s.API = e.NewAPI(append([]framework.Option{logger}, options...)...)
	s.Config.ErrorLog = log.New(s.Log, "net/http: ", 0)
	e.logTo(s.Log)
	tb.Cleanup(func() {
		s.Close()
		if text := s.Log.String(); bytes.Contains([]byte(text), []byte("panic serving")) {
			tb.Errorf("a panic reached net/http:\n%s", text)
		}
	})
	return s
}

// OnBothProtocols runs a test over HTTP/1.1 and over HTTP/2.
func OnBothProtocols(t *testing.T, test func(*testing.T, *Service), options ...framework.Option) {
	for name, isHTTP2 := range map[string]bool{"HTTP1": false, "HTTP2": true} {
		t.Run(name, func(t *testing.T) {
			s := New(t, options...)
			s.EnableHTTP2 = isHTTP2
			test(t, s)
		})
	}
}

// Address starts the server if need be, and returns its URL.
func (s *Service) Address() string {
	s.start.Do(func() {
		if s.EnableHTTP2 {
			s.StartTLS()
		} else {
			s.Start()
		}
	})
	return s.URL
}

// Open sends a request, with pairs of header names and values.
// The response is closed when the test ends.
func (s *Service) Open(tb testing.TB, method, path string, body io.Reader, header ...string) *http.Response {
	tb.Helper()
	request, err := http.NewRequestWithContext(tb.Context(), method, s.Address()+path, body)
	if err != nil {
		tb.Fatal(err)
	}
	for i := 0; i < len(header); i += 2 {
		request.Header.Add(header[i], header[i+1])
	}
	response, err := s.Client().Do(request)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { response.Body.Close() })
	return response
}

// Await returns the next value from a channel, and fails if none comes.
func Await[T any](tb testing.TB, values <-chan T, what string) T {
	tb.Helper()
	select {
	case value := <-values:
		return value
	case <-time.After(Patience):
		tb.Fatalf("gave up waiting for %s", what)
		panic("unreachable")
	}
}
