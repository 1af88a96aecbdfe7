package gen

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/cratewire/cratewire/gen/internal/migration"
	"github.com/cratewire/cratewire/gen/internal/tables"
)

// ErrMigrationDue is the error of [Migrate] when the schema has changed and the
// migration was not written: it was refused, or only checked for.
var ErrMigrationDue = errors.New("the schema has changes that are in no migration")

// MigrateOptions changes what [Migrate] does. The zero value writes a migration
// unless that can lose data.
type MigrateOptions struct {
	// Name follows the number in the names of the files. It has letters, digits, "_"
	// and "-". The default is "init" for the first migration, and then "update".
	Name string
	// AllowDataLoss turns the errors about a dropped table or column, or a narrower
	// type, into warnings.
	AllowDataLoss bool
	// Check writes nothing, and only finds out whether a migration is due.
	Check bool
}

var migrationName = regexp.MustCompile(`^[A-Za-z0-9_-]{0,100}$`)

// Migrate compares a .cstack schema with the snapshot in dir, and writes the next
// migration into dir/sqlite and dir/postgres. It needs no database, creates the
// folders if need be, and returns the paths of the files that it wrote or removed:
// none if nothing has changed.
//
// If the schema has errors, the error is [ErrSchema]. If a change is refused, it is
// [ErrMigrationDue]. The diagnostics then say why. After any error dir is as it was.
func Migrate(source Source, dir string, options MigrateOptions) ([]string, Diagnostics, error) {
	if !migrationName.MatchString(options.Name) {
		return nil, nil, fmt.Errorf(`%q cannot be the name of a migration; use up to 100 letters, digits, "_" and "-"`, options.Name)
	}
	in := read(source)
	if in.found.HasErrors() {
		return nil, in.locate(in.found), ErrSchema
	}
	if in.schema == nil {
		return nil, nil, fmt.Errorf("%s is Conjure IR, which has no tables; migrations need a .cstack schema", source.Name)
	}
	found := slices.Concat(in.found, tables.Review(in.schema))
	if found.HasErrors() {
		return nil, in.locate(found), ErrSchema
	}
	folder, err := migration.Read(dir)
	if err != nil {
		return nil, in.locate(found), err
	}
	step, refusals := folder.Next(in.schema, migration.Request{
		SchemaName:    filepath.Base(source.Name),
		Name:          options.Name,
		AllowDataLoss: options.AllowDataLoss,
	})
	diagnostics := in.locate(append(found, refusals...))
	if refusals.HasErrors() || options.Check && step.IsDue {
		return nil, diagnostics, ErrMigrationDue
	}
	if options.Check {
		return nil, diagnostics, nil
	}
	var (
		changes []change
		paths   []string
	)
	for _, file := range step.Files {
		changes = append(changes, change{name: filepath.FromSlash(file.Name), old: file.Old, new: file.New})
		paths = append(paths, filepath.Join(dir, file.Name))
	}
	if err := apply(dir, changes); err != nil {
		return nil, diagnostics, err
	}
	return paths, diagnostics, nil
}
