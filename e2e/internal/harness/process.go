package harness

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

// Process is a program that runs until its test ends.
type Process struct {
	Command *exec.Cmd
	Stdout  testenv.Log
	Stderr  testenv.Log

	exited chan struct{}
}

// Launch starts a command, and does not wait for it. The test fails if the
// program prints one of the secrets or reports a data race.
func Launch(tb testing.TB, command *exec.Cmd, secrets ...string) *Process {
	tb.Helper()
	p := &Process{Command: command, exited: make(chan struct{})}
	command.Stdout = &p.Stdout
	command.Stderr = &p.Stderr
	NoError(tb, command.Start())
	go func() {
		_ = command.Wait() // ExitCode has the result.
		close(p.exited)
	}()
	tb.Cleanup(func() {
		p.Kill()
		output := p.Output()
		for _, forbidden := range append([]string{"DATA RACE"}, secrets...) {
			if strings.Contains(output, forbidden) {
				tb.Errorf("the program wrote %q", forbidden)
			}
		}
		if tb.Failed() {
			tb.Logf("the program's output ends:\n%s", output[max(0, len(output)-1500):])
		}
	})
	return p
}

// Output returns standard output so far, followed by standard error.
func (p *Process) Output() string { return p.Stdout.String() + p.Stderr.String() }

// Printed waits for a pattern on standard output, and returns its first group.
func (p *Process) Printed(tb testing.TB, pattern string) string {
	tb.Helper()
	expression := regexp.MustCompile(pattern)
	var match []string
	Eventually(tb, "the program prints "+pattern, func() bool {
		hasExited := p.HasExited() // Read first: the output is complete only afterwards.
		match = expression.FindStringSubmatch(p.Stdout.String())
		if match == nil && hasExited {
			tb.Fatalf("the program exited with %v", p.Command.ProcessState)
		}
		return match != nil
	})
	return match[1]
}

// Logged waits for text on standard error.
func (p *Process) Logged(tb testing.TB, text string) {
	tb.Helper()
	Eventually(tb, "the program logs "+text, func() bool { return strings.Contains(p.Stderr.String(), text) })
}

// HasExited reports whether the program has ended.
func (p *Process) HasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// ExitCode waits for the program to end.
func (p *Process) ExitCode(tb testing.TB) int {
	tb.Helper()
	Eventually(tb, "the program exits", p.HasExited)
	return p.Command.ProcessState.ExitCode()
}

// Kill ends the program as kill -9 does, and waits for it.
func (p *Process) Kill() {
	_ = p.Command.Process.Kill() // It may have exited.
	<-p.exited
}
