// Package conjurego writes the Go package for a checked Conjure definition: its
// types and errors with their codecs, and for each service an interface, a server
// and a client. The code that it writes leans on framework/conjure/glue.
package conjurego

import (
	"cmp"
	"fmt"

	"github.com/cratewire/cratewire/gen/internal/conjureir"
	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/emit"
)

// Options says what to generate.
type Options struct {
	// Package is the name of the Go package.
	Package string
	// SchemaName is the IR's file name, for the header of each file.
	SchemaName string
	// ClientOnly leaves out the server, and with it Echo.
	ClientOnly bool
}

// Generate returns the package's files by name, or an error among the diagnostics.
func Generate(definition *conjureir.Definition, options Options) (files map[string][]byte, diagnostics diag.List) {
	source := cmp.Or(options.SchemaName, "Conjure IR")
	pkg := emit.NewPackage(options.Package, source, &diagnostics,
		"io", "net/http", emit.Module+"framework/conjure", emit.Module+"framework/conjure/glue")
	if pkg == nil {
		return nil, diagnostics
	}
	p := newPlan(definition, pkg.Names)
	types := pkg.File("types.gen.go")
	types.PackageDoc = fmt.Sprintf("Package %s holds the Conjure API in %s.", options.Package, source)
	p.writeTypes(types)
	p.writeErrors(pkg.File("errors.gen.go"))
	for _, s := range p.services {
		p.writeService(pkg.File("services.gen.go"), s)
		p.writeClient(pkg.File("client.gen.go"), s)
		if !options.ClientOnly {
			p.writeServer(pkg.File("server.gen.go"), s)
		}
	}
	p.writeCodecs(pkg.File("codecs.gen.go"))
	files = emit.Render(pkg, &diagnostics)
	return files, diagnostics
}
