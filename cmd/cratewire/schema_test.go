package main_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

var schemas = map[string]string{
	"good.cstack": "procedure ping(): Int\n  @allow(true)\n",
	"odd.cstack":  "procedure ping(): Int\n  @allow(true)\n  @cached\n",
	"rpc.cstack":  "transport rpc\nprocedure ping(): Int\n  @allow(true)\n",
	"rows.cstack": "model Post {\n  id Int @id\n  public Boolean\n  @@allow(\"all\", public)\n}\n",
	"open.cstack": "procedure ping(): Int\n",
	"api.json":    `{"version": 1}`,
	"sums.cstack": "model Sum {\n  id Int @id\n  total Int @readonly\n  @@allow(\"all\", true)\n}\n",
	"shop.cstack": "model Product {\n  id    Int @id\n  name  Strng\n  sku   String @uniqe\n}\n",
}

func TestCheck(t *testing.T) {
	dir := folder(t, schemas)
	for args, want := range map[string]result{
		"good.cstack api.json":                {0, "good.cstack: ok\napi.json: ok\n", ""},
		"rpc.cstack":                          {0, "rpc.cstack: ok\n", ""},
		"rows.cstack":                         {0, "rows.cstack: ok\n", "rows.cstack:4:3: warning: this rule reads a stored row"},
		"open.cstack":                         {0, "open.cstack: ok\n", "open.cstack:1:11: warning: ping has no @allow rule"},
		"sums.cstack":                         {0, "sums.cstack: ok\n", "sums.cstack:3:3: warning: "},
		"--row-policies=skip good.cstack":     {2, "", "refuse or store"},
		"odd.cstack":                          {0, "odd.cstack: ok\n", "odd.cstack:3:3: warning: unknown attribute @cached"},
		"shop.cstack good.cstack":             {1, "good.cstack: ok\n", "shop.cstack:3:9: unknown type"},
		"-":                                   {1, "", "stdin:1:1: expected a declaration"},
		"gone.cstack shop.cstack good.cstack": {2, "good.cstack: ok\n", "cratewire: open gone.cstack: "},
		".":                                   {2, "", "cratewire: read ."},
		"":                                    {2, "", "check needs at least one schema"},
	} {
		t.Run(args, func(t *testing.T) { run(t, dir, "nonsense", strings.Fields("check "+args)...).expect(t, want) })
	}
}

func TestCheckWithFlagsSaysWhatGenSays(t *testing.T) {
	dir := folder(t, schemas)
	for _, flags := range []string{"--store", "--row-policies=refuse", "--row-policies=store", "--client-only"} {
		for name := range schemas {
			checked := run(t, dir, "", "check", flags, name)
			generated := run(t, dir, "", "gen", "--out", t.TempDir(), "--package", "api", flags, name)
			if checked.code != generated.code || checked.stderr != generated.stderr {
				t.Errorf("%s %s: check gives %v, and gen %v", flags, name, checked, generated)
			}
		}
	}
}

func TestCheckPrintsWhatTheDocsShow(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "reference", "cli.md"))
	if err != nil {
		t.Fatal(err)
	}
	got := run(t, folder(t, schemas), "", "check", "shop.cstack").stderr
	if !strings.Contains(string(page), "```text\n"+got+"```") {
		t.Errorf("docs/reference/cli.md does not show:\n%s", got)
	}
}

func TestGen(t *testing.T) {
	const to = "--out a/b --package api "
	for _, test := range []struct {
		args      string
		want      result
		hasServer bool
	}{
		{to + "good.cstack", result{}, true},
		{to + "-", result{}, true},
		{to + "--client-only good.cstack", result{}, false},
		{to + "odd.cstack", result{0, "", "odd.cstack:3:3: warning: "}, true},
		{to + "--row-policies=store rows.cstack", result{}, true},
		{to + "rows.cstack", result{1, "", "rows.cstack:4:3: "}, false},
		{to + "--store rows.cstack", result{}, true},
		{to + "--store api.json", result{1, "", "api.json: Conjure IR has no models to store"}, false},
		{to + "rpc.cstack", result{}, true},
		{to + "shop.cstack", result{1, "", "shop.cstack:3:9: unknown type"}, false},
		{to + "gone.cstack", result{2, "", "open gone.cstack"}, false},
		{to + "good.cstack odd.cstack", result{2, "", "exactly one schema"}, false},
		{to + "--row-policies=skip rows.cstack", result{2, "", `refuse or store, not "skip"`}, false},
		{"--package api good.cstack", result{2, "", "needs --out"}, false},
		{"--out a/b good.cstack", result{2, "", "needs --package"}, false},
		{"--out a/b --package my-api good.cstack", result{2, "", `"my-api" cannot be the name`}, false},
		{"--out a/b --package type good.cstack", result{2, "", `"type" cannot be the name`}, false},
		{"--out odd.cstack --package api good.cstack", result{2, "", "odd.cstack"}, false},
	} {
		t.Run(test.args, func(t *testing.T) {
			dir := folder(t, schemas)
			run(t, dir, schemas["good.cstack"], strings.Fields("gen "+test.args)...).expect(t, test.want)

			var code strings.Builder
			paths, _ := filepath.Glob(filepath.Join(dir, "a", "b", "*"))
			for _, path := range paths {
				content, err := os.ReadFile(path)
				if err != nil {
					t.Fatal(err)
				}
				code.Write(content)
			}
			if wrote := strings.Contains(code.String(), "\npackage api\n"); wrote != (test.want.code == 0) {
				t.Errorf("wrote the package: %t", wrote)
			}
			if hasServer := strings.Contains(code.String(), "\nfunc Register"); hasServer != test.hasServer {
				t.Errorf("wrote a server: %t", hasServer)
			}
		})
	}
}
