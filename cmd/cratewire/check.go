package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/gen"
)

func newCheckCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check SCHEMA...",
		Short: "Report every error in schemas",
		Long: `Check reads each schema, or standard input for "-", and prints every error and
warning as file:line:column: message, with the source line. A schema is a
.cstack file or Conjure IR.

It exits with 1 if a schema has an error, and with 2 if one cannot be read.
Warnings alone leave the exit code at 0.`,
		Example: `  cratewire check catalog.cstack
  cratewire check schemas/*.cstack
  git show HEAD:catalog.cstack | cratewire check -`,
		Args:              needs("at least one schema", 1, -1),
		ValidArgsFunction: completeSchemas,
		RunE:              runCheck,
	}
}

func runCheck(command *cobra.Command, paths []string) error {
	var result error
	for _, path := range paths {
		source, err := readSchema(command, path)
		if err != nil {
			command.PrintErrln("cratewire:", err)
			result = errFailed
			continue
		}
		diagnostics := gen.Check(source)
		printDiagnostics(command, diagnostics)
		if diagnostics.HasErrors() {
			result = cmp.Or(result, errFound)
		} else {
			fmt.Fprintf(command.OutOrStdout(), "%s: ok\n", source.Name)
		}
	}
	return result
}
