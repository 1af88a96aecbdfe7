// Cratewire checks schemas, generates Go services from them, and inspects
// running services. Run `cratewire --help` for the commands.
//
// It exits with 0 if all is well, with 1 if it found errors, and with 2 if it
// could not do the job or was called wrongly.
package main

import (
	"errors"
	"fmt"
	"os"
)

const (
	exitFound  = 1
	exitFailed = 2
)

// A command returns one of these once it has printed its own report. Any other
// error is printed for it, and ends the program with exitFailed.
var (
	errFound  = errors.New("errors found")
	errFailed = errors.New("could not do the job")
)

func main() {
	err := newRootCommand().Execute()
	switch {
	case err == nil:
	case errors.Is(err, errFound):
		os.Exit(exitFound)
	case errors.Is(err, errFailed):
		os.Exit(exitFailed)
	default:
		fmt.Fprintln(os.Stderr, "cratewire:", err)
		os.Exit(exitFailed)
	}
}
