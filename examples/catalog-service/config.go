package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
)

type config struct {
	addr, jsontpAddr   string
	db                 string
	seed               int
	token              string
	coseKey, coseTrust string
	coseRequire        bool
}

// parseConfig reads the flags, and the environment for those that are not given.
// For -help it writes the usage, and returns flag.ErrHelp.
func parseConfig(args []string, getenv func(string) string, usage io.Writer) (config, error) {
	var c config
	flags := flag.NewFlagSet("catalog-service", flag.ContinueOnError)
	flags.StringVar(&c.addr, "addr", "127.0.0.1:8080", "listen on this `host:port`")
	flags.StringVar(&c.db, "db", "catalog.db", "keep the catalog in this SQLite `file`, or at this postgres:// URL")
	flags.IntVar(&c.seed, "seed", 25, "start a new database with this `number` of made-up products")
	flags.StringVar(&c.token, "token", "", "the bearer `token` for writes and /_admin (default random, printed at start)")
	flags.StringVar(&c.coseKey, "cose-key", "", "take signed calls, and sign their answers with the private key in this PEM `file`")
	flags.StringVar(&c.coseTrust, "cose-trust", "", "count callers with a public key in this PEM `file` as the operator")
	flags.BoolVar(&c.coseRequire, "cose-require", false, "refuse writes that are not signed")
	flags.StringVar(&c.jsontpAddr, "jsontp-addr", "", "also serve jsontp on this `host:port`")

	flags.SetOutput(io.Discard)
	err := flags.Parse(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(usage, "Usage: catalog-service [flags]\n\nEach flag is also a variable: -cose-key is CATALOG_COSE_KEY. The flag wins.\n\n")
		flags.SetOutput(usage)
		flags.PrintDefaults()
		return c, err
	case err != nil:
		return c, err
	case flags.NArg() > 0: // It could be a secret, so it is not repeated.
		return c, fmt.Errorf("argument %d is not a flag", len(args)-flags.NArg()+1)
	}
	if err := fillFromEnvironment(flags, getenv); err != nil {
		return c, err
	}
	c.token = strings.TrimSpace(c.token) // One from a file ends in a newline.
	return c, c.check()
}

func fillFromEnvironment(flags *flag.FlagSet, getenv func(string) string) (err error) {
	given := map[string]bool{}
	flags.Visit(func(f *flag.Flag) { given[f.Name] = true })
	flags.VisitAll(func(f *flag.Flag) {
		name := "CATALOG_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		value := getenv(name)
		if value == "" || given[f.Name] {
			return
		}
		if f.Value.Set(value) != nil {
			err = fmt.Errorf("invalid value %q for %s", value, name)
		}
	})
	return err
}

func (c config) check() error {
	switch {
	case c.addr == "": // net.Listen would take any port on every interface.
		return errors.New("-addr must not be empty")
	case c.seed < 0:
		return errors.New("-seed must not be negative")
	case strings.ContainsFunc(c.token, func(r rune) bool { return r <= ' ' || r > '~' }):
		return errors.New("-token must be printable ASCII with no spaces")
	case (c.coseKey == "") != (c.coseTrust == ""):
		return errors.New("-cose-key and -cose-trust need each other")
	case c.coseRequire && c.coseKey == "":
		return errors.New("-cose-require needs -cose-key and -cose-trust")
	}
	return nil
}
