// Package scaffold writes the files that `cratewire new` puts around a generated
// package. Unlike that package they are written once, and are then the user's.
package scaffold

import (
	"bytes"
	"embed"
	"fmt"
	"go/format"
	"slices"
	"strings"
	"text/template"

	"github.com/cratewire/cratewire/gen/internal/cstackgo"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/tables"
)

// These are the same in every module, so no schema or folder can bring a name that
// clashes with one in the templates, or that a shell would need quoted.
const (
	SchemaFile = "schema.cstack"
	Package    = "schema" // and its folder
	Migrations = "migrations"
)

//go:embed templates
var templateFiles embed.FS

// project is what the templates read.
type project struct {
	Module
	cstackgo.Outline
	Stubs stubs
	// Claims is JSON for a token, or empty if none can be made up.
	Claims string
	Calls  []call
	// NeedsPostgres says why SQLite will not do, or is empty.
	NeedsPostgres string
	HasEnvelope   bool
	IsRPC         bool
}

// Files returns the module's files by name, but for the schema, the generated package
// and the migrations. The module must have passed its check.
func Files(schema *model.Schema, module Module) (map[string][]byte, error) {
	outline := cstackgo.OutlineOf(schema, Package)
	_, needsPostgres, _ := tables.NeedsPostgres(schema)
	p := project{
		Module:        module,
		Outline:       outline,
		Stubs:         stubsFor(outline.Methods),
		Claims:        exampleClaims(schema),
		Calls:         exampleCalls(schema),
		NeedsPostgres: needsPostgres,
		HasEnvelope:   hasEnvelope(schema),
		IsRPC:         schema.Transport == model.RPC,
	}
	names := []string{"go.mod", ".gitignore", "README.md", "main.go", "config.go", "main_test.go"}
	if p.Procedures != "" {
		names = append(names, "procedures.go")
	}
	if p.HasEnvelope {
		names = append(names, "keys.go")
	}
	files := make(map[string][]byte)
	for _, name := range names {
		content, err := p.render(name)
		if err != nil {
			return nil, fmt.Errorf("this is a bug in cratewire, not in the schema: %s: %w", name, err)
		}
		files[name] = content
	}
	return files, nil
}

func (p project) render(name string) ([]byte, error) {
	source, err := template.ParseFS(templateFiles, "templates/"+strings.TrimPrefix(name, ".")+".tmpl")
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	if err := source.Execute(&content, p); err != nil {
		return nil, err
	}
	if strings.HasSuffix(name, ".go") {
		return format.Source(content.Bytes())
	}
	return content.Bytes(), nil
}

func hasEnvelope(schema *model.Schema) bool {
	return slices.ContainsFunc(schema.Models, func(m *model.Model) bool { return m.Envelope != model.EnvelopeDefault }) ||
		slices.ContainsFunc(schema.Procedures, func(p *model.Procedure) bool { return p.Envelope != model.EnvelopeDefault })
}
