// Package sample runs the built program of examples/catalog-service. A package
// that uses it needs a TestMain that calls [harness.Main].
package sample

import (
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/internal/openapicheck"
)

const (
	// Program is the sample's package, for [harness.Build].
	Program = "./examples/catalog-service"
	// Token is the operator's token of every service that a test starts.
	Token = "token-of-the-tests"
)

// Service is a process of the sample. Its URL is set once it is [Service.Ready].
type Service struct {
	*harness.Process
	harness.Endpoint
	// Checker compares its responses with its OpenAPI document. It is nil in a benchmark,
	// and for a service with another token than [Token].
	Checker *openapicheck.Checker
}

// Start runs the service on a new SQLite file with 25 products, until the test ends.
func Start(tb testing.TB, flags ...string) *Service {
	tb.Helper()
	return StartOn(tb, dbtest.SQLite(tb), flags...)
}

// StartOn is [Start] on a database of the test's choice.
func StartOn(tb testing.TB, database string, flags ...string) *Service {
	tb.Helper()
	return Launch(tb, Command(tb, database, flags...)).Ready(tb)
}

// Command returns the service's command line, on any free port. Later flags win.
func Command(tb testing.TB, database string, flags ...string) *exec.Cmd {
	tb.Helper()
	return BareCommand(tb, append([]string{"-addr", "127.0.0.1:0", "-token", Token, "-db", database}, flags...)...)
}

// BareCommand adds no flags, and runs in an empty folder.
func BareCommand(tb testing.TB, args ...string) *exec.Cmd {
	tb.Helper()
	command := exec.CommandContext(tb.Context(), harness.Build(tb, Program), args...)
	command.Dir = tb.TempDir()
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "CATALOG_") })
	return command
}

// Launch does not wait for the service. The test fails if the service prints the
// token or the database's password.
func Launch(tb testing.TB, command *exec.Cmd) *Service {
	tb.Helper()
	return &Service{Process: harness.Launch(tb, command, Token, dbtest.Password)}
}

// Ready waits until the service listens. From then on, the test fails if a response
// differs from the service's OpenAPI document: see [openapitest.Watch].
func (s *Service) Ready(tb testing.TB) *Service {
	tb.Helper()
	s.URL = s.Printed(tb, `Serving the catalog on (\S+)\n`)
	if _, isBenchmark := tb.(*testing.B); isBenchmark {
		return s
	}
	document := s.Send(tb, "GET /_admin/openapi.json?all=true", "", "Authorization: Bearer "+Token, "Connection: close")
	if document.Status == http.StatusUnauthorized {
		return s
	}
	s.Checker = openapicheck.New(tb, []byte(document.Expect(tb, http.StatusOK).Body))
	s.Checker.ListsClientErrors = true
	s.Checker.OtherPaths = []string{"/_admin", "/_admin/"}
	openapitest.Watch(tb, s.URL, s.Checker)
	return s
}

// TappedURL is the URL for a client in another process, so that what it receives is checked too.
func (s *Service) TappedURL(tb testing.TB) string {
	tb.Helper()
	return openapitest.Tap(tb, s.URL, s.Checker)
}

// Terminate sends SIGTERM, and waits until the shutdown has begun.
func (s *Service) Terminate(tb testing.TB) {
	tb.Helper()
	harness.NoError(tb, s.Command.Process.Signal(syscall.SIGTERM))
	s.Logged(tb, "shutting down")
}

// Stop terminates the service, and checks that it exits with 0.
func (s *Service) Stop(tb testing.TB) {
	tb.Helper()
	s.Terminate(tb)
	if code := s.ExitCode(tb); code != 0 {
		tb.Errorf("the service exited with %d", code)
	}
}
