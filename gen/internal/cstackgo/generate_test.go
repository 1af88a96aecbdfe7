package cstackgo_test

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen/internal/check"
	"github.com/cratewire/cratewire/gen/internal/cstackgo"
	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/internal/testenv"
)

var (
	withServer  = cstackgo.Options{Package: "api"}
	withRowRule = cstackgo.Options{Package: "api", RowPoliciesInStore: true}
	clientOnly  = cstackgo.Options{Package: "api", ClientOnly: true}
)

// failer is a testing.TB or a rapid.T.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func checked(tb failer, source string) *model.Schema {
	tb.Helper()
	schema, diagnostics := check.Source(source)
	if diagnostics.HasErrors() {
		tb.Fatalf("%v in\n%s", diagnostics, source)
	}
	return schema
}

func generated(tb failer, source string, options cstackgo.Options) map[string][]byte {
	tb.Helper()
	files, diagnostics := cstackgo.Generate(checked(tb, source), options)
	if diagnostics.HasErrors() {
		tb.Fatalf("%v in\n%s", diagnostics, source)
	}
	return files
}

func read(tb testing.TB, path string) string {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func TestCommittedOutputIsFresh(t *testing.T) {
	for folder, schema := range map[string]string{
		"examples/catalog-service/catalog": "../catalog.cstack",
		"examples/bookshelf/shelf":         "../shelf.cstack",
		"examples/own-store/shelf":         "../shelf.cstack",
		"gen/internal/cstackgo/testapi":    "testapi.cstack",
	} {
		dir := filepath.Join(testenv.Root(), folder)
		options := cstackgo.Options{Package: filepath.Base(dir), SchemaName: filepath.Base(schema), RowPoliciesInStore: true}
		options.Store = folder == "examples/catalog-service/catalog" || folder == "examples/bookshelf/shelf"
		want := generated(t, read(t, filepath.Join(dir, schema)), options)
		paths, _ := filepath.Glob(filepath.Join(dir, "*.gen.go"))
		got := make(map[string][]byte)
		for _, path := range paths {
			got[filepath.Base(path)] = []byte(read(t, path))
		}
		if !maps.EqualFunc(got, want, bytes.Equal) {
			t.Errorf("%s is stale: run go generate ./...", folder)
		}
	}
}

func TestDiagnostics(t *testing.T) {
	const (
		auth = "auth User {\n id Int\n}\n"
		post = auth + "model Post {\n id Int @id\n ownerId Int\n open Boolean @default(true)\n @@allow(\"all\", true)\n"
	)
	for name, tc := range map[string]struct {
		source  string
		options cstackgo.Options
		want    []string
	}{
		"rpc":                      {"\ntransport rpc\n", clientOnly, nil},
		"a bad package name":       {auth, cstackgo.Options{Package: "my-api"}, []string{`0 error "my-api" cannot be the name`}},
		"a row rule":               {post + `@@deny("read", ownerId != auth().id)` + "\n}", withServer, []string{"9 error this rule reads a stored row"}},
		"a row rule in the store":  {post + `@@deny("read", ownerId != auth().id)` + "\n}", withRowRule, nil},
		"a row rule for a client":  {post + `@@deny("read", ownerId != auth().id)` + "\n}", clientOnly, nil},
		"a rule on the input":      {post + `@@deny("create", ownerId != auth().id)` + "\n}", withServer, nil},
		"a rule on a default":      {post + `@@deny("create", open)` + "\n}", withServer, []string{"9 error this rule reads a stored row"}},
		"authorize":                {post + "}\nprocedure p(id: Int): Int\n@allow(true)\n@authorize(Post, update, id)", withServer, []string{"12 error this rule reads a stored row"}},
		"a rule on a stream":       {"type T {\n n Int\n}\nprocedure p(args: T[]): Int\n@stream_request\n@allow(args.n == 1)", withRowRule, []string{"6 error this rule reads a streamed argument"}},
		"a procedure with no rule": {"procedure p(): Int\n@deny(false)", withServer, []string{"1 warning p has no @allow rule"}},
		"actions with no rule":     {"model M {\n id Int @id\n @@allow(\"read\", true)\n}", withServer, []string{"1 warning M has no @@allow rule for create, update, delete"}},
		"events without the store": {
			"transport rpc\nmodel M {\n id Int @id\n@@emit(created)\n@@subscribe\n@@allow(\"all\", true)\n}",
			withServer, []string{"4 warning events are not generated without --store", "5 warning @@subscribe needs --store"},
		},
		"events with the store": {
			"transport rpc\nmodel M {\n id Int @id\n@@audit\n@@emit(created)\n@@subscribe\n@@retain(days: 1)\n@@allow(\"all\", true)\n}",
			withStore, []string{"7 warning @@retain deletes nothing"},
		},
		"what is left out": {
			post + "@@audit\n@@emit(created)\n}\nmodel M {\n id Int @id\n@@audit\n@@allow(\"all\", true)\n}\nview V from M {\n id Int @id\n@@sql(\"SELECT 1\")\n}",
			withServer, []string{"9 warning audit rows", "10 warning events", "17 warning views"},
		},
	} {
		files, diagnostics := cstackgo.Generate(checked(t, tc.source), tc.options)
		matches := func(d diag.Diagnostic, want string) bool {
			severity := map[diag.Severity]string{diag.Error: "error", diag.Warning: "warning"}[d.Severity]
			return strings.HasPrefix(fmt.Sprint(d.Pos.Line, " ", severity, " ", d.Message), want)
		}
		if !slices.EqualFunc(diagnostics, tc.want, matches) || (files == nil) != diagnostics.HasErrors() {
			t.Errorf("%s: got %d files and %v, want %q", name, len(files), diagnostics, tc.want)
		}
	}
}

// BenchmarkGenerate goes from text to formatted source. 1,000 models should take
// under 5 s, and about ten times as long as 100.
func BenchmarkGenerate(b *testing.B) {
	for _, models := range []int{100, 1000} {
		var source strings.Builder
		source.WriteString("auth User {\n id Int\n}\n")
		for i := range models {
			fmt.Fprintf(&source, `
				/// One of many.
				model Thing%d {
					id Int @id @default(dbgenerated())
					sku String @length(min: 1, max: 64)
					name String @length(min: 1, max: 200)
					description String?
					priceCents Int @range(min: 0)
					tags String[]
					createdAt DateTime @readonly @default(dbgenerated())
					version Int @version
					@@allow("read", true)
					@@allow("all", auth() != null)
				}`, i)
		}
		b.Run(fmt.Sprint(models), func(b *testing.B) {
			for b.Loop() {
				generated(b, source.String(), withServer)
			}
		})
	}
}
