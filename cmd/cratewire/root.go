package main

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// version is set in release builds, with -ldflags "-X main.version=v1.2.3".
var version string

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "cratewire",
		Short: "Check schemas, generate Go services and inspect running ones",
		Long: `Cratewire checks schemas, generates Go services that speak CBOR and JSON from
them, and inspects running services.

Exit codes:
  0  all is well; there may be warnings
  1  errors were found
  2  the job could not be done, or the command line is wrong`,
		Example: `  cratewire new shop
  cratewire check catalog.cstack
  cratewire gen --out internal/catalog --package catalog catalog.cstack`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("cratewire {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(
		newNewCommand(),
		newCheckCommand(),
		newGenCommand(),
		newMigrateCommand(),
		newAdoptCommand(),
		newTokenCommand(),
		newKeygenCommand(),
		newCallCommand(),
		newRoutesCommand(),
		newDiffCommand(),
	)
	rejectUnknownTopics(root)
	return root
}

// rejectUnknownTopics fixes the two commands that cobra adds, which answer an
// unknown topic or shell with exit code 0.
func rejectUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			command.Args = func(_ *cobra.Command, topic []string) error {
				_, _, err := root.Find(topic)
				return err
			}
		case "completion":
			command.RunE = func(command *cobra.Command, _ []string) error { return command.Help() }
		}
	}
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok {
		return info.Main.Version
	}
	return version
}

// flagError helps those who write -out, as Go's own tools take it.
func flagError(command *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if name, _, _ := strings.Cut(unknown.GetSpecifiedShortnames(), "="); command.Flag(name) != nil {
			err = fmt.Errorf("write -%s with two dashes: --%[1]s", name)
		}
	}
	return usageError(command, err)
}

// usageError adds where to find help to an error in the command line.
func usageError(command *cobra.Command, err error) error {
	return fmt.Errorf("%w\nUsage: %s\nRun '%s --help' for more", err, command.UseLine(), command.CommandPath())
}

// needs returns a check of the number of arguments whose error says what they
// are. A negative most sets no limit.
func needs(what string, least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return usageError(command, fmt.Errorf("%s needs %s", command.Name(), what))
		}
		return nil
	}
}
