package cstackgo_test

import (
	"bytes"
	"fmt"
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen/internal/cstackgo"
	"github.com/cratewire/cratewire/internal/testenv"
)

// scratchModule is a module that uses this one, as a user's does.
type scratchModule struct {
	*testing.T
	dir string
}

func newScratchModule(t *testing.T) scratchModule {
	const ours = "github.com/cratewire/cratewire"
	m := scratchModule{t, t.TempDir()}
	goMod := strings.Replace(read(t, filepath.Join(testenv.Root(), "go.mod")), "module "+ours, "module scratch", 1)
	m.write(".", map[string][]byte{
		"go.mod": fmt.Appendf(nil, "%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", goMod, ours, testenv.Root()),
		"go.sum": []byte(read(t, filepath.Join(testenv.Root(), "go.sum"))),
	})
	return m
}

func (m scratchModule) write(folder string, files map[string][]byte) {
	if err := os.MkdirAll(filepath.Join(m.dir, folder), 0o755); err != nil {
		m.Fatal(err)
	}
	for name, source := range files {
		if err := os.WriteFile(filepath.Join(m.dir, folder, name), source, 0o644); err != nil {
			m.Fatal(err)
		}
	}
}

func (m scratchModule) goCommand(args ...string) string {
	m.Helper()
	command := exec.CommandContext(m.Context(), "go", args...)
	command.Dir = m.dir
	command.Env = append(os.Environ(), "GOWORK=off", "GOFLAGS="+os.Getenv("GOFLAGS")+" -mod=mod")
	output, err := command.CombinedOutput()
	if err != nil {
		m.Fatalf("go %s: %v\n%s", args[0], err, output)
	}
	return string(output)
}

// add generates a schema into a folder, and returns its files.
func (m scratchModule) add(folder, source string, options cstackgo.Options) map[string][]byte {
	files := generated(m, source, options)
	for name, source := range files {
		if formatted, _ := format.Source(source); !bytes.Equal(formatted, source) {
			m.Errorf("gofmt changes %s of %s", name, folder)
		}
	}
	m.write(folder, files)
	return files
}

func publicSchemas(t *testing.T) []string {
	paths, _ := filepath.Glob(filepath.Join(testenv.Vectors(t, "cstack", "valid"), "*.cstack"))
	t.Logf("%d schemas", len(paths))
	if len(paths) == 0 {
		t.Fatal("no schema was found")
	}
	return paths
}

func TestPublicSchemasPassVet(t *testing.T) {
	module := newScratchModule(t)
	for _, path := range publicSchemas(t) {
		module.add(strings.TrimSuffix(filepath.Base(path), ".cstack"), read(t, path), withRowRule)
	}
	module.goCommand("vet", "./...")
}

var (
	serviceType     = regexp.MustCompile(`(?s)type (\w+) struct \{(.*?)\}`)
	serviceField    = regexp.MustCompile(`(\S+) +(\S+)`)
	statusAttribute = regexp.MustCompile(`@status\(\d+\)`)
	registerFunc    = regexp.MustCompile(`func (Register\w*)`)
)

// oddSchemas returns those of testdata by name, each also with transport rpc.
func oddSchemas(t *testing.T) map[string]string {
	schemas := map[string]string{}
	for _, name := range []string{"empty", "keys", "names", "views"} {
		schemas[name] = read(t, "testdata/"+name+".cstack")
		schemas[name+"rpc"] = "transport rpc\n" + statusAttribute.ReplaceAllString(schemas[name], "")
	}
	return schemas
}

// A route that cannot work passes go vet, and panics when it is registered.
func TestOddSchemasPassVetAndRegister(t *testing.T) {
	module := newScratchModule(t)
	var imports, calls []string
	for name, source := range oddSchemas(t) {
		module.add(name+"-client", source, clientOnly)
		alias := name + "API"
		server := string(module.add(name, source, withRowRule)["server.gen.go"])
		service := serviceType.FindStringSubmatch(server)
		stubs := serviceField.ReplaceAllString(service[2], "$1: struct{ "+alias+".$2 }{},")
		imports = append(imports, fmt.Sprintf("%s %q", alias, "scratch/"+name))
		calls = append(calls, fmt.Sprintf("%s.%s(newAPI(), %[1]s.%[3]s{%s})", alias, registerFunc.FindStringSubmatch(server)[1], service[1], stubs))
	}
	module.write("main", map[string][]byte{"main.go": fmt.Appendf(nil, `package main

		import (
			"github.com/cratewire/cratewire/envelope/cose"
			"github.com/cratewire/cratewire/framework"
			"github.com/labstack/echo/v4"
			%s
		)

		func newAPI() *framework.API { return framework.New(echo.New(), framework.WithEnvelope(&cose.Server{})) }

		func main() {
			%s
		}`, strings.Join(imports, "\n"), strings.Join(calls, "\n"))})
	module.goCommand("vet", "./...")
	module.goCommand("run", "./main")
}

func TestClientOnlyHasNothingOfTheServer(t *testing.T) {
	module := newScratchModule(t)
	for folder, options := range map[string]cstackgo.Options{"plain": clientOnly, "stored": storeClient} {
		for name, source := range module.add(folder, read(t, "testapi/testapi.cstack"), options) {
			if bytes.Contains(bytes.ToLower(source), []byte("secret")) {
				t.Errorf("%s/%s names a @server_only field", folder, name)
			}
		}
	}
	module.goCommand("vet", "./...")
	if deps := module.goCommand("list", "-deps", "./..."); strings.Contains(deps, "labstack") || strings.Contains(deps, "cratewire/store") || !strings.Contains(deps, "framework/client") {
		t.Errorf("it links\n%s", deps)
	}
}
