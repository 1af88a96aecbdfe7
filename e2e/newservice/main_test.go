// Package newservice_test does what a new user does: it runs `cratewire new` and the go
// command, and calls the program that comes of it.
package newservice_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/internal/testenv"
)

const (
	secret     = "the-jwt-secret-of-the-tests"
	adminToken = "the-admin-token-of-the-tests"

	sendsJSON = "Content-Type: application/json"
	wantsJSON = "Accept: application/json"
)

var databases dbtest.Databases

func TestMain(m *testing.M) {
	defer databases.Close()
	harness.Main(m)
}

// project is the folder of a service called shop.
type project struct{ dir string }

func newProject(t *testing.T, flags ...string) project {
	t.Helper()
	p := project{dir: filepath.Join(t.TempDir(), "shop")}
	harness.NoError(t, os.Mkdir(p.dir, 0o755))
	p.run(t, harness.Build(t, "./cmd/cratewire"), append([]string{"new", ".", "--from", testenv.Root()}, flags...)...)
	p.run(t, "go", "mod", "tidy")
	return p
}

func (p project) command(t *testing.T, program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = p.dir
	command.Env = append(os.Environ(), "GOWORK=off")
	return command
}

// run returns the standard output of a command that must succeed.
func (p project) run(t *testing.T, program string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	command := p.command(t, program, args...)
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s%s", program, args, err, output, &stderr)
	}
	return string(output)
}

// edit replaces text in a file.
func (p project) edit(t *testing.T, name, old, replacement string) {
	t.Helper()
	path := filepath.Join(p.dir, name)
	text, err := os.ReadFile(path)
	harness.NoError(t, err)
	if !strings.Contains(string(text), old) {
		t.Fatalf("%s lacks %q", name, old)
	}
	harness.NoError(t, os.WriteFile(path, []byte(strings.Replace(string(text), old, replacement, 1)), 0o644))
}

// build stands in for `go run .`, whose own process would get the signals.
func (p project) build(t *testing.T) (program string) {
	t.Helper()
	program = filepath.Join(t.TempDir(), "shop")
	p.run(t, "go", "build", "-o", program, ".")
	return program
}

// bearer returns the header line with a token for the claims.
func (p project) bearer(t *testing.T, claims string) string {
	t.Helper()
	return "Authorization: Bearer " + strings.TrimSpace(p.run(t, harness.Build(t, "./cmd/cratewire"), "token", "--secret", secret, claims))
}

type service struct {
	*harness.Process
	harness.Endpoint
}

// launch does not wait. The test fails if the service prints a secret that it was given.
func (p project) launch(t *testing.T, program string, flags ...string) *service {
	t.Helper()
	command := p.command(t, program, append([]string{"-addr", "127.0.0.1:0"}, flags...)...)
	return &service{Process: harness.Launch(t, command, secret, adminToken, dbtest.Password)}
}

func (s *service) ready(t *testing.T) *service {
	t.Helper()
	s.URL = s.Printed(t, `Serving shop on (\S+)\n`)
	return s
}

func (p project) start(t *testing.T, program, database string, flags ...string) *service {
	t.Helper()
	return p.launch(t, program, append(flags, "-db", database, "-jwt-secret", secret)...).ready(t)
}
