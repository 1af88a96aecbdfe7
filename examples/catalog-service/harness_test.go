package main_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/internal/dbtest"
	"github.com/cratewire/cratewire/internal/testenv"
)

// token is that of every service that a test starts.
const token = "token-of-the-tests"

// patience is how long a test waits for what should happen at once.
const patience = time.Minute

var (
	databases dbtest.Databases
	buildDir  string
	// binary builds the service, once.
	binary = sync.OnceValues(func() (string, error) { return build("catalog-service") })
)

func TestMain(m *testing.M) {
	var err error
	if buildDir, err = os.MkdirTemp("", "catalog-build-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(buildDir)
	defer databases.Close()
	m.Run()
}

// build compiles the service, with the race detector if the tests have it.
func build(name string, flags ...string) (string, error) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		flags = append(flags, "-race")
	}
	path := filepath.Join(buildDir, name)
	if output, err := exec.Command("go", slices.Concat([]string{"build", "-buildvcs=false", "-o", path}, flags)...).CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return path, nil
}

// service is a process of the built program.
type service struct {
	// URL is as in "http://127.0.0.1:41234".
	URL            string
	command        *exec.Cmd
	stdout, stderr testenv.Log
	exited         chan struct{}
}

// start runs the service on a new SQLite file with 25 products, until the test ends.
func start(tb testing.TB, flags ...string) *service {
	tb.Helper()
	return startOn(tb, dbtest.SQLite(tb), flags...)
}

// startOn is start on a database of the test's choice.
func startOn(tb testing.TB, database string, flags ...string) *service {
	tb.Helper()
	return launch(tb, command(tb, database, flags...)).ready(tb)
}

// command returns the service's command line, on any free port. Later flags win.
func command(tb testing.TB, database string, flags ...string) *exec.Cmd {
	tb.Helper()
	return bareCommand(tb, append([]string{"-addr", "127.0.0.1:0", "-token", token, "-db", database}, flags...)...)
}

// bareCommand adds no flags, and runs in an empty folder.
func bareCommand(tb testing.TB, args ...string) *exec.Cmd {
	tb.Helper()
	path, err := binary()
	if err != nil {
		tb.Fatal(err)
	}
	command := exec.CommandContext(tb.Context(), path, args...)
	command.Dir = tb.TempDir()
	command.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "CATALOG_") })
	return command
}

// launch does not wait for the service. Whatever the test, its output must hold
// no secret and no report of a race.
func launch(tb testing.TB, command *exec.Cmd) *service {
	tb.Helper()
	s := &service{command: command, exited: make(chan struct{})}
	command.Stdout, command.Stderr = &s.stdout, &s.stderr
	if err := command.Start(); err != nil {
		tb.Fatal(err)
	}
	go func() {
		_ = command.Wait() // exitCode has the result.
		close(s.exited)
	}()
	tb.Cleanup(func() {
		s.kill()
		output := s.stdout.String() + s.stderr.String()
		for _, forbidden := range []string{token, dbtest.Password, "DATA RACE"} {
			if strings.Contains(output, forbidden) {
				tb.Errorf("the service wrote %q", forbidden)
			}
		}
		if tb.Failed() {
			tb.Logf("the service's output ends:\n%s", output[max(0, len(output)-1500):])
		}
	})
	return s
}

// ready waits until the service serves.
func (s *service) ready(tb testing.TB) *service {
	tb.Helper()
	s.URL = s.printed(tb, `Serving the catalog on (\S+)\n`)
	return s
}

// printed waits for a pattern on standard output, and returns its first group.
func (s *service) printed(tb testing.TB, pattern string) string {
	tb.Helper()
	var match []string
	eventually(tb, "the service prints "+pattern, func() bool {
		hasExited := s.hasExited()
		if match = regexp.MustCompile(pattern).FindStringSubmatch(s.stdout.String()); match == nil && hasExited {
			tb.Fatalf("the service exited with %v", s.command.ProcessState)
		}
		return match != nil
	})
	return match[1]
}

// logged waits for text in the log.
func (s *service) logged(tb testing.TB, text string) {
	tb.Helper()
	eventually(tb, "the service logs "+text, func() bool { return strings.Contains(s.stderr.String(), text) })
}

func (s *service) hasExited() bool {
	select {
	case <-s.exited:
		return true
	default:
		return false
	}
}

func (s *service) exitCode(tb testing.TB) int {
	tb.Helper()
	eventually(tb, "the service exits", s.hasExited)
	return s.command.ProcessState.ExitCode()
}

// kill is kill -9.
func (s *service) kill() {
	_ = s.command.Process.Kill() // It may have exited.
	<-s.exited
}

func eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	ctx, cancel := context.WithTimeout(tb.Context(), patience)
	defer cancel()
	for !holds() {
		if ctx.Err() != nil {
			tb.Fatalf("waited in vain until %s", what)
		}
		time.Sleep(10 * time.Millisecond)
	}
}
