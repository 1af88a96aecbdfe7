package cstackgo_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen/internal/cstackgo"
	"github.com/cratewire/cratewire/internal/testenv"
)

var (
	withStore   = cstackgo.Options{Package: "api", Store: true}
	storeClient = cstackgo.Options{Package: "api", Store: true, ClientOnly: true}

	newStoreFunc  = regexp.MustCompile(`func (New\w*)\(db`)
	serviceMethod = regexp.MustCompile(`\) Service\((?:\w+ (\w+))?\)`)
)

// registerStores vets the schemas with the store, and registers their routes on it.
func registerStores(t *testing.T, schemas map[string]string) {
	module := newScratchModule(t)
	var imports, calls []string
	for folder, source := range schemas {
		files := module.add(folder, source, withStore)
		alias := fmt.Sprint("api", len(imports))
		procedures := ""
		if name := serviceMethod.FindSubmatch(files["store.gen.go"])[1]; len(name) > 0 {
			procedures = fmt.Sprintf("struct{ %s.%s }{}", alias, name)
		}
		imports = append(imports, fmt.Sprintf("%s %q", alias, "scratch/"+folder))
		calls = append(calls, fmt.Sprintf("{ api := newAPI(); %s.%s(api, %[1]s.%[3]s(db).Service(%s)); must(admin.OpenAPI(api)) }",
			alias, registerFunc.FindSubmatch(files["server.gen.go"])[1], newStoreFunc.FindSubmatch(files["store.gen.go"])[1], procedures))
	}
	module.write("main", map[string][]byte{"main.go": fmt.Appendf(nil, `package main

		import (
			"context"

			"github.com/cratewire/cratewire/envelope/cose"
			"github.com/cratewire/cratewire/framework"
			"github.com/cratewire/cratewire/framework/admin"
			"github.com/cratewire/cratewire/store/sqlite"
			"github.com/labstack/echo/v4"
			%s
		)

		func newAPI() *framework.API { return framework.New(echo.New(), framework.WithEnvelope(&cose.Server{})) }

		func must[T any](value T, err error) T {
			if err != nil {
				panic(err)
			}
			return value
		}

		func main() {
			db := must(sqlite.Open(context.Background(), "empty.db"))
			%s
		}`, strings.Join(imports, "\n"), strings.Join(calls, "\n"))})
	module.goCommand("vet", "./...")
	module.goCommand("run", "./main")
}

// To compile every public schema takes minutes, so this draws one. The soak tests take all.
func TestStoresPassVetAndRegister(t *testing.T) {
	public := publicSchemas(t)
	for _, path := range public {
		generated(t, read(t, path), withStore)
	}
	schemas := oddSchemas(t)
	schemas["drawn"] = read(t, public[testenv.Seed()%uint64(len(public))])
	registerStores(t, schemas)
}
