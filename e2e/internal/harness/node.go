package harness

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

// Node returns a command that runs a script in the folder e2e/interop.
func Node(tb testing.TB, script string, args ...string) *exec.Cmd {
	tb.Helper()
	node := testenv.Tool(tb, "node")
	dir := filepath.Join(testenv.Root(), "e2e", "interop")
	if _, err := os.Stat(filepath.Join(dir, "node_modules")); err != nil {
		testenv.Missing(tb, "the Node packages are not installed: run `npm ci` in e2e/interop")
	}
	command := exec.CommandContext(tb.Context(), node, append([]string{script}, args...)...)
	command.Dir = dir
	return command
}

// RunNode returns what a script prints. It ends the test if the script fails.
func RunNode(tb testing.TB, script string, args ...string) string {
	tb.Helper()
	output, err := Node(tb, script, args...).CombinedOutput()
	if err != nil {
		tb.Fatalf("%s: %v\n%s", script, err, output)
	}
	return string(output)
}
