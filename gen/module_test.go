package gen_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/internal/testenv"
)

// newServices writes a service for each schema, and runs go commands on them. They
// become packages of one module, each named after its file, so that a command runs once.
func newServices(t *testing.T, paths []string, commands ...string) {
	t.Helper()
	const ours = "github.com/cratewire/cratewire"
	dir := t.TempDir()
	for _, path := range paths {
		data, err := os.ReadFile(path)
		must(t, err)
		name := strings.TrimSuffix(filepath.Base(path), ".cstack")
		diagnostics, err := gen.NewModule(gen.Source{Name: path, Data: data}, filepath.Join(dir, name), gen.ModuleOptions{Path: "scratch/" + name})
		if err != nil {
			t.Fatalf("%v: %v", err, diagnostics)
		}
		must(t, os.Remove(filepath.Join(dir, name, "go.mod")))
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		content, err := os.ReadFile(filepath.Join(testenv.Root(), name))
		must(t, err)
		header := fmt.Appendf(nil, "module scratch\nrequire %s v0.0.0\nreplace %[1]s => %q", ours, testenv.Root())
		must(t, os.WriteFile(filepath.Join(dir, name), bytes.Replace(content, []byte("module "+ours), header, 1), 0o644))
	}
	for _, args := range commands {
		command := exec.CommandContext(t.Context(), "go", strings.Fields(args)...)
		command.Dir = dir
		command.Env = append(os.Environ(), "GOWORK=off")
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("go %s: %v\n%s", args, err, output)
		}
	}
}

func TestNewServicesOfOddSchemasBuild(t *testing.T) {
	paths, _ := filepath.Glob("testdata/services/*.cstack")
	newServices(t, append(paths, "internal/cstackgo/testdata/empty.cstack", "internal/cstackgo/testdata/names.cstack"), "vet ./...", "test ./signed")
}
