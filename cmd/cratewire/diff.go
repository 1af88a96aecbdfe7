package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/internal/snapshot"
)

func newDiffCommand() *cobra.Command {
	var reader registryReader
	command := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "List the changes between two registries, and fail on a breaking one",
		Long: `Diff compares two registries. Each is the base URL of a running service, a
snapshot from 'cratewire routes --json', a saved answer of /_admin/routes, or "-"
for standard input.

It exits with 1 if a client of OLD could break: a route or a media type was
removed, a default changed, or an envelope is newly required or no longer taken.
It exits with 2 if either cannot be read. The fields of bodies are not compared.`,
		Example: `  cratewire diff routes.json http://localhost:8080 --token "$TOKEN"
  git show v1.2.0:routes.json | cratewire diff - routes.json`,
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
			return printChanges(command.OutOrStdout(), snapshot.Diff(before, after))
		},
	}
	reader.addFlags(command)
	return command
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
			return nil, fmt.Errorf("%w: give a snapshot file, or a URL that starts with http:// or https://", err)
		}
		defer file.Close()
		source = file
	}
	data, err := readBounded(source)
	if err != nil {
		return nil, fmt.Errorf("%s is not a snapshot: %w", name, err)
	}
	routes, err := parseSnapshot(name+" is not a snapshot", data)
	if err != nil {
		return nil, fmt.Errorf("%w\nMake one with 'cratewire routes URL --json'", err)
	}
	return routes, nil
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
