package service

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
)

// parseFlags reads the command line, and the environment for flags that are not
// given. For -help it prints the usage, and returns flag.ErrHelp.
func parseFlags(name, envPrefix string) error {
	flags := flag.CommandLine
	flags.Init(name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	args := os.Args[1:]
	err := flags.Parse(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Printf("Usage: %s [flags]\n\nEach flag is also a variable: -some-flag is %sSOME_FLAG. The flag wins.\n\n", name, envPrefix)
		flags.SetOutput(os.Stdout)
		flags.PrintDefaults()
		return err
	case err != nil:
		return err
	case flags.NArg() > 0: // It could be a secret, so it is not repeated.
		return fmt.Errorf("argument %d is not a flag", len(args)-flags.NArg()+1)
	}
	return fillFromEnvironment(flags, envPrefix)
}

func fillFromEnvironment(flags *flag.FlagSet, prefix string) error {
	given := map[string]bool{}
	flags.Visit(func(f *flag.Flag) { given[f.Name] = true })
	var failures []error
	flags.VisitAll(func(f *flag.Flag) {
		name := prefix + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		value := os.Getenv(name)
		if value == "" || given[f.Name] {
			return
		}
		if err := f.Value.Set(value); err != nil {
			failures = append(failures, fmt.Errorf("invalid value %q for %s: %w", value, name, err))
		}
	})
	return errors.Join(failures...)
}

// ReadPEM reads the file of keys that a flag such as "-cose-key" names, with a parser
// such as cose.ParsePrivateKey. Its errors name the flag, and never hold a key, even
// if one was given in place of the path.
func ReadPEM[T any](flagName, path string, parse func([]byte) (T, error)) (keys T, err error) {
	if strings.Contains(path, "-----BEGIN") {
		return keys, fmt.Errorf("%s takes the path of a file, not the key itself", flagName)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return keys, fmt.Errorf("%s: %w", flagName, err)
	}
	keys, err = parse(data)
	if err != nil {
		return keys, fmt.Errorf("%s %s: %w", flagName, path, err)
	}
	return keys, nil
}
