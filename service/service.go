// Package service runs an API as a program: flags and variables, listening, timeouts,
// a health check, a request log, CORS and a clean shutdown. The programs that
// `cratewire new` writes are built from it. Start with [Main] and [Serve]; each part
// can also be used alone.
//
// It links no database driver. Package service/database opens the database that a
// flag names.
package service

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"
)

// Main is the body of a service's func main. It reads the flags that the program has
// defined in package flag, and calls run. A flag that is not given is taken from a
// variable, unless that is empty: with the envPrefix "SHOP_", -jwt-secret is
// SHOP_JWT_SECRET.
//
// The context ends on SIGTERM or Ctrl-C. If run has not returned 9.5 s later, or at
// a second signal, the process exits.
//
// A failure is reported on standard error, in one line that starts with name. The
// exit code is 2 for a wrong command line or a [UsageError], and else 1.
func Main(name, envPrefix string, run func(context.Context) error) {
	err := parseFlags(name, envPrefix)
	if errors.Is(err, flag.ErrHelp) {
		return
	}
	if err != nil {
		exit(name, UsageError(err.Error()))
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // A second signal ends the process at once.
		time.Sleep(exitAfter)
		exit(name, errors.New("the shutdown took too long"))
	})
	err = run(ctx)
	wasStopped := ctx.Err() != nil && errors.Is(err, context.Canceled)
	if err != nil && !wasStopped {
		exit(name, err)
	}
}

// UsageError says what is wrong with the command line. See [Main].
type UsageError string

func (e UsageError) Error() string { return string(e) }

func exit(name string, err error) {
	message := strings.NewReplacer("\n\t", " ", "\n", " ").Replace(err.Error())
	code := 1
	if _, ok := errors.AsType[UsageError](err); ok {
		message += " (see -help)"
		code = 2
	}
	fmt.Fprintf(os.Stderr, "%s: %s\n", name, message)
	os.Exit(code)
}
