// Package gallery_test calls examples/gallery with clients that are not ours:
// Chromium, curl, and TypeScript and Go that are made from the OpenAPI document.
package gallery_test

import (
	"os"
	"os/exec"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
	"github.com/cratewire/cratewire/internal/openapicheck"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestMain(m *testing.M) { harness.Main(m) }

type gallery struct {
	*harness.Process
	harness.Endpoint
	// temp holds every file that the program writes.
	temp string
}

// start runs the program. The test fails if any response differs from the OpenAPI document.
func start(tb testing.TB) gallery {
	tb.Helper()
	temp := tb.TempDir()
	command := exec.CommandContext(tb.Context(), harness.Build(tb, "./examples/gallery"), "-addr", "127.0.0.1:0")
	command.Env = append(os.Environ(), "TMPDIR="+temp)
	process := harness.Launch(tb, command)
	url := process.Printed(tb, `Serving the gallery on (\S+)\n`)
	g := gallery{process, harness.Endpoint{URL: url}, temp}
	if _, isBenchmark := tb.(*testing.B); !isBenchmark {
		checker := openapicheck.New(tb, []byte(g.Send(tb, "GET /openapi.json", "").Expect(tb, 200).Body))
		checker.ListsClientErrors = true
		checker.OtherPaths = []string{"/", "/openapi.json"}
		g.URL = openapitest.Tap(tb, url, checker)
	}
	return g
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
