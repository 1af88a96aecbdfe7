package gen

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cratewire/cratewire/gen/internal/scaffold"
)

// ModuleOptions says what [NewModule] puts in go.mod. The zero value will do.
type ModuleOptions struct {
	// Path is the module's. The default is "example.com/" and the name of the folder.
	Path string
	// Checkout is a folder with Cratewire's source, which then replaces the module.
	Checkout string
	// Version is the one of Cratewire to require without a Checkout. By default
	// `go mod tidy` chooses.
	Version string
}

// NewModule writes a service for a .cstack schema into dir, which it creates if need
// be: a Go module with a copy of the schema, the generated package with its store, the
// first migration, a program and a test. It is what `cratewire new` runs.
//
// If the schema has errors, the error is [ErrSchema] and the diagnostics list them. It
// also fails for invalid options, and if dir holds anything but .git. Only a failure
// to write, such as a full disk, leaves any file behind.
func NewModule(source Source, dir string, options ModuleOptions) (Diagnostics, error) {
	module, err := scaffold.NewModule(dir, options.Path, options.Checkout, options.Version)
	if err != nil {
		return nil, err
	}
	if err := checkEmpty(dir); err != nil {
		return nil, err
	}
	in := read(source)
	if in.found.HasErrors() {
		return in.locate(in.found), ErrSchema
	}
	if in.schema == nil {
		return nil, fmt.Errorf("%s is Conjure IR, which has no models to store; a new service needs a .cstack schema", source.Name)
	}

	stage, err := os.MkdirTemp("", "cratewire-new-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(stage)
	diagnostics, err := generateInto(stage, source.Data)
	for i := range diagnostics {
		diagnostics[i].File = source.Name
	}
	if err != nil {
		return diagnostics, err
	}
	files, err := scaffold.Files(in.schema, module)
	if err != nil {
		return diagnostics, err
	}
	files[scaffold.SchemaFile] = source.Data
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(stage, name), content, 0o666); err != nil {
			return diagnostics, err
		}
	}
	return diagnostics, os.CopyFS(dir, os.DirFS(stage))
}

// generateInto writes what the module's own commands would, so that they find no change.
func generateInto(dir string, schema []byte) (Diagnostics, error) {
	source := Source{Name: scaffold.SchemaFile, Data: schema}
	diagnostics, err := Generate(source, filepath.Join(dir, scaffold.Package), scaffold.Package, WithStore())
	if err != nil {
		return diagnostics, err
	}
	_, refusals, err := Migrate(source, filepath.Join(dir, scaffold.Migrations), MigrateOptions{})
	if err != nil {
		return refusals, err
	}
	return diagnostics, nil
}

func checkEmpty(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		if entry.Name() != ".git" {
			return fmt.Errorf("%s already holds %s: choose a new or empty folder", dir, entry.Name())
		}
	}
	return nil
}
