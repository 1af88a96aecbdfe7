// Package cstackgo writes the Go package for a checked .cstack schema: its
// types with their codecs and validators, its routes, a server and a client.
//
// It first chooses every name and route (plan.go, route.go), and then writes one
// file for each concern. Package policy works out who may use a route, and
// condition.go prints that. The code that it writes calls framework/cstack.
package cstackgo

import (
	"cmp"
	"fmt"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// Options says what to generate.
type Options struct {
	// Package is the name of the Go package.
	Package string
	// SchemaName is the schema's file name, for the header of each file.
	SchemaName string
	// ClientOnly leaves out the server, and with it Echo.
	ClientOnly bool
	// RowPoliciesInStore leaves rules that read a stored row to the store.
	// Without it, such a rule is an error.
	RowPoliciesInStore bool
	// Store adds the SQL store, and the parts of the list grammar that need it.
	Store bool
}

// Generate returns the package's files by name, or none if there is an error
// among the diagnostics.
func Generate(schema *model.Schema, options Options) (map[string][]byte, diag.List) {
	source := cmp.Or(options.SchemaName, "a schema")
	diagnostics := Review(schema, options)
	imports := []string{
		"iter", "regexp", "slices", "github.com/shopspring/decimal",
		emit.Module + "capabilities", emit.Module + "framework/cstack", emit.Module + "framework/cstack/glue",
	}
	if options.Store {
		imports = append(imports, emit.Module+"store", emit.Module+"store/table")
	}
	pkg := emit.NewPackage(options.Package, source, &diagnostics, imports...)
	if diagnostics.HasErrors() {
		return nil, diagnostics.Sorted()
	}

	p := newPlan(schema, options, pkg)
	types := pkg.File("types.gen.go")
	types.PackageDoc = fmt.Sprintf("Package %s holds the types, the routes and the client of the API in %s.", options.Package, source)
	p.writeTypes(types)
	p.writeChecks(pkg.File("checks.gen.go"))
	p.writeCodecs(pkg.File("codecs.gen.go"))
	p.writeRoutes(pkg.File("routes.gen.go"))
	p.writeClient(pkg.File("client.gen.go"))
	if !options.ClientOnly {
		types.PackageDoc += fmt.Sprintf(" To serve it, fill in a [%s] and call [%s].", p.service, p.register)
		p.writeServer(pkg.File("server.gen.go"))
	}
	if p.hasStore() {
		types.PackageDoc += fmt.Sprintf(" [%s] keeps its models in a database.", p.newStore)
		p.writeStore(pkg.File("store.gen.go"), pkg.File("tables.gen.go"))
	}
	files := emit.Render(pkg, &diagnostics)
	return files, diagnostics.Sorted()
}
