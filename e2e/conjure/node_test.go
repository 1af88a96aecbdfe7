// Package conjure_test calls the built program of examples/conjure-service.
package conjure_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

func TestConjureClientFromNPM(t *testing.T) {
	const token = "s3cret"
	program := harness.Build(t, "./examples/conjure-service")
	service := harness.Launch(t, exec.CommandContext(t.Context(), program, "-addr", "127.0.0.1:0", "-token", token), token)
	url := service.Printed(t, `curl (\S+)/notes\n`)

	output := harness.RunNode(t, "conjure-client.mjs", url, token)
	if !strings.HasSuffix(output, "all calls passed\n") {
		t.Errorf("the client printed\n%s", output)
	}
}
