package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/internal/charset"
	"github.com/cratewire/cratewire/internal/snapshot"
)

func newDiffCommand() *cobra.Command {
	var reader registryReader
	command := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "List the changes between two registries, and fail on a breaking one",
		Long: `Diff compares two registries. Each is the base URL of a running service, a
.cstack schema, a snapshot from 'cratewire routes --json', a saved answer of
/_admin/routes in JSON or CBOR, or "-" for standard input. Files may be UTF-16.

Renaming a Go type is no change. A type that a body has in several places is
reported at the first. Less is compared in two cases, and a note says so:
  - A snapshot of version 1 has only routes, media types and envelopes.
  - Between a schema and anything else, only generated routes are compared,
    without their prefix or the service's options. A sequence type that only
    the schema has is taken to be turned off by an option. An option that
    requires a caller counts as a change.

It exits with 1 if a client of OLD could break: a request must have more or may
have less, a response may have less or something new, or a route, a media type
or a way to call is gone. It exits with 2 if either side cannot be read.`,
		Example: `  cratewire diff routes.json http://localhost:8080 --token "$TOKEN"
  git show v1.2.0:schema.cstack | cratewire diff --store - schema.cstack`,
		Args: needs("an old and a new registry", 2, 2),
		RunE: func(command *cobra.Command, args []string) error {
			if args[0] == "-" && args[1] == "-" {
				return usageError(command, errors.New("only one registry can come from standard input"))
			}
			before, err := reader.load(command, args[0])
			if err != nil {
				return err
			}
			after, err := reader.load(command, args[1])
			if err != nil {
				return err
			}
			printLimits(command.OutOrStdout(), before, after)
			return printChanges(command.OutOrStdout(), snapshot.Diff(snapshot.Align(before, after)))
		},
	}
	reader.addFlags(command)
	command.Flags().BoolVar(&reader.store, "store", false, "read a schema as 'gen --store' does, with relations, subscriptions and all list parameters")
	return command
}

// printLimits says what one side lacks, and so is not compared.
func printLimits(out io.Writer, before, after *snapshot.Snapshot) {
	for i, side := range []*snapshot.Snapshot{before, after} {
		if !side.HasContracts() && (before.HasContracts() || after.HasContracts()) {
			fmt.Fprintf(out, "note: %s has version 1, so only routes, media types and envelopes are compared, and no fields\n", []string{"OLD", "NEW"}[i])
		}
	}
	if before.IsFromSchema != after.IsFromSchema {
		fmt.Fprintln(out, "note: one side is a schema, so hand-written routes and the service's options are not compared")
	}
}

// load reads a registry from a service, a file or standard input.
func (r *registryReader) load(command *cobra.Command, name string) (*snapshot.Snapshot, error) {
	source := command.InOrStdin()
	switch {
	case strings.Contains(name, "://"):
		return r.fetch(command.Context(), name)
	case name == "-":
		name = "standard input"
	default:
		file, err := os.Open(name)
		if err != nil {
			return nil, fmt.Errorf("%w: give a snapshot or a schema, or a URL that starts with http:// or https://", err)
		}
		defer file.Close()
		source = file
	}
	data, err := readBounded(source)
	if err != nil {
		return nil, fmt.Errorf("%s is not a snapshot: %w", name, err)
	}
	if isSchema(name, data) {
		data, err = r.snapshotOfSchema(command, gen.Source{Name: name, Data: data})
		if err != nil {
			return nil, err
		}
	}
	routes, err := parseSnapshot(name+" is not a snapshot", data)
	if err != nil {
		return nil, fmt.Errorf("%w\nMake one with 'cratewire routes URL --json'", err)
	}
	return routes, nil
}

// declaration matches the start of a line that only a schema has.
var declaration = regexp.MustCompile(`(?m)^\s*(model|procedure|mutation|type|enum|auth|datasource|transport)\s`)

func isSchema(name string, data []byte) bool {
	text, _ := charset.ToUTF8(data, "") // CBOR is no text, and no schema.
	return strings.HasSuffix(name, ".cstack") || declaration.Match(text)
}

// snapshotOfSchema fails with exit code 2, since 1 would say that there is a breaking change.
func (r *registryReader) snapshotOfSchema(command *cobra.Command, source gen.Source) ([]byte, error) {
	var options []gen.Option
	if r.store {
		options = append(options, gen.WithStore())
	}
	data, diagnostics, err := gen.Snapshot(source, options...)
	printDiagnostics(command, diagnostics)
	if errors.Is(err, gen.ErrSchema) {
		return nil, errFailed
	}
	return data, err
}

func printChanges(out io.Writer, changes []snapshot.Change) error {
	var rows [][]string
	breaking := 0
	for _, change := range changes {
		result := "compatible"
		if change.Breaking {
			result = "BREAKING"
			breaking++
		}
		rows = append(rows, []string{result, change.Route.Method + " " + change.Route.Path, change.What})
	}
	if err := printTable(out, rows); err != nil {
		return err
	}
	if len(changes) == 0 {
		fmt.Fprintln(out, "no changes")
	} else {
		fmt.Fprintf(out, "%d breaking, %d compatible\n", breaking, len(changes)-breaking)
	}
	if breaking > 0 {
		return errFound
	}
	return nil
}
