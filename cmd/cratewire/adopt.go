package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/store/postgres"
)

func newAdoptCommand() *cobra.Command {
	var (
		dir     string
		options postgres.AdoptOptions
	)
	command := &cobra.Command{
		Use:   "adopt --dir DIR URL",
		Short: "Take over a PostgreSQL database that CrateStack made",
		Long: `Adopt compares a database with the tables that a folder's migrations make, adds
what is safe to add, and records the migrations as applied, in one transaction.
It prints the statements that it ran. CrateStack's own statements still work
afterwards, and a second run does nothing.

It adds:
  - deleted_at for @@soft_delete, and missing indexes of relations and @@index
  - missing defaults, as for dbgenerated(), unless a trigger sets the column
  - the store's columns and tables for events; pending events stay pending
It moves a key's sequence past the highest id, and gives indexes and constraints
the names and forms that later migrations expect.

It keeps all rows, and any other defaults, collations, triggers, indexes,
constraints, tables and queries of views. Text then sorts by its own collation.

It refuses a database that lacks a table, view, column, unique index, check or
foreign key, that has a column which is in no migration, or where a type,
nullability or check differs.

To learn what the migrations make, it runs them in an empty schema and rolls that
back, so the role needs CREATE on the database even for --dry-run. Rows that your
own migrations write are not written. The tables that it changes stay locked
while their indexes are built. It waits ten seconds for a table that is in use.

The password may be in $PGPASSWORD or ~/.pgpass, where the process list does not
show it.

It exits with 1 if it refuses the database, and with 2 if that cannot be reached
or changed. Either way the database is as it was.`,
		Example: `  cratewire adopt --dir migrations --dry-run postgres://shop@localhost/shop
  cratewire adopt --dir migrations postgres://shop@localhost/shop`,
		Args:              needs("the URL of one database", 1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(command *cobra.Command, args []string) error { return runAdopt(command, dir, options, args[0]) },
	}
	command.Flags().StringVar(&dir, "dir", "", "read the migrations in the folder `DIR` (required)")
	command.Flags().BoolVar(&options.DryRun, "dry-run", false, "print what would be done, and change nothing")
	cobra.CheckErr(command.MarkFlagDirname("dir"))
	return command
}

func runAdopt(command *cobra.Command, dir string, options postgres.AdoptOptions, url string) error {
	if dir == "" {
		return usageError(command, errors.New("adopt needs --dir, the folder of the migrations"))
	}
	if !strings.HasPrefix(url, "postgres://") && !strings.HasPrefix(url, "postgresql://") {
		return usageError(command, errors.New("adopt needs a postgres:// URL"))
	}
	if _, err := os.Stat(dir); err != nil {
		return err
	}
	adoption, err := postgres.Adopt(command.Context(), url, os.DirFS(dir), options)
	if errors.Is(err, postgres.ErrTablesDiffer) {
		command.PrintErrf("cratewire: %v, and was left as it was:\n  %s\n", err, strings.Join(adoption.Differences, "\n  "))
		return errFound
	}
	if err != nil {
		return err
	}
	printAdoption(command.OutOrStdout(), adoption, options.DryRun)
	return nil
}

// printAdoption writes SQL, with all else in comments.
func printAdoption(out io.Writer, adoption postgres.Adoption, dryRun bool) {
	if adoption.WasAdopted {
		fmt.Fprintln(out, "-- The database has a record of migrations already, so there is nothing to adopt.")
		return
	}
	for _, statement := range adoption.Changes {
		fmt.Fprintln(out, statement+";")
	}
	if adoption.AddsToOutbox {
		fmt.Fprintln(out, "-- Adds the store's columns and tables for events; audit rows and pending events stay.")
	}
	for _, kept := range adoption.Kept {
		fmt.Fprintf(out, "-- Keeps %s.\n", strings.ReplaceAll(kept, "\n", " "))
	}
	if dryRun {
		fmt.Fprintln(out, "-- The database can be adopted. This was a dry run, which changed nothing.")
	} else {
		fmt.Fprintln(out, "-- The database is adopted.")
	}
}
