package main

import (
	"flag"
	"strings"

	"github.com/cratewire/cratewire/service"
)

type config struct {
	addr, jsontpAddr   string
	db                 string
	seed               int
	token              string
	coseKey, coseTrust string
	coseRequire        bool
}

func (c *config) defineFlags() {
	flag.StringVar(&c.addr, "addr", "127.0.0.1:8080", "listen on this `host:port`")
	flag.StringVar(&c.db, "db", "catalog.db", "keep the catalog in this SQLite `file`, or at this postgres:// URL")
	flag.IntVar(&c.seed, "seed", 25, "start a new database with this `number` of made-up products")
	flag.StringVar(&c.token, "token", "", "the bearer `token` for writes and /_admin (default random, printed at start)")
	flag.StringVar(&c.coseKey, "cose-key", "", "take signed calls, and sign their answers with the private key in this PEM `file`")
	flag.StringVar(&c.coseTrust, "cose-trust", "", "count callers with a public key in this PEM `file` as the operator")
	flag.BoolVar(&c.coseRequire, "cose-require", false, "refuse writes that are not signed")
	flag.StringVar(&c.jsontpAddr, "jsontp-addr", "", "also serve jsontp on this `host:port`")
}

func (c *config) check() error {
	c.token = strings.TrimSpace(c.token) // One from a file ends in a newline.
	switch {
	case c.seed < 0:
		return service.UsageError("-seed must not be negative")
	case strings.ContainsFunc(c.token, func(r rune) bool { return r <= ' ' || r > '~' }):
		return service.UsageError("-token must be printable ASCII with no spaces")
	case (c.coseKey == "") != (c.coseTrust == ""):
		return service.UsageError("-cose-key and -cose-trust need each other")
	case c.coseRequire && c.coseKey == "":
		return service.UsageError("-cose-require needs -cose-key and -cose-trust")
	}
	return nil
}
