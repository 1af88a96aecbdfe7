package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/gen"
)

func newMigrateCommand() *cobra.Command {
	var (
		dir     string
		options gen.MigrateOptions
	)
	command := &cobra.Command{
		Use:   "migrate --dir DIR SCHEMA",
		Short: "Write the next SQL migration for a schema",
		Long: `Migrate compares a .cstack schema with the snapshot in a folder, writes the next
numbered SQL file for SQLite and for PostgreSQL, and prints their paths. It needs
no database: your service applies the files when it starts. With no change it
writes nothing. If existing rows break a new constraint, the migration stops when
it is applied, and changes nothing.

These changes are always written:
  - a new model, index or enum variant, or another default or onDelete action
  - a new field that is optional, a list or a @version, or has a default
  - a required field that becomes optional
  - @rename(from = "oldField"), and @@rename with the old model's or table's name
  - Int to Decimal, String or Json; Boolean to Int, String or Json
  - Decimal, Uuid or DateTime to String
  - String, Cuid or an enum to String, Cuid, Bytes or Json
  - any of these types, or Bytes, to a list of the same type

These need --allow-data-loss:
  - a dropped model or field
  - an optional field that becomes required: a null takes the default, or stops
    the migration if there is none
  - a removed variant, or String to an enum: other values stop the migration
  - a removed @@soft_delete: the deleted rows come back
  - Int to Float or Boolean; Decimal to Int or Float; Float to Int, or to
    Decimal with 15 digits
  - String, Cuid or an enum to Int, Decimal, Boolean or Uuid: text of another
    form stops the migration

These are refused:
  - a new required field without a default in the database: give it a constant
    @default for one migration, or add it as optional, fill it, and require it
  - any other change of type: add a field, fill it, and drop the old one
  - another field as the key, or dropping or renaming a field named oid or rowid:
    make a new model, and copy the rows

A rename is applied once, and its attribute may then stay or go. If the old name
is still in use, as after a swap, remove the attribute and run migrate before
you write the same one again.

It exits with 1 if the schema has an error, if a change is refused, or if --check
finds that a migration is due. It exits with 2 if a file cannot be read or
written. Either way the folder is as it was.`,
		Example: `  cratewire migrate --dir migrations shop.cstack
  cratewire migrate --dir migrations --name drop_coupons --allow-data-loss shop.cstack
  cratewire migrate --dir migrations --check shop.cstack`,
		Args:              needs("exactly one schema", 1, 1),
		ValidArgsFunction: completeSchemas,
		RunE:              func(command *cobra.Command, args []string) error { return runMigrate(command, dir, options, args[0]) },
	}
	set := command.Flags()
	set.StringVar(&dir, "dir", "", "keep the migrations in the folder `DIR`, creating it if need be (required)")
	set.StringVar(&options.Name, "name", "", "put `NAME`, of letters, digits, _ and -, after the files' number (default init, then update)")
	set.BoolVar(&options.AllowDataLoss, "allow-data-loss", false, "also write a change that drops a table or a column, or narrows a type")
	set.BoolVar(&options.Check, "check", false, "write nothing, and exit with 1 if a migration is due")
	cobra.CheckErr(errors.Join(
		command.MarkFlagDirname("dir"),
		command.RegisterFlagCompletionFunc("name", cobra.NoFileCompletions),
	))
	return command
}

func runMigrate(command *cobra.Command, dir string, options gen.MigrateOptions, path string) error {
	if dir == "" {
		return usageError(command, errors.New("migrate needs --dir, the folder of the migrations"))
	}
	source, err := readSchema(command, path)
	if err != nil {
		return err
	}
	paths, diagnostics, err := gen.Migrate(source, dir, options)
	printDiagnostics(command, diagnostics)
	switch {
	case diagnostics.HasErrors():
		return errFound
	case errors.Is(err, gen.ErrMigrationDue):
		command.PrintErrf("%s: %v; run cratewire migrate without --check\n", source.Name, err)
		return errFound
	case err != nil:
		return err
	case len(paths) == 0:
		fmt.Fprintf(command.OutOrStdout(), "%s: up to date\n", dir)
		return nil
	}
	for _, path := range paths {
		fmt.Fprintln(command.OutOrStdout(), path)
	}
	command.PrintErrln("If you have not generated the Go package from this schema yet, run `go generate` too.")
	return nil
}
