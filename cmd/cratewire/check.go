package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/gen"
)

func newCheckCommand() *cobra.Command {
	var flags modeFlags
	command := &cobra.Command{
		Use:   "check SCHEMA...",
		Short: "Report every error in schemas",
		Long: `Check reads each schema, or standard input for "-", and prints every error and
warning as file:line:column: message, with the source line. A schema is a
.cstack file or Conjure IR.

With --store, --client-only or --row-policies, it reports exactly what gen would
with those flags. For gen without flags, pass --row-policies=refuse.

Without any, it fails only a schema that is invalid. What would only stop gen,
such as a rule that needs --store, is then a warning.

It exits with 1 if a schema has an error, and with 2 if one cannot be read; the
others are still checked. Warnings alone leave the exit code at 0.`,
		Example: `  cratewire check --store catalog.cstack
  cratewire check schemas/*.cstack
  git show HEAD:catalog.cstack | cratewire check -`,
		Args:              needs("at least one schema", 1, -1),
		ValidArgsFunction: completeSchemas,
		RunE:              func(command *cobra.Command, paths []string) error { return runCheck(command, flags, paths) },
	}
	flags.addTo(command)
	return command
}

func runCheck(command *cobra.Command, flags modeFlags, paths []string) error {
	options, err := flags.options()
	if err != nil {
		return usageError(command, err)
	}
	review := reviewEveryMode
	if flags.areGiven(command) {
		review = func(source gen.Source) gen.Diagnostics { return gen.Review(source, options...) }
	}
	var result error
	for _, path := range paths {
		source, err := readSchema(command, path)
		if err != nil {
			command.PrintErrln("cratewire:", err)
			result = errFailed
			continue
		}
		diagnostics := review(source)
		printDiagnostics(command, diagnostics)
		if diagnostics.HasErrors() {
			result = cmp.Or(result, errFound)
		} else {
			fmt.Fprintf(command.OutOrStdout(), "%s: ok\n", source.Name)
		}
	}
	return result
}

// reviewEveryMode fails no schema that is valid, as it cannot know what will be made of it.
func reviewEveryMode(source gen.Source) gen.Diagnostics {
	all := gen.Check(source)
	if all.HasErrors() {
		return all
	}
	seen := make(map[gen.Diagnostic]bool)
	unseen := func(found gen.Diagnostics) gen.Diagnostics {
		return slices.DeleteFunc(found, func(d gen.Diagnostic) bool {
			wasSeen := seen[d]
			seen[d] = true
			return wasSeen || d.Line == 0 // That is about the flags.
		})
	}
	all = unseen(all)
	all = append(all, asWarnings("gen", unseen(gen.Review(source, gen.WithRowPoliciesInStore())))...)
	rowRules := unseen(gen.Review(source))
	all = append(all, asWarnings("gen", rowRules[:min(len(rowRules), 1)])...) // One flag settles them all.
	all = append(all, asWarnings("gen --store", unseen(gen.Review(source, gen.WithStore())))...)
	slices.SortStableFunc(all, func(a, b gen.Diagnostic) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
	return all
}

// asWarnings makes each error a warning that says which command it stops.
func asWarnings(command string, found gen.Diagnostics) gen.Diagnostics {
	for i, d := range found {
		if !d.Warning {
			found[i].Warning = true
			found[i].Message += " (this stops " + command + ")"
		}
	}
	return found
}
