package openapitest

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	_ "github.com/oapi-codegen/runtime" // The code of oapi-codegen imports it, so go.mod must keep it.

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/internal/testenv"
)

// TypeScript returns the types that npm's openapi-typescript makes of the document.
func (d *Document) TypeScript(tb testing.TB) string {
	tb.Helper()
	command := harness.Node(tb, "node_modules/openapi-typescript/bin/cli.js")
	command.Stdin = bytes.NewReader(d.text)
	return string(output(tb, command))
}

// RunTypeScript compiles a program strictly, runs it, and returns what it prints. The program
// has the constant baseUrl, and the document's types in "./api.mjs".
func (d *Document) RunTypeScript(tb testing.TB, programFile, baseURL string) string {
	tb.Helper()
	program, err := os.ReadFile(programFile)
	harness.NoError(tb, err)
	dir := tb.TempDir()
	writeIn(tb, dir, "api.mts", []byte(d.TypeScript(tb)))
	source := writeIn(tb, dir, "client.mts", append([]byte("const baseUrl = "+strconv.Quote(baseURL)+";\n"), program...))
	harness.NoError(tb, os.Symlink(filepath.Join(testenv.Root(), "e2e", "interop", "node_modules"), filepath.Join(dir, "node_modules")))

	harness.RunNode(tb, "node_modules/typescript/bin/tsc", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022", source)
	return harness.RunNode(tb, filepath.Join(dir, "client.mjs"))
}

// RunGo runs a program whose package also has the client that oapi-codegen makes of the
// document, with no configuration. It passes baseURL as the argument, and returns what is printed.
func (d *Document) RunGo(tb testing.TB, programFile, baseURL string) string {
	tb.Helper()
	program, err := os.ReadFile(programFile)
	harness.NoError(tb, err)
	dir := tb.TempDir()
	goCommand := func(args ...string) []byte { return output(tb, exec.CommandContext(tb.Context(), "go", args...)) }
	client := goCommand("tool", "oapi-codegen", "-generate", "types,client", "-package", "main", writeIn(tb, dir, "openapi.json", d.text))
	return string(goCommand("run", writeIn(tb, dir, "main.go", program), writeIn(tb, dir, "client.gen.go", client), baseURL))
}

func writeIn(tb testing.TB, dir, name string, data []byte) (path string) {
	tb.Helper()
	path = filepath.Join(dir, name)
	harness.NoError(tb, os.WriteFile(path, data, 0o600))
	return path
}

// output returns what a command prints, and ends the test if it fails.
func output(tb testing.TB, command *exec.Cmd) []byte {
	tb.Helper()
	var stderr strings.Builder
	command.Stderr = &stderr
	printed, err := command.Output()
	if err != nil {
		tb.Fatalf("%s: %v\n%s%s", command, err, printed, &stderr)
	}
	return printed
}
