package main_test

import (
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

func TestAdoptNeverPrintsThePassword(t *testing.T) {
	dir := folder(t, map[string]string{})
	closed := testenv.FreeAddr(t)
	for args, want := range map[string]string{
		"postgres://me:hunter2@" + closed + "/shop":                         "adopt needs --dir",
		"--dir . password=hunter2":                                          "needs a postgres:// URL",
		"--dir . a postgres://me:hunter2@" + closed:                         "the URL of one database",
		"--dir gone postgres://me:hunter2@" + closed:                        "gone",
		"--dir . postgres://me:hunter2@" + closed + "/shop":                 "PostgreSQL: ",
		"--dir . postgres://me:hunter2@" + closed + "x/shop":                "PostgreSQL: ",
		"--dir . postgres://me:a/hunter2@" + closed + "/shop":               "ambiguous",
		"--dir . postgres://" + closed + "/shop?password=hunter2&sslmode=x": "sslmode",
	} {
		got := run(t, dir, "", strings.Fields("adopt "+args)...)
		got.expect(t, result{2, "", want})
		if strings.Contains(got.stdout+got.stderr, "hunter2") {
			t.Errorf("%s: printed %+v", args, got)
		}
	}
}
