// Package adminpage works the admin page in a browser. It presses buttons by keyboard,
// since an answer that arrives can move them from under the mouse.
package adminpage

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/browser"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/internal/testenv"
)

// Page is the admin page in a tab.
type Page struct {
	*browser.Tab
	tb testing.TB
}

// Open signs in to the page at url through HTTP Basic.
func Open(tb testing.TB, url, token string) Page {
	tb.Helper()
	return Page{browser.Open(tb, strings.Replace(url, "://", "://operator:"+token+"@", 1)), tb}
}

// Pick opens a route, such as "GET /products/{id}", from the list.
func (p Page) Pick(route string) {
	p.tb.Helper()
	p.Eval(fmt.Sprintf(`Array.from(document.querySelectorAll("#routes a")).find(a => decodeURIComponent(a.hash) === %q).click()`, "#"+route))
	p.Await("#route", route)
}

// Input selects the control that has a label, such as a parameter's name or a field's path.
func Input(label string) string { return fmt.Sprintf("#form [aria-label=%q]", label) }

// Start sends the request, and does not wait for its answer.
func (p Page) Start() {
	p.tb.Helper()
	p.AwaitEnd()
	p.Activate("#send")
}

// AwaitEnd waits until no request is under way.
func (p Page) AwaitEnd() {
	p.tb.Helper()
	p.Await("#stop[hidden]", "Stop")
}

// Send sends the request, and waits for the end of an answer whose status line has every part.
func (p Page) Send(parts ...string) {
	p.tb.Helper()
	p.Start()
	p.AwaitEnd()
	p.Await("#status", parts...)
}

// Verdicts waits for the server's explanation of the form as it is, and returns it.
func (p Page) Verdicts() string {
	p.tb.Helper()
	return p.Await("#verdicts:not([aria-busy])", " ")
}

// CurlLine returns the line once the type of the answer is known.
func (p Page) CurlLine() string {
	p.tb.Helper()
	p.Verdicts()
	return p.Await("#curl", "curl")
}

// InTerminal returns a command that runs a shell line in dir, on a pseudo-terminal.
// Of this process's environment it has only PATH.
func InTerminal(tb testing.TB, dir, line string, environment ...string) *exec.Cmd {
	tb.Helper()
	testenv.Tool(tb, "curl")
	ctx, cancel := context.WithTimeout(tb.Context(), harness.Timeout)
	tb.Cleanup(cancel)
	command := exec.CommandContext(ctx, testenv.Tool(tb, "script"), "--quiet", "--return", "--command", line, os.DevNull)
	command.Dir = dir
	command.Env = append([]string{"PATH=" + os.Getenv("PATH"), "SHELL=" + testenv.Tool(tb, "sh")}, environment...)
	return command
}
