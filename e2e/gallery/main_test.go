// Package gallery_test calls examples/gallery with clients that are not ours:
// Chromium, curl, and TypeScript that is made from the OpenAPI document.
package gallery_test

import (
	"os"
	"os/exec"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestMain(m *testing.M) { harness.Main(m) }

type gallery struct {
	*harness.Process
	harness.Endpoint
	// temp holds every file that the program writes.
	temp string
}

func start(tb testing.TB) gallery {
	tb.Helper()
	temp := tb.TempDir()
	command := exec.CommandContext(tb.Context(), harness.Build(tb, "./examples/gallery"), "-addr", "127.0.0.1:0")
	command.Env = append(os.Environ(), "TMPDIR="+temp)
	process := harness.Launch(tb, command)
	url := process.Printed(tb, `Serving the gallery on (\S+)\n`)
	return gallery{process, harness.Endpoint{URL: url}, temp}
}

// curl returns what curl prints, and ends the test if it fails.
func curl(tb testing.TB, args ...string) string {
	tb.Helper()
	args = append([]string{"--silent", "--show-error", "--noproxy", "*"}, args...)
	output, err := exec.CommandContext(tb.Context(), testenv.Tool(tb, "curl"), args...).CombinedOutput()
	if err != nil {
		tb.Fatalf("curl %q: %v\n%s", args, err, output)
	}
	return string(output)
}

// upload adds a photo that is for sale.
func (g gallery) upload(tb testing.TB, title string, content []byte) {
	tb.Helper()
	curl(tb, "--fail", "--form-string", "title="+title, "-F", "forSale=on", "-F", "file=@"+harness.WriteFile(tb, content), g.URL+"/photos")
}
