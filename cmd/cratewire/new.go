package main

import (
	_ "embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/gen"
)

//go:embed starter.cstack
var starterSchema []byte

func newNewCommand() *cobra.Command {
	var schemaPath string
	var options gen.ModuleOptions
	command := &cobra.Command{
		Use:        "new DIR",
		SuggestFor: []string{"init", "create"},
		Short:      "Write a service that runs, on SQLite or PostgreSQL",
		Long: `New writes a Go module into a folder that is new, or holds nothing but .git: a
schema, the package and the store that are generated from it, the first
migration, a program, a test and a README. Everything but the generated package
is yours to edit. Procedures answer 501 until you write them. The README lists
the files, and the flags of the service.

Without --from, the module depends on the folder "source" of the release archive
that this program runs from, or else on the version that the go command fetched.

It exits with 1 if the schema has an error, and with 2 if the folder has files or
cannot be written.`,
		Example: `  cratewire new notes
  cratewire new shop --schema shop.cstack --module example.com/shop --from ~/src/cratewire`,
		Args: needs("one folder to write into", 1, 1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
			return nil, cobra.ShellCompDirectiveFilterDirs
		},
		RunE: func(command *cobra.Command, args []string) error {
			return runNew(command, args[0], schemaPath, options)
		},
	}
	set := command.Flags()
	set.StringVar(&schemaPath, "schema", "", "copy the schema from this `FILE`, or - for standard input (default a small one, of notes)")
	set.StringVar(&options.Path, "module", "", "the module's `PATH`, whose last element names the program (default example.com/ and the folder's name)")
	set.StringVar(&options.Checkout, "from", "", "depend on the Cratewire in the folder `CHECKOUT` (default this program's release)")
	cobra.CheckErr(errors.Join(
		command.MarkFlagFilename("schema", "cstack"),
		command.MarkFlagDirname("from"),
		command.RegisterFlagCompletionFunc("module", cobra.NoFileCompletions),
	))
	return command
}

func runNew(command *cobra.Command, dir, schemaPath string, options gen.ModuleOptions) (err error) {
	if dir == "" {
		return usageError(command, errors.New("new needs one folder to write into"))
	}
	source := gen.Source{Name: "schema.cstack", Data: starterSchema}
	if schemaPath != "" {
		source, err = readSchema(command, schemaPath)
		if err != nil {
			return err
		}
	}
	if options.Checkout == "" {
		options.Checkout = sourceBesideProgram()
		options.Version = fetchedVersion()
	}
	diagnostics, err := gen.NewModule(source, dir, options)
	printDiagnostics(command, diagnostics)
	if errors.Is(err, gen.ErrSchema) || errors.Is(err, gen.ErrMigrationDue) {
		return errFound
	}
	if err != nil {
		return err
	}
	if options.Checkout == "" && options.Version == "" {
		fmt.Fprintln(command.ErrOrStderr(), "warning: no --from was given. If `go mod tidy` cannot fetch Cratewire, first run:\n"+
			"  go mod edit -replace github.com/cratewire/cratewire=CHECKOUT")
	}
	fmt.Fprintf(command.OutOrStdout(), "Wrote a service into %s. To start it, run in that folder:\n  go mod tidy\n  go run .\n", dir)
	return nil
}

// sourceBesideProgram returns the folder of a release archive's source, or "" if this
// program is not in such an archive.
func sourceBesideProgram() string {
	program, err := os.Executable()
	if err == nil {
		program, err = filepath.EvalSymlinks(program)
	}
	if err != nil {
		return ""
	}
	source := filepath.Join(filepath.Dir(program), "source")
	if _, err := os.Stat(filepath.Join(source, "cmd", "cratewire")); err != nil {
		return ""
	}
	return source
}

// fetchedVersion returns this program's version if the go command fetched it as a
// module, and so can do that again. For a build in a checkout it returns "".
func fetchedVersion() string {
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Sum == "" || info.Main.Replace != nil {
		return ""
	}
	return info.Main.Version
}
