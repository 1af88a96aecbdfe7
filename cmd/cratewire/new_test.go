package main_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

func expectInFile(t *testing.T, path, want string) {
	t.Helper()
	got, err := os.ReadFile(path)
	if err != nil || !strings.Contains(string(got), want) {
		t.Errorf("%s is %q, %v, want %q in it", path, got, err, want)
	}
}

func TestNew(t *testing.T) {
	dir := t.TempDir()
	run(t, dir, "", "new", "deep/2 Cafés").expect(t, result{0, "go mod tidy", "no --from"})
	module := filepath.Join(dir, "deep", "2 Cafés")
	expectInFile(t, filepath.Join(module, "go.mod"), "module example.com/2-caf-s\n")
	expectInFile(t, filepath.Join(module, "main.go"), `"APP_2_CAF_S_"`)
	run(t, module, "", "migrate", "--check", "--dir", "migrations", "schema.cstack").expect(t, result{0, "up to date", ""})

	checkout := filepath.Join(dir, "a checkout")
	if err := os.Symlink(testenv.Root(), checkout); err != nil {
		t.Skip(err)
	}
	repository := filepath.Join(dir, "repository")
	if err := os.MkdirAll(filepath.Join(repository, ".git"), 0o755); err != nil {
		t.Fatal(err)
	}
	const schema = "model Tag {\r\n  id Int @id\r\n}\r\n"
	run(t, repository, schema, "new", ".", "--schema", "-", "--module", "example.org/tags/v2", "--from", "../a checkout").
		expect(t, result{0, "go run .", "stdin:1:7: warning: Tag has no @@allow"})
	expectInFile(t, filepath.Join(repository, "schema.cstack"), schema)
	expectInFile(t, filepath.Join(repository, "go.mod"), `=> "`+checkout+`"`)
	expectInFile(t, filepath.Join(repository, "config.go"), `"tags.db"`)
}

func TestNewRefusesAndWritesNothing(t *testing.T) {
	files := map[string]string{
		"bad.cstack": "model Tag {\n  id Strng @id\n}\n",
		"ir.json":    `{"version":1,"types":[],"services":[],"errors":[]}`,
		"go.mod":     "module other\n",
	}
	for args, want := range map[string]result{
		"new":                         {2, "", "new needs one folder"},
		"new .":                       {2, "", "already holds bad.cstack"},
		"new go.mod":                  {2, "", "not a directory"},
		"new a/b --schema bad.cstack": {1, "", `bad.cstack:2:6: unknown type "Strng"`},
		"new a --schema ir.json":      {2, "", "needs a .cstack schema"},
		"new a --schema none.cstack":  {2, "", "no such file"},
		"new a --module a\"b":         {2, "", "choose another path for the module"},
		"new a --from .":              {2, "", `its module is "other"`},
		"new a --from none":           {2, "", "none is not a checkout"},
	} {
		t.Run(args, func(t *testing.T) {
			dir := folder(t, files)
			run(t, dir, "", strings.Fields(args)...).expect(t, want)
			if entries, _ := os.ReadDir(dir); len(entries) != len(files) {
				t.Errorf("the folder now holds %v", entries)
			}
		})
	}
}
