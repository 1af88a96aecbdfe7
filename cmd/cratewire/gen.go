package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/gen"
)

type genFlags struct {
	modeFlags
	out, packageName string
}

func newGenCommand() *cobra.Command {
	var flags genFlags
	command := &cobra.Command{
		Use:        "gen --out DIR --package NAME SCHEMA",
		SuggestFor: []string{"generate"},
		Short:      "Write a Go package from a schema",
		Long: `Gen checks a schema, and writes its types, codecs, routes and client into a folder.
The schema is a .cstack file or Conjure IR.

It replaces or removes only files that it wrote itself, so your own can stay
beside them; if one has a name that gen needs, gen stops and names it. Files that
are up to date are not touched. A run that fails leaves the folder as it was.

With --store, rows also get a field for each relation, and lists take groups,
relations and selections. For the client of such a service, pass both --store
and --client-only.

It exits with 1 if the schema has an error or asks for something that cannot be
generated, and with 2 if a file cannot be read or written.`,
		Example: `  cratewire gen --out internal/catalog --package catalog --store catalog.cstack
  cratewire gen --out catalogclient --package catalogclient --client-only catalog.cstack
  cratewire gen --out blog --package blog --row-policies=store blog.cstack
  cratewire gen --out notes --package notes notes.conjure.json`,
		Args:              needs("exactly one schema", 1, 1),
		ValidArgsFunction: completeSchemas,
		RunE:              func(command *cobra.Command, args []string) error { return runGen(command, flags, args[0]) },
	}
	set := command.Flags()
	set.StringVar(&flags.out, "out", "", "write into the folder `DIR`, creating it if need be (required)")
	set.StringVar(&flags.packageName, "package", "", "the `NAME` of the Go package (required)")
	flags.addTo(command)
	cobra.CheckErr(errors.Join(
		command.MarkFlagDirname("out"),
		command.RegisterFlagCompletionFunc("package", cobra.NoFileCompletions),
	))
	return command
}

func runGen(command *cobra.Command, flags genFlags, path string) error {
	options, err := flags.options()
	if err != nil {
		return usageError(command, err)
	}
	source, err := readSchema(command, path)
	if err != nil {
		return err
	}
	diagnostics, err := gen.Generate(source, flags.out, flags.packageName, options...)
	printDiagnostics(command, diagnostics)
	if errors.Is(err, gen.ErrSchema) {
		return errFound
	}
	return err
}

func (f genFlags) options() ([]gen.Option, error) {
	switch {
	case f.out == "":
		return nil, errors.New("gen needs --out, the folder to write into")
	case f.packageName == "":
		return nil, errors.New("gen needs --package, the name of the Go package")
	}
	return f.modeFlags.options()
}
