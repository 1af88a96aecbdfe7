package main_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

// The recipe is a module of its own, which `go test ./...` would pass over.
func TestTracingRecipe(t *testing.T) {
	t.Parallel()
	const module = "testdata/tracing"
	// A copy of go.mod can follow Cratewire's own versions as they move.
	scratch := t.TempDir()
	if err := os.CopyFS(scratch, os.DirFS(module)); err != nil {
		t.Fatal(err)
	}
	goCommand := func(verb string, args ...string) ([]byte, error) {
		args = append([]string{verb, "-C", module, "-mod=mod", "-modfile", filepath.Join(scratch, "go.mod")}, args...)
		return exec.CommandContext(t.Context(), "go", args...).CombinedOutput()
	}
	if output, err := goCommand("list", "-deps", "-test"); err != nil {
		testenv.Missing(t, "OpenTelemetry cannot be fetched: %s", output)
	}
	if output, err := goCommand("test"); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
