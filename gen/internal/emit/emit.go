// Package emit writes the code that every generated package has, whatever the
// language of its schema: the calls of the runtime that both generators make.
// Package gosrc, below it, knows only Go.
package emit

import (
	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// Module starts the import path of each package of the runtime.
const Module = "github.com/cratewire/cratewire/"

// NewPackage starts a package that may use the common part of the runtime, and
// the given imports. For a name that Go rejects, it adds an error and returns nil.
func NewPackage(name, source string, diagnostics *diag.List, imports ...string) *gosrc.Package {
	common := []string{
		"context", "time", "github.com/google/uuid",
		Module + "codecs", Module + "codecs/wire", Module + "framework", Module + "framework/client",
	}
	pkg, err := gosrc.NewPackage(name, source, append(common, imports...)...)
	if err != nil {
		diagnostics.Errorf(diag.Pos{}, "%v", err)
	}
	return pkg
}

// Render returns the package's files by name. If they are not valid Go, it adds
// an error and returns nil.
func Render(pkg *gosrc.Package, diagnostics *diag.List) map[string][]byte {
	files, err := pkg.Render()
	if err != nil {
		diagnostics.Errorf(diag.Pos{}, "this is a bug in cratewire, not in the schema: %v", err)
	}
	return files
}

// KeyTable declares the variable that lists an object's keys for its decoder.
func KeyTable(f *gosrc.File, name string, keys, required []string) {
	calls := []string{"wire.NewFields(" + gosrc.QuoteWrapped(keys) + ")"}
	if len(required) > 0 {
		calls = append(calls, "Require("+gosrc.QuoteWrapped(required)+")")
	}
	f.Line("var %s = %s\n", name, gosrc.JoinWrapped(calls, "."))
}

// Describe declares the method that documents a type in OpenAPI.
func Describe(f *gosrc.File, typeName string, description gosrc.Literal) {
	f.Comment("Describe implements [codecs.Describer].")
	f.Line("func (%s) Describe() codecs.Description {\nreturn codecs.Description%s\n}\n", typeName, description)
}

// FieldDescriptions collects the descriptions of a type's fields. The zero value is empty.
type FieldDescriptions struct{ entries gosrc.Literal }

// Add adds that of the field with this name on the wire, unless it says nothing.
func (d *FieldDescriptions) Add(name string, description gosrc.Literal) {
	if len(description) > 0 {
		d.entries.Add(gosrc.Quote(name), description.String())
	}
}

// IsEmpty reports whether no field is described.
func (d *FieldDescriptions) IsEmpty() bool { return len(d.entries) == 0 }

// Code returns the value of a description's Fields.
func (d *FieldDescriptions) Code() string { return "map[string]codecs.Description" + d.entries.Lines() }

// NewClient declares the constructor of a client type, whose field client is the
// result of call. That is code which may use baseURL and options, and fail.
func NewClient(f *gosrc.File, name, clientType, call string) {
	f.Line("func %s(baseURL string, options ...client.Option) (*%s, error) {", name, clientType)
	f.Line("c, err := %s\nif err != nil {\nreturn nil, err\n}", call)
	f.Line("return &%s{client: c}, nil\n}\n", clientType)
}

// Option returns the call of one of package framework's options. Its argument is code.
func Option(name, argument string) string { return "framework." + name + "(" + argument + ")" }
