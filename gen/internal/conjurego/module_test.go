package conjurego_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/internal/testenv"
)

const ourModule = "github.com/cratewire/cratewire"

// module is a temporary Go module called scratch, which uses this checkout.
type module struct {
	t   *testing.T
	dir string
}

func newModule(t *testing.T) module {
	t.Helper()
	m := module{t, t.TempDir()}
	requirements := strings.Replace(string(readFile(t, testenv.Root(), "go.mod")), ourModule, "scratch", 1)
	m.write("go.mod", []byte(requirements+"\nrequire "+ourModule+" v0.0.0\nreplace "+ourModule+" => "+strconv.Quote(testenv.Root())+"\n"))
	m.write("go.sum", readFile(t, testenv.Root(), "go.sum"))
	return m
}

func (m module) write(name string, data []byte) {
	m.t.Helper()
	path := filepath.Join(m.dir, name)
	must(m.t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(m.t, os.WriteFile(path, data, 0o666))
}

func (m module) generate(packageName string, ir []byte, options ...gen.Option) {
	m.t.Helper()
	diagnostics, err := gen.Generate(gen.Source{Name: packageName + ".json", Data: ir}, filepath.Join(m.dir, packageName), packageName, options...)
	if err != nil || len(diagnostics) > 0 {
		m.t.Fatalf("generating %s: %v %v", packageName, err, diagnostics)
	}
}

// run runs the go command, and returns what it printed.
func (m module) run(args ...string) string {
	m.t.Helper()
	command := exec.CommandContext(m.t.Context(), testenv.Tool(m.t, "go"), args...)
	command.Dir = m.dir
	command.Env = append(os.Environ(), "GOWORK=off")
	output, err := command.CombinedOutput()
	if err != nil {
		m.t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, output)
	}
	return string(output)
}

func readFile(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return data
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestPublicIRFilesPassVet(t *testing.T) {
	m := newModule(t)
	for name, path := range map[string]string{
		"verification": "conjure-go/verification-server-api.conjure.json",
		"spec":         "conjure-go/conjure-api-4.35.0.conjure.json",
		"errortypes":   "conjure-rust/error-types.conjure.json",
		"exampletypes": "conjure-rust/example-types-ir.json",
		"testir":       "conjure-rust/test-ir.json",
	} {
		m.generate(name, readFile(t, testenv.Vectors(t, "conjure", "ir", path)))
	}
	// A route that cannot work panics when it is registered.
	m.write("main.go", []byte(`package main

import (
	"fmt"

	"github.com/labstack/echo/v4"

	"`+ourModule+`/framework"
	"scratch/exampletypes"
	"scratch/testir"
)

func main() {
	api := framework.New(echo.New())
	exampletypes.RegisterTestService(api, nil)
	testir.RegisterTestService(api, nil)
	testir.RegisterTinyService(api, nil)
	fmt.Print(len(api.Registry().All()))
}
`))
	m.run("vet", "./...")
	if routes := m.run("run", "."); routes != "49" {
		t.Errorf("%s routes were registered, want 49", routes)
	}
}

func TestAwkwardNamesCompile(t *testing.T) {
	m := newModule(t)
	m.generate("awkward", readFile(t, "testdata", "awkward.conjure.json"))
	m.generate("empty", []byte(`{"version":1}`))
	m.write("names.go", []byte(`package scratch

import (
	"context"

	"scratch/awkward"
)

// A name that two Conjure packages share takes its package's in both.
var (
	_ = awkward.AFirstItem{MarshalJSONField: "", ItemID: "", ItemIDField: "", Other: &awkward.SecondItem{}}
	_ = []error{&awkward.FirstBroken{ErrorField: ""}, &awkward.SecondBroken{}}
	_ = []awkward.State{awkward.StateOpenValue, awkward.StateA1, awkward.StateA1Value}
	_ = awkward.Choice{UnknownField: new("")}
)

func _(ctx context.Context, shop awkward.FirstShop) (any, error) { return shop.Client(ctx, nil) }
`))
	m.run("vet", "./...")
}

func TestClientOnlyLinksNoEcho(t *testing.T) {
	m := newModule(t)
	ir := readFile(t, testenv.Root(), "examples/conjure-service/notes.conjure.json")
	m.generate("whole", ir)
	m.generate("clientonly", ir, gen.WithClientOnly())
	m.run("vet", "./clientonly")
	for name, want := range map[string]bool{"./whole": true, "./clientonly": false} {
		if got := strings.Contains(m.run("list", "-deps", name), "labstack"); got != want {
			t.Errorf("%s links Echo: %t, want %t", name, got, want)
		}
	}
}

func TestCommittedCodeIsNotStale(t *testing.T) {
	for dir, ir := range map[string]string{
		"examples/conjure-service/notes":     "../notes.conjure.json",
		"framework/conjure/internal/testapi": "kinds.conjure.json",
	} {
		committed := filepath.Join(testenv.Root(), dir)
		fresh := t.TempDir()
		_, err := gen.Generate(gen.Source{Name: ir, Data: readFile(t, committed, ir)}, fresh, filepath.Base(dir))
		must(t, err)
		files, err := os.ReadDir(fresh)
		must(t, err)
		for _, file := range files {
			if !bytes.Equal(readFile(t, fresh, file.Name()), readFile(t, committed, file.Name())) {
				t.Errorf("%s/%s is stale: run go generate ./...", dir, file.Name())
			}
		}
		if old, _ := filepath.Glob(filepath.Join(committed, "*.gen.go")); len(old) != len(files) {
			t.Errorf("%s has %d generated files, want %d", dir, len(old), len(files))
		}
	}
}

func TestLanguageIsToldByNameOrContent(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"<stdin>", "\xef\xbb\xbf\r\n{\"version\":2}", "<stdin>:2:12: this version of Conjure IR"},
		{"api.JSON", "", "api.JSON:1:1: the file is not valid JSON"},
		{"api.yml", "types:", `api.yml:1:1: Conjure's YAML is not read`},
	} {
		got := gen.Check(gen.Source{Name: c.name, Data: []byte(c.text)})
		if len(got) != 1 || !strings.HasPrefix(got[0].String(), c.want) {
			t.Errorf("got %v, want %s", got, c.want)
		}
	}
}
