package main

import (
	"bufio"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/gen"
)

// readSchema reads a file, or standard input for "-".
func readSchema(command *cobra.Command, path string) (gen.Source, error) {
	if path == "-" {
		data, err := io.ReadAll(command.InOrStdin())
		return gen.Source{Name: "stdin", Data: data}, err
	}
	data, err := os.ReadFile(path)
	return gen.Source{Name: path, Data: data}, err
}

func printDiagnostics(command *cobra.Command, diagnostics gen.Diagnostics) {
	out := bufio.NewWriter(command.ErrOrStderr())
	defer out.Flush()
	for _, diagnostic := range diagnostics {
		fmt.Fprintln(out, diagnostic)
	}
}

func completeSchemas(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return []cobra.Completion{"cstack", "json"}, cobra.ShellCompDirectiveFilterFileExt
}
