package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/internal/snapshot"
)

func newRoutesCommand() *cobra.Command {
	var reader registryReader
	var asJSON bool
	command := &cobra.Command{
		Use:   "routes URL",
		Short: "List what each route of a running service speaks",
		Long: `Routes reads the registry of a service, and prints it as a table in which media
types go without "application/". URL is what comes before /_admin, and may hold
the token, as in https://:TOKEN@host. Redirects are not followed, since they
could take the token elsewhere. Control characters are printed as escapes.

With --json it prints a snapshot for 'cratewire diff'. That holds no counters,
so it can be committed.`,
		Example: `  cratewire routes http://localhost:8080 --token "$TOKEN"
  cratewire routes https://example.com/api --json > routes.json`,
		Args:              needs("the base URL of one service", 1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			routes, err := reader.fetch(command.Context(), args[0])
			if err != nil {
				return err
			}
			if asJSON {
				return printSnapshot(command.OutOrStdout(), routes)
			}
			return printRoutes(command.OutOrStdout(), routes.Routes)
		},
	}
	reader.addFlags(command)
	command.Flags().BoolVar(&asJSON, "json", false, "print a snapshot instead of a table")
	return command
}

func printSnapshot(out io.Writer, routes *snapshot.Snapshot) error {
	text, err := routes.Format()
	if err == nil {
		_, err = out.Write(text)
	}
	return err
}

func printRoutes(out io.Writer, routes []snapshot.Route) error {
	rows := [][]string{{"METHOD", "PATH", "NAME", "REQUEST", "RESPONSE", "DEFAULT", "SEQUENCES", "ENVELOPE"}}
	for _, route := range routes {
		declared := route.Capabilities
		if route.Name == route.Method+" "+route.Path {
			route.Name = ""
		}
		rows = append(rows, []string{
			route.Method, route.Path, route.Name,
			shortTypes(declared.RequestTypes...), shortTypes(declared.ResponseTypes...), shortTypes(declared.DefaultResponseType),
			sequenceSides(declared), string(declared.Envelope),
		})
	}
	return printTable(out, rows)
}

func shortTypes(mediaTypes ...string) string {
	short := make([]string, len(mediaTypes))
	for i, mediaType := range mediaTypes {
		short[i] = strings.TrimPrefix(mediaType, "application/")
	}
	return strings.Join(short, ",")
}

func sequenceSides(declared capabilities.RouteTransportCapabilities) string {
	var sides []string
	if declared.SupportsSequenceRequest {
		sides = append(sides, "request")
	}
	if declared.SupportsSequenceResponse {
		sides = append(sides, "response")
	}
	return strings.Join(sides, ",")
}

// printTable aligns rows of text that may come from anyone.
func printTable(out io.Writer, rows [][]string) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i, cell := range row {
			row[i] = cmp.Or(printable(cell), "-")
		}
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	return table.Flush()
}
